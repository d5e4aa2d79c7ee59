"""Parts to build an algorithm from."""
