"""Distances as whole numbers: exact where they have few decimals, and otherwise rounded down."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

# The longest arc costs about this, which leaves duals a fine grain and their sums room in 64 bits.
LONGEST_ARC = 2**36
MOST_DECIMALS = 6
FLOAT_NOISE = 1e-14


class Costs(NamedTuple):
    """A cost is a distance times `scale`, and a multiple of `grain`."""

    matrix: np.ndarray
    scale: Fraction
    grain: int

    def as_distance(self, bound: int) -> float:
        """The shortest tour that a bound on its cost leaves possible."""
        return float(-(-bound // self.grain) * self.grain / self.scale)


def as_costs(distance: np.ndarray) -> Costs:
    for decimals in range(MOST_DECIMALS + 1):
        whole = np.rint(scaled := distance * 10**decimals)
        if whole.max() <= LONGEST_ARC and (np.abs(scaled - whole) <= FLOAT_NOISE * scaled).all():
            grain = LONGEST_ARC // max(1, int(whole.max()))
            return Costs(whole.astype(np.int64) * grain, Fraction(10**decimals * grain), grain)
    power = math.floor(math.log2(LONGEST_ARC) - math.log2(distance.max()))
    return Costs(np.floor(np.ldexp(distance, power)).astype(np.int64), Fraction(2) ** power, 1)
