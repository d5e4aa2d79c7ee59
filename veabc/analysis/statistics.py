"""Intervals and tests. The instance is the unit: its seeds are averaged first, as they are not independent of it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import stats

SIGNIFICANCE = 0.05
RESAMPLES = 2000
# Up to so many untied pairs the test is exact. SciPy's is that only where no pairs and no ranks tie.
MOST_ENUMERATED = 50


def mean_interval(values: np.ndarray) -> tuple[float, float]:
    """The 95% percentile bootstrap interval of the mean. Seeded, so that a table can be rebuilt digit for digit."""
    if len(values) < 2:
        return np.nan, np.nan
    if np.ptp(values) == 0:
        return values[0], values[0]
    result = stats.bootstrap((values,), np.mean, n_resamples=RESAMPLES, method="percentile", rng=0)
    return result.confidence_interval.low, result.confidence_interval.high


def paired_p_value(differences: np.ndarray) -> float:
    """Wilcoxon's two-sided signed-rank test. As Pratt has it, pairs that tie are ranked and then left out.

    If they were left out first, turning a win into a tie could move p in a setting's favour.
    """
    # Ranks that are shared may be halves.
    ranks = np.rint(2 * _signed_ranks(differences)).astype(int)[differences != 0]
    if len(ranks) > MOST_ENUMERATED:
        return float(stats.wilcoxon(differences, zero_method="pratt", method="asymptotic").pvalue)
    chance_of_sum = np.ones(1)
    for rank in np.abs(ranks):
        chance_of_sum = (np.pad(chance_of_sum, (0, rank)) + np.pad(chance_of_sum, (rank, 0))) / 2
    lesser_sum = min(ranks[ranks > 0].sum(), -ranks[ranks < 0].sum())
    return float(min(1, 2 * chance_of_sum[: lesser_sum + 1].sum()))


def _signed_ranks(differences: np.ndarray) -> np.ndarray:
    return stats.rankdata(np.abs(differences)) * np.sign(differences)


def holm(p_values: np.ndarray) -> np.ndarray:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(p_values))
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p_values[order] * np.arange(len(p_values), 0, -1)))
    return adjusted


class PairedTest(NamedTuple):
    """Of a rival against a baseline, where lower is better. `lean` is -1 for a rival that is better, 1 for worse.

    `had_power` is False if the test could not have been significant even with every untied pair going one way.
    """

    p: float
    lean: int
    wins: int
    losses: int
    had_power: bool

    @property
    def is_significant(self) -> bool:
        return self.p < SIGNIFICANCE

    @property
    def is_better(self) -> bool:
        return self.is_significant and self.lean < 0


def paired_tests(differences: Mapping[str, np.ndarray]) -> dict[str, PairedTest]:
    """From each rival's differences to one baseline, with Holm's correction over them all."""
    raw = np.array([paired_p_value(own) for own in differences.values()])
    tests = {}
    for index, (p, (name, own)) in enumerate(zip(holm(raw), differences.items(), strict=True)):
        at_best = raw.copy()
        at_best[index] = raw[index] if p < SIGNIFICANCE else paired_p_value(np.abs(own))
        wins, losses = int((own < 0).sum()), int((own > 0).sum())
        lean = int(np.sign(_signed_ranks(own).sum()))
        tests[name] = PairedTest(p, lean, wins, losses, bool(holm(at_best)[index] < SIGNIFICANCE))
    return tests
