"""Fronts as arrays, with a row for each point and a column for each objective."""

import moocore
import numpy as np


def non_dominated_rows(points: np.ndarray) -> np.ndarray:
    """The rows that no other dominates, sorted by one column after another. Of equal rows, the first is kept."""
    if not len(points):
        return np.zeros(0, dtype=int)
    order = np.lexsort(points.T[::-1])
    ordered = points[order]
    order = order[np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))]
    return order[:1] if points.shape[1] == 1 else order[moocore.is_nondominated(points[order])]


def spread_rows(points: np.ndarray, most: int) -> np.ndarray:
    """The best in each objective, and then again and again the point furthest from those taken. In their order."""
    if len(points) <= most:
        return np.arange(len(points))
    spans = np.ptp(points, axis=0)
    columns = np.ascontiguousarray(((points - points.min(axis=0)) / np.where(spans > 0, spans, 1)).T)
    ends = dict.fromkeys(int(np.lexsort([columns.sum(axis=0), column])[0]) for column in columns)
    taken, remoteness = list(ends)[:most], np.full(len(points), np.inf)
    for index in range(most):
        if index == len(taken):
            taken.append(int(remoteness.argmax()))
        np.minimum(remoteness, np.square(columns - columns[:, taken[index], None]).sum(axis=0), out=remoteness)
        remoteness[taken] = -1
    return np.sort(taken)
