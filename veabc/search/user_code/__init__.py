"""Let kernels call the functions that users write, and any objective by its name. Importing this loads numba."""
