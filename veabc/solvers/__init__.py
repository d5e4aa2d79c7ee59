"""The solver protocol and the bundled solvers. No module here may import the best-known values."""
