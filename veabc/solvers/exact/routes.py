"""Many routes at once: a matrix with a row of customers for each, filled up with at least one zero."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from veabc.solvers.kernels.compiled import inlined, kernel
from veabc.solvers.kernels.instructions import lowest_bit
from veabc.solvers.kernels.scaled import DEPOT


class Prices(NamedTuple):
    """A route's reduced cost is that of its arcs, less a prize for each visit, plus penalties for subset-row cuts.

    `members[customer]` and `memory[one, other]` are sets of cuts: see cuts.py.
    """

    cost: np.ndarray
    prizes: np.ndarray
    members: np.ndarray
    memory: np.ndarray
    penalties: np.ndarray


def as_matrix(routes: Sequence[Sequence[int]]) -> np.ndarray:
    matrix = np.zeros((len(routes), 1 + max(map(len, routes), default=0)), dtype=np.uint8)
    for row, route in zip(matrix, routes, strict=True):
        row[: len(route)] = route
    return matrix


def as_lists(routes: np.ndarray) -> list[list[int]]:
    return [row[: row.index(DEPOT)] for row in routes.tolist()]


def stacked(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    both = np.zeros((len(one) + len(other), max(one.shape[1], other.shape[1])), dtype=np.uint8)
    both[: len(one), : one.shape[1]], both[len(one) :, : other.shape[1]] = one, other
    return both


def arc_sums(values: np.ndarray, routes: np.ndarray) -> np.ndarray:
    """For each route, the sum of a matrix of whole numbers over its arcs."""
    sums = np.zeros(len(routes), dtype=np.int64)
    _sum_arcs(np.ascontiguousarray(values, dtype=np.int64), routes, sums)
    return sums


def arc_flows(routes: np.ndarray, amounts: np.ndarray, nodes: int) -> np.ndarray:
    flows = np.zeros((nodes, nodes))
    np.add.at(flows, (np.roll(routes, 1, axis=1), routes), amounts[:, None])
    flows[DEPOT, DEPOT] = 0
    return flows


def visit_counts(routes: np.ndarray, nodes: int) -> np.ndarray:
    """A row for each route and a column for each node. The depot counts once."""
    places = routes + nodes * np.arange(len(routes))[:, None]
    counts = np.bincount(places.ravel(), minlength=nodes * len(routes)).reshape(len(routes), nodes)
    counts[:, DEPOT] = 1
    return counts


def is_elementary(routes: np.ndarray) -> np.ndarray:
    """For each route, whether it visits no customer twice."""
    stops = np.sort(routes, axis=1)
    return ((stops[:, 1:] != stops[:, :-1]) | (stops[:, 1:] == DEPOT)).all(axis=1)


def reduced_costs(prices: Prices, routes: np.ndarray) -> np.ndarray:
    costs = np.zeros(len(routes), dtype=np.int64)
    _price_routes(prices, routes, costs)
    return costs


@kernel
def _sum_arcs(values: np.ndarray, routes: np.ndarray, sums: np.ndarray) -> None:
    for index in range(len(routes)):
        last = DEPOT
        for node in routes[index]:
            sums[index] += values[last, node]
            last = node
            if node == DEPOT:
                break


@kernel
def _price_routes(prices: Prices, routes: np.ndarray, costs: np.ndarray) -> None:
    for index in range(len(routes)):
        last, cost, odd_low, odd_high = DEPOT, 0, 0, 0
        for node in routes[index]:
            step, odd_low, odd_high = price_step(prices, last, node, odd_low, odd_high)
            cost, last = cost + step, node
            if node == DEPOT:
                break
        costs[index] = cost


@inlined
def price_step(prices: Prices, last: int, node: int, odd_low: int, odd_high: int) -> tuple[int, int, int]:
    """The reduced cost of an arc and the visit at its end, and the cuts that have then seen an odd number of visits."""
    odd_low, odd_high = odd_low & prices.memory[last, node, 0], odd_high & prices.memory[last, node, 1]
    low, high = prices.members[node, 0], prices.members[node, 1]
    cost = prices.cost[last, node] - prices.prizes[node] + penalty(prices, odd_low & low, odd_high & high)
    return cost, odd_low ^ low, odd_high ^ high


@inlined
def penalty(prices: Prices, low: int, high: int) -> int:
    """Of a set of cuts."""
    total = 0
    while low != 0:
        total += prices.penalties[np.uint64(lowest_bit(low))]
        low &= low - 1
    while high != 0:
        total += prices.penalties[np.uint64(64 + lowest_bit(high))]
        high &= high - 1
    return total
