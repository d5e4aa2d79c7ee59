"""Formulas in n, the number of customers, which may stand for the numeric parameters of any solver."""
