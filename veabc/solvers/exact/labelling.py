"""Labelling: all undominated ng-paths from the depot (Baldacci, Mingozzi and Roberti, 2011).

An ng-path may return to a customer once it has left that customer's surroundings. Every real route is one, so the
cheapest ng-route bounds them all. The labels of a node and a level of the day are made together, from the blocks that
lead there, as in the bucket graph of Sadykov, Uchoa and Pessoa (2021).
"""

from typing import Any, NamedTuple

import numpy as np

from veabc.solvers.exact.budget import DONE, FULL, LOOPING, PAUSED
from veabc.solvers.exact.dominance import add_keys, cost_at_worst, is_dominated
from veabc.solvers.exact.joining import NO_JOIN, join, least_to_finish
from veabc.solvers.exact.labels import MOST_STOPS_PER_NODE, NO_COST, Direction, Labels, extend, level_of, may_visit
from veabc.solvers.kernels.compiled import inlined, kernel
from veabc.solvers.kernels.instructions import count_bits

CANDIDATE = np.dtype([("cost", np.int64), ("parent", np.int64)])
_WORK_OF_AN_ARC, _WORK_OF_A_SOURCE, _WORK_OF_A_CANDIDATE, _WORK_OF_A_LABEL = 5, 6, 25, 120


class Rules(NamedTuple):
    """Labels are made up to the time `until`, but after `middle` only those on a route within the ceiling.

    A block is chosen from the cheapest candidates that `heap` has room for. Where that leaves any
    out, the search is *cut short*: it finds routes, but proves nothing.
    """

    middle: int
    until: int
    ceiling: int
    heap: np.ndarray


def restart(own: Labels, has_short_arcs: bool) -> None:
    own.counts[0] = 1, 1, has_short_arcs, 0, False, 0


@kernel
def go_on(direction: Direction, own: Labels, opposite: Labels, rules: Rules, until_work: int) -> int:
    """LOOPING says that the newest label has so many stops that it might never end."""
    counts, nodes = own.counts[0], len(direction.due)
    room = len(own.labels) // nodes
    while counts.level <= level_of(direction, rules.until) + counts.lag:
        if counts.work >= until_work:
            return PAUSED
        node = counts.node
        before, block = own.blocks[node, counts.level - 1], own.blocks[node, counts.level]
        block.first = block.end = before.end
        block.least, block.least_by, block.enough_by = NO_COST, before.least_by, before.enough_by
        soonest, latest = direction.ready[node], min(direction.due[node], rules.until)
        if soonest < counts.level * direction.width and (counts.level - 1 - counts.lag) * direction.width <= latest:
            size = _gather(direction, own, opposite, rules, node, block.end)
            status = _settle(direction, own, rules.heap, size, block, (node + 1) * room)
            if status != DONE:
                return status
        counts.level, counts.node = counts.level + (node + 1 == nodes), 1 if node + 1 == nodes else node + 1
    return DONE


@inlined
def _gather(direction: Direction, own: Labels, opposite: Labels, rules: Rules, node: int, end: int) -> int:
    """Puts into the heap the extensions that belong to this block and that no earlier block dominates.

    An extension belongs to the level of its time, but to none before `steps` after its parent's.
    """
    counts, prices, heap, size = own.counts[0], direction.prices, rules.heap, 0
    level, ready, candidate = counts.level, direction.ready[node], own.labels[end]
    begins, latest = (level - 1) * direction.width, min(level * direction.width - 1, direction.due[node], rules.until)
    too_dear = _too_dear(direction, own, opposite, rules, node)
    for place in range(direction.degrees[node]):
        origin = direction.origins[node, place]
        trip, step = direction.time[origin, node], prices.cost[origin, node] - prices.prizes[node]
        top = level - direction.steps[origin, node]
        counts.work += _WORK_OF_AN_ARC
        # Those who wait for the window may come from any time before.
        for source in range(top, -1 if ready >= begins else max(top - 2, -1), -1):
            parents = own.blocks[origin, np.uint64(source)]
            if parents.least_by == NO_COST or parents.least_by + step >= too_dear:
                break
            for parent in range(parents.first, parents.end):
                label = own.labels[np.uint64(parent)]
                if label.cost + step >= too_dear:
                    break
                counts.work += _WORK_OF_A_SOURCE
                time = max(label.time + trip, ready)
                if (time > latest) | ((source < top) & (time < begins)) or not may_visit(direction, label, node):
                    continue
                if (
                    time > rules.middle
                    and join(direction, label, node, opposite, rules.ceiling, True, counts)[0] == NO_JOIN
                ):
                    continue
                extend(direction, label, parent, node, candidate)
                counts.work += _WORK_OF_A_CANDIDATE
                if candidate.cost < too_dear and not is_dominated(
                    prices, own, candidate, own.blocks[node, 0].first, end
                ):
                    size = _push(heap, size, candidate.cost, parent)
                    if size == len(heap):
                        too_dear, counts.was_cut_short = heap[0].cost, True
    return size


@inlined
def _too_dear(direction: Direction, own: Labels, opposite: Labels, rules: Rules, node: int) -> int:
    """A cost from which no label of this block is of use."""
    surely_before = max(0, own.counts[0].level - 1 - own.counts[0].lag)
    dominated, soonest = own.blocks[node, surely_before].enough_by, surely_before * direction.width
    if soonest <= rules.middle:
        return dominated
    # Both halves of a route have the node's prize.
    rest = least_to_finish(direction, opposite, node, soonest) + direction.prices.prizes[node]
    return min(dominated, rules.ceiling - rest + 1)


@inlined
def _settle(direction: Direction, own: Labels, heap: np.ndarray, size: int, block: Any, end_of_room: int) -> int:
    """Cheapest first, so that none is dominated by a later one."""
    counts, prices, node = own.counts[0], direction.prices, own.counts[0].node
    for last in range(size - 1, 0, -1):
        cost, parent = heap[last].cost, heap[last].parent
        heap[last] = heap[0]
        _replace_top(heap, last, cost, parent)
    counts.work += _WORK_OF_A_LABEL * size
    for place in range(size):
        label = own.labels[block.end]
        extend(direction, own.labels[heap[place].parent], heap[place].parent, node, label)
        if place and is_dominated(prices, own, label, block.first, block.end):
            continue
        block.least, block.least_by = min(block.least, label.cost), min(block.least_by, label.cost)
        if count_bits(label.barred_low) + count_bits(label.barred_high) == 1 and label.load == direction.demand[node]:
            block.enough_by = min(block.enough_by, cost_at_worst(prices, label))
        if label.time < (counts.level - 1) * direction.width:
            counts.lag = max(counts.lag, counts.level - level_of(direction, label.time) + 1)
        add_keys(prices, own, block.end, block.least_by)
        counts.newest, block.end = block.end, block.end + 1
        if label.stops >= MOST_STOPS_PER_NODE * len(direction.due):
            return LOOPING
        if block.end == end_of_room:
            return FULL
    return DONE


@inlined
def _push(heap: np.ndarray, size: int, cost: int, parent: int) -> int:
    """The dearest is on top, and gives way if the heap is full. Returns the new size."""
    if size == len(heap):
        _replace_top(heap, size, cost, parent)
        return size
    place = size
    while place and heap[(place - 1) >> 1].cost < cost:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place].cost, heap[place].parent = cost, parent
    return size + 1


@inlined
def _replace_top(heap: np.ndarray, size: int, cost: int, parent: int) -> None:
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and heap[child + 1].cost > heap[child].cost
        if heap[child].cost <= cost:
            break
        heap[place] = heap[child]
        place = child
    heap[place].cost, heap[place].parent = cost, parent
