"""Distances as integer costs. They are exact where the distances have few decimals, and otherwise rounded down."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

# The longest arc is scaled to about this cost. That gives dual values a fine resolution, and their sums fit in 64 bits.
MAX_ARC_COST = 2**36
MAX_DECIMALS = 6
# A relative difference up to this is put down to floating-point error.
FLOAT_NOISE = 1e-14


class IntegerCosts(NamedTuple):
    """A matrix of arc costs. Each is the arc's distance times `scale`, and a multiple of `granularity`."""

    matrix: np.ndarray
    scale: Fraction
    granularity: int

    def as_distance(self, bound: int) -> float:
        """Convert a lower bound on a cost into one on the distance, after rounding it up to the granularity."""
        return float(-(-bound // self.granularity) * self.granularity / self.scale)


def as_costs(distance: np.ndarray) -> IntegerCosts:
    """Return the integer costs for a distance matrix."""
    for decimals in range(MAX_DECIMALS + 1):
        scaled = distance * 10**decimals
        rounded = np.rint(scaled)
        if rounded.max() <= MAX_ARC_COST and (np.abs(scaled - rounded) <= FLOAT_NOISE * scaled).all():
            granularity = MAX_ARC_COST // max(1, int(rounded.max()))
            scale = Fraction(10**decimals * granularity)
            return IntegerCosts(rounded.astype(np.int64) * granularity, scale, granularity)
    power = math.floor(math.log2(MAX_ARC_COST) - math.log2(distance.max()))
    return IntegerCosts(np.floor(np.ldexp(distance, power)).astype(np.int64), Fraction(2) ** power, 1)
