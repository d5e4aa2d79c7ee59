"""Whole routes, from a label of each direction and the arc between them."""

from typing import Any, NamedTuple

import numpy as np

from veabc.solvers.exact.budget import DONE, PAUSED
from veabc.solvers.exact.labels import NO_COST, Direction, Labels, level_of
from veabc.solvers.exact.routes import penalty
from veabc.solvers.kernels.compiled import inlined, kernel
from veabc.solvers.kernels.scaled import DEPOT

NO_JOIN = -1
_WORK_OF_A_BLOCK, _WORK_OF_A_JOIN, _WORK_OF_A_PARTNER = 4, 12, 4


class Joins(NamedTuple):
    """Of the routes that pass the `middle` of the day on an arc, or end on it sooner.

    For each arc, `cheapest` holds the reduced cost of the best, and `halves` its two labels. It starts at one above the
    ceiling. `counts` has the node that is next, and the work.
    """

    middle: int
    cheapest: np.ndarray
    halves: np.ndarray
    counts: np.ndarray


def new_joins(nodes: int, middle: int, ceiling: int) -> Joins:
    counts = np.zeros(1, dtype=[("node", np.int64), ("work", np.int64)])
    cheapest, halves = np.full((nodes, nodes), ceiling + 1), np.empty((nodes, nodes, 2), dtype=np.int32)
    return Joins(middle, cheapest, halves, counts)


@kernel
def join_all(direction: Direction, own: Labels, opposite: Labels, joins: Joins, until_work: int) -> int:
    counts = joins.counts[0]
    while counts.node < len(direction.due):
        if counts.work >= until_work:
            return PAUSED
        for origin in direction.origins[counts.node, : direction.degrees[counts.node]]:
            _join_over(direction, own, opposite, joins, origin, counts.node)
        counts.node += 1
    return DONE


@inlined
def _join_over(direction: Direction, own: Labels, opposite: Labels, joins: Joins, origin: int, node: int) -> None:
    counts, trip, cost = joins.counts[0], direction.time[origin, node], direction.prices.cost[origin, node]
    too_soon = -1 if node == DEPOT or direction.ready[node] > joins.middle else max(-1, joins.middle - trip)
    last = min(own.counts[0].level - 1, level_of(direction, direction.due[origin]) + own.counts[0].lag)
    for level in range(level_of(direction, max(too_soon, direction.ready[origin])) * (origin != DEPOT), last + 1):
        block = own.blocks[origin, level]
        counts.work += _WORK_OF_A_BLOCK
        if block.least == NO_COST:
            continue
        soonest = max(0, level - 1 - own.counts[0].lag) * direction.width + trip
        rest = cost + least_to_finish(direction, opposite, node, soonest)
        for index in range(block.first, block.end):
            label = own.labels[index]
            if label.cost + rest >= joins.cheapest[origin, node]:
                break
            if label.time > too_soon:
                partner, whole = join(direction, label, node, opposite, joins.cheapest[origin, node] - 1, False, counts)
                if partner != NO_JOIN:
                    joins.cheapest[origin, node] = whole
                    joins.halves[origin, node, 0], joins.halves[origin, node, 1] = index, partner
        if origin == DEPOT:
            break


@inlined
def least_to_finish(direction: Direction, opposite: Labels, node: int, arrival: int) -> int:
    """No route that is at the node no sooner costs less from there, with the visit."""
    return opposite.blocks[node, _last_level(direction, opposite, direction.due[DEPOT] - arrival)].least_by


@inlined
def _last_level(direction: Direction, opposite: Labels, spare_time: int) -> int:
    counts = opposite.counts[0]
    return min(level_of(direction, max(0, spare_time)) + counts.lag, counts.level - 1)


@inlined
def join(
    direction: Direction, label: Any, node: int, opposite: Labels, ceiling: int, any_will_do: bool, counts: Any
) -> tuple[int, int]:
    """The cheapest route within the ceiling that goes on to the node, and from there as a label of the other direction.

    Returns that label's index or NO_JOIN, and the route's reduced cost.
    """
    prices, last = direction.prices, label.node
    start = label.cost + prices.cost[last, node]
    spare_time = direction.due[DEPOT] - label.time - direction.time[last, node]
    spare_load = direction.capacity - label.load
    barred_low = label.barred_low & direction.ng_sets[last, node, 0]
    barred_high = label.barred_high & direction.ng_sets[last, node, 1]
    odd_low, odd_high = label.odd_low & prices.memory[last, node, 0], label.odd_high & prices.memory[last, node, 1]
    partner, level = NO_JOIN, 0 if node == DEPOT else _last_level(direction, opposite, spare_time)
    counts.work += _WORK_OF_A_JOIN
    while level >= 0 and start + opposite.blocks[node, level].least_by <= ceiling:
        block = opposite.blocks[node, level]
        level -= 1
        for index in range(block.first, block.end):
            other = opposite.labels[np.uint64(index)]
            counts.work += _WORK_OF_A_PARTNER
            if start + other.cost > ceiling:
                break
            shared = (barred_low & other.barred_low) | (barred_high & other.barred_high)
            if (shared != 0) | (other.time > spare_time) | (other.load > spare_load):
                continue
            cost = start + other.cost + penalty(prices, odd_low & other.odd_low, odd_high & other.odd_high)
            if cost <= ceiling:
                partner, ceiling = index, cost - 1
                if any_will_do:
                    return partner, cost
    return partner, ceiling + 1
