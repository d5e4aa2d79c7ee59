"""The conventions for rounding each arc's distance and travel time."""

import numpy as np

# "trunc1" truncates to one decimal, "exact" keeps all digits, and "round" rounds to the nearest whole number.
ROUNDINGS = ("trunc1", "exact", "round")

# The float 0.3 is really 0.29999..., and must not be truncated to 0.2.
REPRESENTATION_SLACK = 1e-9


def round_arcs(arcs: np.ndarray, rounding: str) -> np.ndarray:
    """Round a float matrix and return it. This works in place, because a copy is large at 5,000 customers."""
    if rounding == "trunc1":
        arcs *= 10
        arcs += REPRESENTATION_SLACK
        np.floor(arcs, out=arcs)
        arcs /= 10
    elif rounding == "round":
        arcs += 0.5
        np.floor(arcs, out=arcs)
    return arcs
