"""What all compiled code shares. A kernel is an inner loop of a search, which numba compiles.

Only the module `scaled` can be imported without loading numba.
"""
