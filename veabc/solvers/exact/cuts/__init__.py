"""Subset-row cuts with limited memory: their coefficients in the master problem, and their separation."""
