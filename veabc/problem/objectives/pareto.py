"""Pareto fronts as arrays, with a row for each point and a column for each objective."""

import moocore
import numpy as np


def non_dominated_rows(points: np.ndarray) -> np.ndarray:
    """Return the indices of the non-dominated rows, in lexicographic order. Of equal rows, the first is kept."""
    if not len(points):
        return np.zeros(0, dtype=int)
    order = np.lexsort(points.T[::-1])
    ordered = points[order]
    differs_from_previous = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
    distinct = order[differs_from_previous]
    return distinct[:1] if points.shape[1] == 1 else distinct[moocore.is_nondominated(points[distinct])]


def spread_rows(points: np.ndarray, most: int) -> np.ndarray:
    """Return the sorted indices of at most `most` rows that are spread over the whole front.

    The extreme points come first. After that, each step takes the point furthest from all that have been taken.
    """
    if len(points) <= most:
        return np.arange(len(points))
    spans = np.ptp(points, axis=0)
    columns = np.ascontiguousarray(((points - points.min(axis=0)) / np.where(spans > 0, spans, 1)).T)
    extreme_points = dict.fromkeys(int(np.lexsort([columns.sum(axis=0), column])[0]) for column in columns)
    taken = list(extreme_points)[:most]
    to_nearest_taken = np.full(len(points), np.inf)
    for index in range(most):
        if index == len(taken):
            taken.append(int(to_nearest_taken.argmax()))
        squared_distances = np.square(columns - columns[:, taken[index], None]).sum(axis=0)
        np.minimum(to_nearest_taken, squared_distances, out=to_nearest_taken)
        to_nearest_taken[taken] = -1
    return np.sort(taken)
