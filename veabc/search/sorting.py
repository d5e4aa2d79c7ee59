"""Pareto dominance for a search: a set that stays non-dominated, and non-dominated sorting with crowding."""

import reprlib
from numbers import Integral
from typing import Any, Generic, TypeVar

import moocore
import numpy as np

from veabc.errors import InputError

Item = TypeVar("Item")


class NonDominatedSet(Generic[Item]):
    """Items whose points do not dominate or equal one another, in the order in which they were added."""

    def __init__(self, objective_count: int) -> None:
        self.items: list[Item] = []
        # Each point is a column here, not a row, which makes the tests of dominance much faster.
        self._columns = np.zeros((objective_count, 0))

    @property
    def points(self) -> np.ndarray:
        """The items' points, one in each row. The array never changes, since `add` makes a new one."""
        return self._columns.T

    def dominates_or_equals(self, point: np.ndarray) -> bool:
        """Return whether a member is at least as good as the point in every objective."""
        return bool((self._columns <= point[:, None]).all(axis=0).any())

    def add(self, point: np.ndarray, item: Item) -> None:
        """Add an item whose point no member dominates or equals, and remove the members that it dominates."""
        if (is_dominated := (point[:, None] <= self._columns).all(axis=0)).any():
            self._columns = self._columns.compress(~is_dominated, axis=1)
            for index in np.flatnonzero(is_dominated)[::-1]:
                del self.items[index]
        self._columns = np.hstack([self._columns, point[:, None]])
        self.items.append(item)


def non_dominated_ranks(points: Any) -> np.ndarray:
    """Sort points into successive Pareto fronts.

    Args:
        points: A matrix with a row for each solution and a column for each objective.

    Returns:
        Each point's rank. It is 0 for the non-dominated points, 1 for those that only they dominate, and so on. Equal
        points have the same rank.

    Example:
        >>> veabc.search.non_dominated_ranks([[1, 5], [2, 2], [3, 3]]).tolist()
        [0, 0, 1]
    """
    points = _checked_points(points)
    if points.shape[1] == 1 or not len(points):
        return np.unique(points[:, 0], return_inverse=True)[1]
    return moocore.pareto_rank(points).astype(np.int64)


def crowding_distances(points: Any) -> np.ndarray:
    """Measure how much room each point of one front has, as NSGA-II does (Deb, Pratap, Agarwal and Meyarivan 2002).

    Args:
        points: A matrix with a row for each solution and a column for each objective.

    Returns:
        For each point, the gap between its two neighbours in each objective, divided by that objective's range and
        summed. It is infinite for an extreme point, and 0 for a copy of an earlier point.

    Example:
        >>> veabc.search.crowding_distances([[1, 5], [2, 2], [5, 1], [2, 2]]).tolist()
        [inf, 2.0, inf, 0.0]
    """
    points = _checked_points(points)
    distances = np.zeros(len(points))
    if not len(points):
        return distances
    distinct = _first_copies(points)
    if len(distinct) == 1:
        distances[distinct] = np.inf
    for column in points.T:
        order = distinct[np.argsort(column[distinct], kind="stable")]
        values = column[order]
        # An objective in which all points are equal has no extreme points.
        if values[-1] > values[0]:
            distances[order[1:-1]] += (values[2:] - values[:-2]) / (values[-1] - values[0])
            distances[order[[0, -1]]] = np.inf
    return distances


def select_survivors(points: Any, count: int, violations: Any = None) -> np.ndarray:
    """Choose the best points by their rank, and within a rank by their crowding distance, as NSGA-II does.

    Copies of a point come after all distinct points, since they would soon take over a population of routes.

    Args:
        points: A matrix with a row for each solution and a column for each objective.
        count: How many points to choose.
        violations: Each solution's violation, if some may be infeasible. A smaller violation then always comes first.

    Returns:
        The indices of at most `count` points, the best first. In a population that is kept in this order, a binary
        tournament is won by the smaller of two random indices.

    Example:
        >>> veabc.search.select_survivors([[3, 3], [1, 5], [2, 2], [5, 1]], 3).tolist()
        [1, 3, 2]
    """
    points = _checked_points(points)
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 0:
        raise InputError(f"count must be a whole number of at least 0, not {count!r}")
    violations = np.zeros(len(points)) if violations is None else _as_floats(violations)
    if violations.shape != (len(points),) or not (violations >= 0).all():
        raise InputError(f"violations must be a number of at least 0 for each of the {len(points)} points")
    ranks = np.zeros(len(points))
    crowding = np.zeros(len(points))
    is_copy = np.ones(len(points), dtype=bool)
    for violation in np.unique(violations):
        rows = np.flatnonzero(violations == violation)
        rows = rows[_first_copies(points[rows])]
        is_copy[rows] = False
        ranks[rows] = non_dominated_ranks(points[rows])
        for rank in np.unique(ranks[rows]):
            front = rows[ranks[rows] == rank]
            crowding[front] = crowding_distances(points[front])
    return np.lexsort([-crowding, ranks, is_copy, violations])[:count]


def _first_copies(points: np.ndarray) -> np.ndarray:
    """Return the index of the first copy of each distinct row. There must be at least one row."""
    order = np.lexsort(points.T[::-1])
    ordered = points[order]
    return order[np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))]


def _checked_points(given: Any) -> np.ndarray:
    points = _as_floats(given)
    if points.shape == (0,):
        return np.zeros((0, 1))
    if points.ndim != 2 or not points.shape[1] or not np.isfinite(points).all():
        raise InputError(
            f"points must be a matrix of finite numbers, with a row for each solution, not {reprlib.repr(given)}"
        )
    return points


def _as_floats(given: Any) -> np.ndarray:
    """Return the numbers as an array. Anything else becomes a single NaN, which no caller accepts."""
    try:
        return np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        return np.array(np.nan)
