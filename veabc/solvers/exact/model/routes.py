"""Operations on many routes at once.

A route matrix has a row for each route. The row lists the customers, and is padded with at least one 0, the depot.
"""

from collections.abc import Sequence

import numpy as np

from veabc.search.kernels.compiled import kernel
from veabc.search.kernels.scaled import DEPOT


def as_matrix(routes: Sequence[Sequence[int]]) -> np.ndarray:
    """Convert lists of customers into a route matrix."""
    matrix = np.zeros((len(routes), 1 + max(map(len, routes), default=0)), dtype=np.uint8)
    for row, route in zip(matrix, routes, strict=True):
        row[: len(route)] = route
    return matrix


def as_lists(routes: np.ndarray) -> list[list[int]]:
    """Convert a route matrix into lists of customers."""
    return [row[: row.index(DEPOT)] for row in routes.tolist()]


def stack_routes(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return one route matrix with the rows of both, whose widths may differ."""
    both = np.zeros((len(first) + len(second), max(first.shape[1], second.shape[1])), dtype=np.uint8)
    both[: len(first), : first.shape[1]] = first
    both[len(first) :, : second.shape[1]] = second
    return both


def arc_sums(values: np.ndarray, routes: np.ndarray) -> np.ndarray:
    """Return, for each route, the sum over its arcs of a matrix of integers or booleans."""
    sums = np.zeros(len(routes), dtype=np.int64)
    _write_arc_sums(np.ascontiguousarray(values, dtype=np.int64), routes, sums)
    return sums


def arc_flows(routes: np.ndarray, weights: np.ndarray, nodes: int) -> np.ndarray:
    """Return the flow on each arc, where each route carries its weight."""
    flows = np.zeros((nodes, nodes))
    np.add.at(flows, (np.roll(routes, 1, axis=1), routes), weights[:, None])
    flows[DEPOT, DEPOT] = 0
    return flows


def visit_counts(routes: np.ndarray, nodes: int) -> np.ndarray:
    """Return how often each route (a row) visits each node (a column). The depot counts once."""
    cells = routes + nodes * np.arange(len(routes))[:, None]
    counts = np.bincount(cells.ravel(), minlength=nodes * len(routes)).reshape(len(routes), nodes)
    counts[:, DEPOT] = 1
    return counts


def is_elementary(routes: np.ndarray) -> np.ndarray:
    """Return, for each route, whether it visits no customer twice."""
    stops = np.sort(routes, axis=1)
    return ((stops[:, 1:] != stops[:, :-1]) | (stops[:, 1:] == DEPOT)).all(axis=1)


@kernel
def _write_arc_sums(values: np.ndarray, routes: np.ndarray, sums: np.ndarray) -> None:
    for index in range(len(routes)):
        last = DEPOT
        for node in routes[index]:
            sums[index] += values[last, node]
            last = node
            if node == DEPOT:
                break
