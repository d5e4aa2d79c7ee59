"""How many instances or runs a test needs before it can find any difference at all.

This module imports neither scipy nor pandas, since a run consults it before it starts.
"""

import math
from itertools import count

from veabc.analysis.comparison.corrections import HOLM
from veabc.analysis.comparison.verdicts import SIGNIFICANCE


def instances_needed(tests: int, correction: str = HOLM) -> int:
    """Return the fewest instances on which one of so many signed-rank tests can be significant.

    The smallest two-sided p-value on n instances is 2 / 2**n.
    """
    return next(instances for instances in count(1) if _can_be_significant(2 / 2**instances, tests, correction))


def runs_needed(tests: int, correction: str = HOLM) -> int:
    """Return the fewest runs of each setting with which one of so many rank-sum tests can be significant."""
    return next(runs for runs in count(1) if _can_be_significant(2 / math.comb(2 * runs, runs), tests, correction))


def _can_be_significant(least_p: float, tests: int, correction: str) -> bool:
    # Holm's correction multiplies the smallest p-value by the number of tests.
    return least_p * (tests if correction == HOLM else 1) < SIGNIFICANCE
