"""The public functions and classes that combine several packages, such as `veabc.solve` and `veabc.run`."""
