"""What the compiled solvers share. A kernel is a solver's inner loop, which numba compiles.

Only the module `scaled` can be imported without loading numba.
"""
