"""Joins a label of one direction, an arc and a label of the opposite direction into a complete route."""

from typing import Any, NamedTuple

import numpy as np

from veabc.search.kernels.compiled import inlined, kernel
from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.exact.budget import DONE, PAUSED
from veabc.solvers.exact.model.dual_values import total_penalty
from veabc.solvers.exact.pricing.labelling.labels import INFINITE_COST, Direction, LabelStore, level_of

NO_JOIN = -1
_WORK_PER_BUCKET = 4
_WORK_PER_JOIN = 12
_WORK_PER_PARTNER = 4


class ArcJoins(NamedTuple):
    """For each arc, the best route that passes the time `midpoint` on that arc, or that ends with it sooner.

    Attributes:
        midpoint: The time at which the two directions meet. With -1, a route counts for each of its arcs.
        costs: For each arc, the reduced cost of that route, or the threshold plus 1 if none is within the threshold.
        label_pairs: For each arc, the indices of that route's forward label and backward label.
        counters: One record with the next node whose incoming arcs are to be joined, and the work.
    """

    midpoint: int
    costs: np.ndarray
    label_pairs: np.ndarray
    counters: np.ndarray


def new_arc_joins(nodes: int, midpoint: int, threshold: int) -> ArcJoins:
    """Return empty joins, for routes whose reduced cost is at most `threshold`."""
    counters = np.zeros(1, dtype=[("node", np.int64), ("work", np.int64)])
    costs = np.full((nodes, nodes), threshold + 1)
    label_pairs = np.empty((nodes, nodes, 2), dtype=np.int32)
    return ArcJoins(midpoint, costs, label_pairs, counters)


@kernel
def resume_joining(
    direction: Direction, store: LabelStore, opposite: LabelStore, joins: ArcJoins, pause_at: int
) -> int:
    """Fill in `joins` arc by arc. Return DONE, or PAUSED once the work reaches `pause_at`."""
    counters = joins.counters[0]
    while counters.node < len(direction.due):
        if counters.work >= pause_at:
            return PAUSED
        for origin in direction.predecessors[counters.node, : direction.degrees[counters.node]]:
            _join_over_arc(direction, store, opposite, joins, origin, counters.node)
        counters.node += 1
    return DONE


@inlined
def _join_over_arc(
    direction: Direction, store: LabelStore, opposite: LabelStore, joins: ArcJoins, origin: int, node: int
) -> None:
    counters = joins.counters[0]
    arc_time, arc_cost = direction.time[origin, node], direction.duals.arc_costs[origin, node]
    # A label with a time up to this does not pass the midpoint on this arc, so its routes are joined on a later one.
    too_early = -1 if node == DEPOT or direction.ready[node] > joins.midpoint else max(-1, joins.midpoint - arc_time)
    last_level = min(store.counters[0].level - 1, level_of(direction, direction.due[origin]) + store.counters[0].lag)
    # The depot's only label is on level 0.
    first_level = level_of(direction, max(too_early, direction.ready[origin])) * (origin != DEPOT)
    for level in range(first_level, last_level + 1):
        bucket = store.buckets[origin, level]
        counters.work += _WORK_PER_BUCKET
        if bucket.min_cost == INFINITE_COST:
            continue
        earliest_arrival = max(0, level - 1 - store.counters[0].lag) * direction.level_width + arc_time
        min_remaining = arc_cost + completion_bound(direction, opposite, node, earliest_arrival)
        for index in range(bucket.first, bucket.end):
            label = store.labels[index]
            if label.cost + min_remaining >= joins.costs[origin, node]:
                break
            if label.time > too_early:
                threshold = joins.costs[origin, node] - 1
                partner, route_cost = join_label(direction, label, node, opposite, threshold, False, counters)
                if partner != NO_JOIN:
                    joins.costs[origin, node] = route_cost
                    joins.label_pairs[origin, node, 0], joins.label_pairs[origin, node, 1] = index, partner
        if origin == DEPOT:
            break


@inlined
def completion_bound(direction: Direction, opposite: LabelStore, node: int, arrival: int) -> int:
    """Return a lower bound on the reduced cost of the rest of a route that reaches the node at `arrival` or later.

    The bound includes the visit to the node.
    """
    return opposite.buckets[node, _last_level(direction, opposite, direction.due[DEPOT] - arrival)].min_cost_so_far


@inlined
def _last_level(direction: Direction, opposite: LabelStore, spare_time: int) -> int:
    """Return the last level that can hold a label of the opposite direction whose time is at most `spare_time`."""
    counters = opposite.counters[0]
    return min(level_of(direction, max(0, spare_time)) + counters.lag, counters.level - 1)


@inlined
def join_label(
    direction: Direction, label: Any, node: int, opposite: LabelStore, threshold: int, take_first: bool, counters: Any
) -> tuple[int, int]:
    """Find the cheapest route within the threshold that follows `label` and then an opposite label at the node.

    Return the index of that opposite label, or NO_JOIN, and the route's reduced cost. With `take_first`, any route
    within the threshold will do. The work is added to `counters`.
    """
    duals, last = direction.duals, label.node
    head_cost = label.cost + duals.arc_costs[last, node]
    spare_time = direction.due[DEPOT] - label.time - direction.time[last, node]
    spare_load = direction.capacity - label.load
    ng_low = label.ng_low & direction.ng_sets[last, node, 0]
    ng_high = label.ng_high & direction.ng_sets[last, node, 1]
    odd_low = label.odd_low & duals.cut_memory[last, node, 0]
    odd_high = label.odd_high & duals.cut_memory[last, node, 1]
    partner = NO_JOIN
    level = 0 if node == DEPOT else _last_level(direction, opposite, spare_time)
    counters.work += _WORK_PER_JOIN
    while level >= 0 and head_cost + opposite.buckets[node, level].min_cost_so_far <= threshold:
        bucket = opposite.buckets[node, level]
        level -= 1
        for index in range(bucket.first, bucket.end):
            other = opposite.labels[np.uint64(index)]
            counters.work += _WORK_PER_PARTNER
            if head_cost + other.cost > threshold:
                break
            shared_memory = (ng_low & other.ng_low) | (ng_high & other.ng_high)
            if (shared_memory != 0) | (other.time > spare_time) | (other.load > spare_load):
                continue
            cost = head_cost + other.cost + total_penalty(duals, odd_low & other.odd_low, odd_high & other.odd_high)
            if cost <= threshold:
                partner, threshold = index, cost - 1
                if take_first:
                    return partner, cost
    return partner, threshold + 1
