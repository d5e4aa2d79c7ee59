"""Confidence intervals and paired tests.

Each instance is one observation. Callers average its seeds first, since runs on one instance are not independent.
"""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import special, stats

from veabc.analysis.comparison.corrections import HOLM
from veabc.analysis.comparison.power import instances_needed
from veabc.analysis.comparison.verdicts import SIGNIFICANCE

# The signed-rank test is exact up to this many untied pairs. SciPy's is exact only if no pairs and no ranks tie.
MOST_EXACT_PAIRS = 50

_Key = TypeVar("_Key")


def mean_interval(values: np.ndarray, limits: tuple[float, float] = (-np.inf, np.inf)) -> tuple[float, float]:
    """Return a 95% confidence interval of the mean, or two NaNs for fewer than two values.

    It is Student's t interval, which is too short on the side of a long tail. On that side it is extended to the limit
    of Hall's transformation for skewness. It stops at `limits`, unless some value lies beyond them.
    """
    count = len(values)
    if count < 2:
        return np.nan, np.nan
    mean, deviation = values.mean(), values.std(ddof=1)
    if np.ptp(values) == 0:
        return values[0], values[0]
    quantiles = special.stdtrit(count - 1, 1 - SIGNIFICANCE / 2) * np.array([1, -1])
    skewness = (((values - mean) / deviation) ** 3).sum() * count / ((count - 1) * (count - 2)) if count > 2 else 0.0
    if abs(shift := skewness / (6 * np.sqrt(count))) > 1e-9:
        transformed = (np.cbrt(1 + 6 * shift * (quantiles - shift)) - 1) / (2 * shift)
        quantiles = np.array([max(quantiles[0], transformed[0]), min(quantiles[1], transformed[1])])
    low, high = mean - quantiles * deviation / np.sqrt(count)
    least, most = limits
    return max(low, least) if values.min() >= least else low, min(high, most) if values.max() <= most else high


def paired_p_value(differences: np.ndarray) -> float:
    """Return the p-value of Wilcoxon's two-sided signed-rank test.

    Zero differences are handled by Pratt's method: they are ranked and then left out. If they were left out first,
    turning a win into a tie could move p in a setting's favour.
    """
    # Tied ranks may be halves, so doubling makes them all integers.
    ranks = np.rint(2 * _signed_ranks(differences)).astype(int)[differences != 0]
    if len(ranks) > MOST_EXACT_PAIRS:
        return float(stats.wilcoxon(differences, zero_method="pratt", method="asymptotic").pvalue)
    smaller_sum = min(ranks[ranks > 0].sum(), -ranks[ranks < 0].sum())
    # ways[s] is the number of ways to give signs to the ranks so far, such that the positive ones have the sum s.
    ways = np.zeros(smaller_sum + 1)
    ways[0] = 1
    for rank in np.abs(ranks):
        ways[rank:] += ways[:-rank]
    return float(min(1, 2 * ways.sum() / 2 ** len(ranks)))


def signed_rank_direction(differences: np.ndarray) -> int:
    """Return the sign of the sum of the signed ranks, which is the direction of any difference that the test finds."""
    return int(np.sign(_signed_ranks(differences).sum()))


def _signed_ranks(differences: np.ndarray) -> np.ndarray:
    return stats.rankdata(np.abs(differences)) * np.sign(differences)


def holm(p_values: np.ndarray) -> np.ndarray:
    """Return the p-values, in the same order, with Holm's step-down correction for multiple tests."""
    order = np.argsort(p_values, kind="stable")
    factors = np.arange(len(p_values), 0, -1)
    adjusted = np.empty(len(p_values))
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p_values[order] * factors))
    return adjusted


def corrected(p_values: np.ndarray, correction: str) -> np.ndarray:
    """Return the p-values of a family of tests after one of the CORRECTIONS."""
    return holm(p_values) if correction == HOLM else p_values


class PairedTest(NamedTuple):
    """The result of testing one setting against a baseline.

    Attributes:
        p: The p-value, after any correction.
        direction: -1 if the signed ranks favour the setting, 1 if they favour the baseline, and otherwise 0.
        wins: The number of instances on which the setting is better.
        losses: The number of instances on which it is worse.
        had_power: False if the test could not have been significant even with every untied pair going one way.
    """

    p: float
    direction: int
    wins: int
    losses: int
    had_power: bool

    @property
    def is_significant(self) -> bool:
        return self.p < SIGNIFICANCE

    @property
    def is_better(self) -> bool:
        return self.is_significant and self.direction < 0


def paired_tests(differences_by_setting: Mapping[_Key, np.ndarray], correction: str = HOLM) -> dict[_Key, PairedTest]:
    """Test several settings against one baseline, with the correction over them all.

    Each array has a setting's value less the baseline's for each instance, where a lower value is better. A key may
    also be a pair of settings, whose second is then the baseline.
    """
    raw = np.array([paired_p_value(differences) for differences in differences_by_setting.values()])
    p_values = corrected(raw, correction)
    needed = instances_needed(len(raw), correction)
    tests = {}
    for index, (setting, differences) in enumerate(differences_by_setting.items()):
        # The test had power if it would have been significant with all of this setting's differences of one sign.
        had_power = p_values[index] < SIGNIFICANCE or np.count_nonzero(differences) >= needed
        if not had_power:
            most_extreme = raw.copy()
            most_extreme[index] = paired_p_value(np.abs(differences))
            had_power = corrected(most_extreme, correction)[index] < SIGNIFICANCE
        tests[setting] = PairedTest(
            p=p_values[index],
            direction=signed_rank_direction(differences),
            wins=int((differences < 0).sum()),
            losses=int((differences > 0).sum()),
            had_power=bool(had_power),
        )
    return tests
