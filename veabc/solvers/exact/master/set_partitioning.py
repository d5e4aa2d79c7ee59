"""Set partitioning over a given list of routes, by a depth-first search of all ways to serve each customer once.

A route's excess is its reduced cost less the lowest reduced cost of any route. A solution costs at least the dual bound
plus the excesses of its routes, so the excess that is left to spend soon rules out most routes.
"""

from typing import Any, NamedTuple

import numpy as np

from veabc.search.kernels.compiled import inlined, kernel
from veabc.search.kernels.instructions import lowest_bit
from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.exact.budget import DONE, FULL, PAUSED, ProofBudget
from veabc.solvers.exact.model.bitsets import BITSET_SIZE, singleton_sets
from veabc.solvers.exact.model.routes import arc_sums

NO_CUSTOMER = -1
# `low` and `high` are the bitset of the route's customers.
_ROUTE = np.dtype([(name, np.int64) for name in ("excess", "low", "high", "cost")])
# The search has a frame for each depth. `low` and `high` are the bitset of the unserved customers, and the routes from
# `first` up to `end` are the candidates that can still serve them. The search branches on the routes that serve
# `customer`, of which it is now `trying` one. `excess` and `cost` are sums over the routes chosen at lesser depths.
_FRAME = np.dtype(
    [(name, np.int64) for name in ("low", "high", "first", "end", "customer", "trying", "excess", "cost")]
)
# `max_excess` and `cutoff` fall with each better solution, and `best_size` is the number of routes in the best one.
_COUNTERS = np.dtype([(name, np.int64) for name in ("depth", "max_excess", "cutoff", "best_size", "work")])


class PartitionLimits(NamedTuple):
    """The most that a solution may have of routes, of cost, and of excess summed over its routes."""

    max_routes: int
    cutoff: int
    max_excess: int


class _PartitionSearch(NamedTuple):
    """The arrays of the search.

    Attributes:
        routes: A stack with each frame's candidate routes, in order of excess.
        frames: The frame of each depth.
        best: The routes of the best solution found.
        routes_per_customer: Room to count the candidates that serve each customer.
        counters: One record of _COUNTERS.
    """

    routes: np.ndarray
    frames: np.ndarray
    best: np.ndarray
    routes_per_customer: np.ndarray
    counters: np.ndarray


def cheapest_partition(
    routes: np.ndarray,
    arc_costs: np.ndarray,
    excesses: np.ndarray,
    limits: PartitionLimits,
    max_work: int,
    budget: ProofBudget,
) -> tuple[np.ndarray, bool]:
    """Return the routes of the cheapest solution found within the limits, if any, and whether the search was complete.

    The routes must be elementary, and no excess may be negative.
    """
    nodes = len(arc_costs)
    order = np.argsort(excesses, kind="stable")
    routes = routes[order]
    singletons = singleton_sets(nodes)
    singletons[DEPOT] = 0

    stack = np.empty(3 * len(routes) + 4096, dtype=_ROUTE)
    records = stack[: len(routes)]
    records["excess"] = excesses[order]
    records["cost"] = arc_sums(arc_costs, routes)
    # No route visits a customer twice, so the sum of its customers' bits is their union.
    records["low"], records["high"] = (arc_sums(np.tile(singletons[:, word], (nodes, 1)), routes) for word in range(2))
    frames = np.zeros(nodes + 1, dtype=_FRAME)
    frames[0] = *singletons.sum(axis=0), 0, len(routes), NO_CUSTOMER, -1, 0, 0
    counters = np.zeros(1, dtype=_COUNTERS)
    counters[0] = 0, limits.max_excess, limits.cutoff, 0, 0
    best = np.zeros(nodes, dtype=_ROUTE)
    search = _PartitionSearch(stack, frames, best, np.zeros(BITSET_SIZE, dtype=np.int64), counters)

    status = budget.run_kernel(lambda pause_at: _resume_search(search, limits.max_routes, pause_at), counters, max_work)
    chosen = [np.flatnonzero(records == route)[0] for route in search.best[: counters["best_size"][0]]]
    return routes[chosen], status == DONE


@kernel
def _resume_search(search: _PartitionSearch, max_routes: int, pause_at: int) -> int:
    counters, routes = search.counters[0], search.routes
    while counters.depth >= 0:
        if counters.work >= pause_at:
            return PAUSED
        frame, child = search.frames[counters.depth], search.frames[counters.depth + 1]
        if frame.customer == NO_CUSTOMER:
            frame.customer = _customer_with_fewest_routes(search, frame)
        if not _advance_to_next_route(routes, frame, counters):
            counters.depth -= 1
            continue
        route = routes[frame.trying]
        child.low, child.high = frame.low ^ route.low, frame.high ^ route.high
        child.excess, child.cost = frame.excess + route.excess, frame.cost + route.cost
        if child.low | child.high == 0:
            _keep_if_cheaper(search, child.cost)
        elif counters.depth + 1 < max_routes:
            # The stack must have room for a copy of all the frame's candidates.
            if 2 * frame.end - frame.first > len(routes):
                return FULL
            # The search descends only if the child's candidates cover all its customers.
            counters.depth += _push_candidates(routes, frame, child, counters)
    return DONE


@inlined
def _advance_to_next_route(routes: np.ndarray, frame: Any, counters: Any) -> bool:
    """Move on to the next candidate that serves the frame's customer. Return False if none is within the excess."""
    for index in range(max(frame.trying + 1, frame.first), frame.end):
        route = routes[np.uint64(index)]
        if frame.excess + route.excess > counters.max_excess:
            break
        if ((route.high if frame.customer >> 6 else route.low) >> (frame.customer & 63)) & 1:
            frame.trying = index
            return True
    return False


@inlined
def _push_candidates(routes: np.ndarray, frame: Any, child: Any, counters: Any) -> bool:
    """Give the child those of the frame's candidates that still fit. Return whether they cover all its customers."""
    served_low, served_high = ~child.low, ~child.high
    spare_excess = counters.max_excess - child.excess
    index, end = frame.first, frame.end
    covered_low, covered_high = 0, 0
    while index < frame.end and routes[np.uint64(index)].excess <= spare_excess:
        route = routes[np.uint64(index)]
        if (route.low & served_low) | (route.high & served_high) == 0:
            routes[np.uint64(end)] = route
            end = end + 1
            covered_low, covered_high = covered_low | route.low, covered_high | route.high
        index += 1
    counters.work += 20 + index - frame.first + 5 * (end - frame.end)
    child.first, child.end = frame.end, end
    child.customer, child.trying = NO_CUSTOMER, -1
    return covered_low == child.low and covered_high == child.high


@inlined
def _customer_with_fewest_routes(search: _PartitionSearch, frame: Any) -> int:
    route_counts = search.routes_per_customer
    for customer in range(len(route_counts)):
        route_counts[customer] = 0
    for index in range(frame.first, frame.end):
        for offset, members in ((0, search.routes[index].low), (64, search.routes[index].high)):
            while members != 0:
                route_counts[np.uint64(offset + lowest_bit(members))] += 1
                members &= members - 1
    search.counters[0].work += 100 + 20 * (frame.end - frame.first)
    chosen = NO_CUSTOMER
    for offset, members in ((0, frame.low), (64, frame.high)):
        while members != 0:
            if chosen == NO_CUSTOMER or route_counts[offset + lowest_bit(members)] < route_counts[chosen]:
                chosen = offset + lowest_bit(members)
            members &= members - 1
    return chosen


@inlined
def _keep_if_cheaper(search: _PartitionSearch, cost: int) -> None:
    """Record the current solution if it is within the cutoff, and tighten the limits so that the next is cheaper."""
    counters = search.counters[0]
    if cost <= counters.cutoff:
        counters.max_excess -= counters.cutoff - cost + 1
        counters.cutoff = cost - 1
        counters.best_size = counters.depth + 1
        for depth in range(counters.best_size):
            search.best[depth] = search.routes[search.frames[depth].trying]
