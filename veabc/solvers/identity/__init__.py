"""The identity of a solver: a digest of its code, which decides whether its stored trials still count."""
