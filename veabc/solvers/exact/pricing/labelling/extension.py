"""Labelling in one direction, which makes all undominated ng-paths from the depot.

An ng-path may return to a customer once it has left that customer's neighbourhood (Baldacci, Mingozzi and Roberti,
2011). Every elementary route is an ng-route, so the cheapest ng-route bounds them all. The labels of a bucket are made
together, from the buckets that lead to it, as in the bucket graph of Sadykov, Uchoa and Pessoa (2021).
"""

from typing import Any, NamedTuple

import numpy as np

from veabc.search.kernels.compiled import inlined, kernel
from veabc.search.kernels.instructions import count_bits
from veabc.solvers.exact.budget import CYCLING, DONE, FULL, PAUSED
from veabc.solvers.exact.pricing.labelling.dominance import is_dominated, store_keys, worst_case_cost
from veabc.solvers.exact.pricing.labelling.joining import NO_JOIN, completion_bound, join_label
from veabc.solvers.exact.pricing.labelling.labels import (
    INFINITE_COST,
    MAX_STOPS_PER_NODE,
    Direction,
    LabelStore,
    extend_label,
    level_of,
    may_visit,
)

# A candidate for a bucket is the extension of the label `parent` to the bucket's node.
CANDIDATE = np.dtype([("cost", np.int64), ("parent", np.int64)])
_WORK_PER_ARC = 5
_WORK_PER_PARENT = 6
_WORK_PER_CANDIDATE = 25
_WORK_PER_LABEL = 120


class LabellingLimits(NamedTuple):
    """The limits on which labels a search makes.

    Attributes:
        midpoint: After this time, a label is made only if an opposite label completes it within the threshold.
        end_time: No label is later than this.
        threshold: The highest reduced cost of a route that is of interest.
        heap: Room for a bucket's candidates, whose length is the beam width. If it fills up, only the cheapest are
            kept and the search is truncated: it still finds routes, but it proves nothing.
    """

    midpoint: int
    end_time: int
    threshold: int
    heap: np.ndarray


@kernel
def resume_labelling(
    direction: Direction, store: LabelStore, opposite: LabelStore, limits: LabellingLimits, pause_at: int
) -> int:
    """Fill the buckets level by level, and return a status: DONE, or PAUSED once the work reaches `pause_at`.

    FULL says that a node has no room for more labels, and CYCLING that the newest label has so many stops that its
    path might never end.
    """
    counters = store.counters[0]
    nodes = len(direction.due)
    labels_per_node = len(store.labels) // nodes
    while counters.level <= level_of(direction, limits.end_time) + counters.lag:
        if counters.work >= pause_at:
            return PAUSED
        node = counters.node
        previous, bucket = store.buckets[node, counters.level - 1], store.buckets[node, counters.level]
        bucket.first = bucket.end = previous.end
        bucket.min_cost = INFINITE_COST
        bucket.min_cost_so_far, bucket.dominating_cost = previous.min_cost_so_far, previous.dominating_cost
        earliest, latest = direction.ready[node], min(direction.due[node], limits.end_time)
        # A bucket stays empty unless its times overlap the node's time window.
        if (
            earliest < counters.level * direction.level_width
            and (counters.level - 1 - counters.lag) * direction.level_width <= latest
        ):
            size = _collect_candidates(direction, store, opposite, limits, node, bucket.end)
            status = _fill_bucket(direction, store, limits.heap, size, bucket, (node + 1) * labels_per_node)
            if status != DONE:
                return status
        # After the last node comes the first customer, on the next level.
        counters.level = counters.level + (node + 1 == nodes)
        counters.node = 1 if node + 1 == nodes else node + 1
    return DONE


@inlined
def _collect_candidates(
    direction: Direction, store: LabelStore, opposite: LabelStore, limits: LabellingLimits, node: int, end: int
) -> int:
    """Put on the heap the extensions that belong to this bucket and that no earlier bucket dominates.

    An extension belongs to the level of its time, but is at least `level_steps` after its parent's level. `end` is the
    index of the node's first free label, which serves as scratch space. Return the size of the heap.
    """
    counters, duals, heap = store.counters[0], direction.duals, limits.heap
    size = 0
    level = counters.level
    ready = direction.ready[node]
    candidate = store.labels[end]
    level_start = (level - 1) * direction.level_width
    latest = min(level * direction.level_width - 1, direction.due[node], limits.end_time)
    pruning_cost = _pruning_cost(direction, store, opposite, limits, node)
    for position in range(direction.degrees[node]):
        origin = direction.predecessors[node, position]
        arc_time = direction.time[origin, node]
        arc_cost = duals.arc_costs[origin, node] - duals.customer_duals[node]
        top_level = level - direction.level_steps[origin, node]
        counters.work += _WORK_PER_ARC
        # Parents are on two levels, except that a path which waits for the window to open may come from any before.
        for parent_level in range(top_level, -1 if ready >= level_start else max(top_level - 2, -1), -1):
            parents = store.buckets[origin, np.uint64(parent_level)]
            if parents.min_cost_so_far == INFINITE_COST or parents.min_cost_so_far + arc_cost >= pruning_cost:
                break
            for parent in range(parents.first, parents.end):
                label = store.labels[np.uint64(parent)]
                if label.cost + arc_cost >= pruning_cost:
                    break
                counters.work += _WORK_PER_PARENT
                time = max(label.time + arc_time, ready)
                is_outside_bucket = (time > latest) | ((parent_level < top_level) & (time < level_start))
                if is_outside_bucket or not may_visit(direction, label, node):
                    continue
                if (
                    time > limits.midpoint
                    and join_label(direction, label, node, opposite, limits.threshold, True, counters)[0] == NO_JOIN
                ):
                    continue
                extend_label(direction, label, parent, node, candidate)
                counters.work += _WORK_PER_CANDIDATE
                if candidate.cost < pruning_cost and not is_dominated(
                    duals, store, candidate, store.buckets[node, 0].first, end
                ):
                    size = _heap_push(heap, size, candidate.cost, parent)
                    if size == len(heap):
                        pruning_cost = heap[0].cost
                        counters.is_truncated = True
    return size


@inlined
def _pruning_cost(
    direction: Direction, store: LabelStore, opposite: LabelStore, limits: LabellingLimits, node: int
) -> int:
    """Return a cost from which any label of this bucket is dominated, or cannot be completed within the threshold."""
    # No label up to this level is later than any label of this bucket.
    earlier_level = max(0, store.counters[0].level - 1 - store.counters[0].lag)
    dominating_cost = store.buckets[node, earlier_level].dominating_cost
    earliest = earlier_level * direction.level_width
    if earliest <= limits.midpoint:
        return dominating_cost
    # Both halves of a route have subtracted the node's dual value, so it is added back once.
    min_remaining = completion_bound(direction, opposite, node, earliest) + direction.duals.customer_duals[node]
    return min(dominating_cost, limits.threshold - min_remaining + 1)


@inlined
def _fill_bucket(
    direction: Direction, store: LabelStore, heap: np.ndarray, size: int, bucket: Any, end_of_room: int
) -> int:
    """Store the undominated candidates as labels, and return DONE, FULL or CYCLING.

    A heapsort puts the cheapest first, so that a label need only be tested against those before it.
    """
    counters, duals, node = store.counters[0], direction.duals, store.counters[0].node
    for last in range(size - 1, 0, -1):
        cost, parent = heap[last].cost, heap[last].parent
        heap[last] = heap[0]
        _heap_replace_top(heap, last, cost, parent)
    counters.work += _WORK_PER_LABEL * size
    for position in range(size):
        label = store.labels[bucket.end]
        extend_label(direction, store.labels[heap[position].parent], heap[position].parent, node, label)
        if position and is_dominated(duals, store, label, bucket.first, bucket.end):
            continue
        bucket.min_cost = min(bucket.min_cost, label.cost)
        bucket.min_cost_so_far = min(bucket.min_cost_so_far, label.cost)
        # A label that remembers and carries nothing but its own node dominates any later one on cost alone.
        if count_bits(label.ng_low) + count_bits(label.ng_high) == 1 and label.load == direction.demand[node]:
            bucket.dominating_cost = min(bucket.dominating_cost, worst_case_cost(duals, label))
        if label.time < (counters.level - 1) * direction.level_width:
            counters.lag = max(counters.lag, counters.level - level_of(direction, label.time) + 1)
        store_keys(duals, store, bucket.end, bucket.min_cost_so_far)
        counters.newest = bucket.end
        bucket.end = bucket.end + 1
        if label.stops >= MAX_STOPS_PER_NODE * len(direction.due):
            return CYCLING
        if bucket.end == end_of_room:
            return FULL
    return DONE


@inlined
def _heap_push(heap: np.ndarray, size: int, cost: int, parent: int) -> int:
    """Add a candidate to the max-heap, in place of the most costly one if it is full. Return the new size."""
    if size == len(heap):
        _heap_replace_top(heap, size, cost, parent)
        return size
    position = size
    while position and heap[(position - 1) >> 1].cost < cost:
        heap[position] = heap[(position - 1) >> 1]
        position = (position - 1) >> 1
    heap[position].cost, heap[position].parent = cost, parent
    return size + 1


@inlined
def _heap_replace_top(heap: np.ndarray, size: int, cost: int, parent: int) -> None:
    position = 0
    while 2 * position + 1 < size:
        child = 2 * position + 1
        # Adding the condition picks the more costly child without a branch.
        child += child + 1 < size and heap[child + 1].cost > heap[child].cost
        if heap[child].cost <= cost:
            break
        heap[position] = heap[child]
        position = child
    heap[position].cost, heap[position].parent = cost, parent
