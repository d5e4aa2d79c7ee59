"""How many instances or runs a test needs before it can find any difference at all.

This module imports neither scipy nor pandas, since a run consults it before it starts.
"""

import math
from itertools import count

from veabc.analysis.comparison.verdicts import SIGNIFICANCE


def instances_needed(rivals: int) -> int:
    """Return the fewest instances on which the signed-rank test can be significant, when it tests so many settings.

    The smallest two-sided p-value on n instances is 2 / 2**n, and Holm's correction multiplies it by `rivals`.
    """
    return next(instances for instances in count(1) if rivals * 2 / 2**instances < SIGNIFICANCE)


def runs_needed(rivals: int) -> int:
    """Return the fewest runs of each setting with which the rank-sum test on one instance can be significant."""
    return next(runs for runs in count(1) if rivals * 2 / math.comb(2 * runs, runs) < SIGNIFICANCE)
