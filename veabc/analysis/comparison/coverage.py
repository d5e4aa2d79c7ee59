"""Zitzler and Thiele's coverage: the share of one setting's points that another's Pareto front matches or beats.

Thirty runs of six settings, with 200 points each, make a billion pairs of points on one instance. So points are never
compared pair by pair: all are sorted once on each objective, and each front is then looked up in those orders.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import permutations

import numpy as np
import pandas as pd

from veabc.analysis.comparison.costs import fronts_with_precisions
from veabc.analysis.comparison.groups import comparison_groups
from veabc.analysis.measures.precision import allowed_excess
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.result_frames import ResultFrames, attempted_trials, settings_of

_WORD_BITS = 64


def compare_coverage(results: ResultFrames) -> pd.DataFrame:
    """Return a row for each comparison group and each ordered pair of its settings.

    A frame without rows has no columns either. Otherwise it has the group's `size`, `problem` and number of
    `instances`, and `setting`, `other` and `coverage`. That is the share of the other's points that the setting matches
    or beats: the mean over all pairs of their runs, and then over the instances. `without_solution` counts the
    setting's runs that failed or found nothing.
    """
    rows = []
    for group in comparison_groups(attempted_trials(results)):
        settings = settings_of(results, group.trials)
        if len(settings) < 2:
            continue
        fronts, precisions = fronts_with_precisions(results, group.trials)
        setting_of_run = pd.Index(settings).get_indexer(group.trials["setting"])
        by_instance = [
            coverage_matrix([fronts[run] for run in runs], [precisions[run] for run in runs], setting_of_run[runs])
            for runs in group.trials.groupby(PROBLEM).indices.values()
        ]
        # Rounding keeps floating-point error from turning a whole coverage into 0.999...
        coverage = np.mean(by_instance, axis=0).round(12)
        without_solution = np.bincount(setting_of_run, weights=group.trials["front_size"] == 0)
        about = {"size": group.size, "problem": group.problem, "instances": len(by_instance)}
        for one, other in permutations(range(len(settings)), 2):
            pair = {"setting": settings[one], "other": settings[other], "coverage": coverage[one, other]}
            rows.append(about | pair | {"without_solution": int(without_solution[one])})
    return pd.DataFrame(rows)


def coverage_matrix(fronts: Sequence[np.ndarray], precisions: Sequence[np.ndarray], settings: np.ndarray) -> np.ndarray:
    """Return how much the setting of each row covers of that of each column, over all pairs of runs on one instance.

    Each run has a front, the precision of each of its values, and the index of its setting. A value matches another
    that is less by no more than the precision of either. A run without points covers nothing, and any run that has
    some covers it wholly.
    """
    sizes = np.array([len(front) for front in fronts])
    runs = np.bincount(settings)
    share_unsolved = np.bincount(settings, weights=sizes == 0) / runs
    coverage = np.outer(1 - share_unsolved, share_unsolved)
    if not sizes.any():
        return coverage

    points, excess = np.vstack(fronts), allowed_excess(np.vstack(precisions))
    objectives = [_orders(values, allowed) for values, allowed in zip(points.T, excess.T, strict=True)]
    covered_by = _covered_in_two_objectives if len(objectives) == 2 else _covered_in_any_objectives
    times_covered = np.zeros((len(runs), len(points)), dtype=np.int32)
    for setting, end, size in zip(settings, np.cumsum(sizes), sizes, strict=True):
        if size:
            times_covered[setting] += covered_by(slice(end - size, end), objectives)

    owners, run_sizes = np.repeat(settings, sizes), np.repeat(sizes, sizes)
    shares = np.array([np.bincount(owners, times / run_sizes, len(runs)) for times in times_covered])
    return coverage + shares / np.outer(runs, runs)


class _Order:
    """The points of all runs, in their order on one objective.

    Here one point matches another if its entry of `values` is at most the other's entry of `limits`.
    """

    def __init__(self, values: np.ndarray, limits: np.ndarray) -> None:
        self.values = np.ascontiguousarray(values)
        self.limits = limits
        order = np.argsort(limits)
        self._sorted_limits = limits[order]
        self._positions = np.argsort(order)

    def matches(self, front: slice) -> tuple[np.ndarray, np.ndarray]:
        """Return the order of a front's points, and for each point of any run how many of the first ones match it."""
        order = np.argsort(self.values[front])
        starts = np.searchsorted(self._sorted_limits, self.values[front][order])
        counts = np.repeat(np.arange(len(order) + 1), np.diff(starts, prepend=0, append=len(self.limits)))
        return order, counts.take(self._positions)


def _orders(values: np.ndarray, allowed: np.ndarray) -> list[_Order]:
    """Return the ways to match on one objective: within the precision of the point matched, or of the one matching."""
    orders = [_Order(values, values + allowed)]
    if np.ptp(allowed):
        orders.append(_Order(values - allowed, values))
    return orders


def _covered_in_two_objectives(front: slice, objectives: Sequence[Sequence[_Order]]) -> np.ndarray:
    """Return which points the front covers. Of its points that match on one objective, the best on the other counts."""
    first, second = objectives
    covered = np.zeros(len(first[0].limits), dtype=bool)
    for order, counts in (each.matches(front) for each in first):
        for other in second:
            least = np.minimum.accumulate(np.append(np.inf, other.values[front][order]))
            covered |= least.take(counts) <= other.limits
    return covered


def _covered_in_any_objectives(front: slice, objectives: Sequence[Sequence[_Order]]) -> np.ndarray:
    """Return which points the front covers. The sets of its points that match on each objective are words of bits."""
    matches = [[each.matches(front) for each in orders] for orders in objectives]
    covered = np.zeros(len(objectives[0][0].limits), dtype=bool)
    word_of_point, bit_of_point = np.divmod(np.arange(front.stop - front.start, dtype=np.uint64), _WORD_BITS)
    for word in np.unique(word_of_point):
        bits = (word_of_point == word).astype(np.uint64) << bit_of_point
        on_all = np.full(len(covered), bits.sum())
        for ways in matches:
            sets = (np.insert(bits[order].cumsum(), 0, 0).take(counts) for order, counts in ways)
            on_all &= reduce(np.bitwise_or, sets)
        covered |= on_all != 0
    return covered
