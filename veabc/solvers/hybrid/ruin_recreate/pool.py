"""The route pool: routes of good solutions, kept for recombination.

Each set of customers keeps its shortest order. If waiting is tracked, it keeps one for each amount of waiting.
"""

from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import inlined
from veabc.solvers.hybrid.ruin_recreate.linked_routes import LinkedRoutes, depot_stop, write_route
from veabc.solvers.hybrid.ruin_recreate.schedules import RouteSchedules, route_waiting

# The capacity of the pool, in routes and in their nodes. The hash table needs the first to be a power of two.
MAX_ROUTES = 1 << 17
MAX_NODES = 1 << 22
# The pool is cleared once it has used this share of either capacity.
NEARLY_FULL = 0.8

ENTRY = np.dtype(
    [
        ("key", np.int64),  # The hash of the route's set of customers, and of its waiting
        ("distance", np.int64),
        ("waiting", np.int64),
        ("start", np.int64),  # Where the route begins in the pool's `nodes`
        ("size", np.int64),  # The number of customers
    ]
)
USED = np.dtype([("entries", np.int64), ("nodes", np.int64)])


class RoutePool(NamedTuple):
    """A hash table of routes, keyed by their sets of customers.

    Attributes:
        entries: An ENTRY record for each route.
        nodes: The customers of all the routes, each route ending in a zero.
        table: The slots for linear probing. Each holds an index into `entries` plus one, or 0 if it is free.
        customer_keys: A random number for each customer. A route's key is the exclusive or of its customers' numbers.
        used: One USED record, which says how much of `entries` and of `nodes` is filled.
    """

    entries: np.ndarray
    nodes: np.ndarray
    table: np.ndarray
    customer_keys: np.ndarray
    used: np.ndarray


def new_pool(customers: int) -> RoutePool:
    """Allocate an empty pool."""
    return RoutePool(
        entries=np.zeros(MAX_ROUTES, dtype=ENTRY),
        nodes=np.zeros(MAX_NODES, dtype=np.uint32),
        table=np.zeros(2 * MAX_ROUTES, dtype=np.int32),
        customer_keys=np.random.SeedSequence(0).generate_state(customers + 1, np.uint64).view(np.int64),
        used=np.zeros(1, dtype=USED),
    )


def filled_entries(pool: RoutePool) -> np.ndarray:
    """Return the ENTRY records of the routes that are in the pool."""
    return pool.entries[: pool.used["entries"][0]]


def clear_if_nearly_full(pool: RoutePool) -> None:
    """Forget all routes if the pool has little room for new ones."""
    if pool.used["entries"][0] > NEARLY_FULL * MAX_ROUTES or pool.used["nodes"][0] > NEARLY_FULL * MAX_NODES:
        clear(pool)


def clear(pool: RoutePool) -> None:
    """Forget all routes."""
    pool.table[:] = pool.used[:] = 0


@inlined
def add_to_pool(pool: RoutePool, solution: LinkedRoutes, schedules: RouteSchedules | None, capacity: int) -> None:
    """Add those routes of a solution that are not overloaded, while the pool has room."""
    used = pool.used[0]
    for route in range(solution.totals[0].slots):
        summary = solution.routes[route]
        has_room = used.entries < len(pool.entries) and used.nodes + summary.size < len(pool.nodes)
        if not summary.is_pooled and summary.size and has_room and summary.load <= capacity:
            summary.is_pooled = 1
            _add_route(pool, solution, route, route_waiting(schedules, route))


@inlined
def _add_route(pool: RoutePool, solution: LinkedRoutes, route: int, waiting: int) -> None:
    summary, used = solution.routes[route], pool.used[0]
    key = waiting * pool.customer_keys[0]
    stop = depot_stop(solution, route)
    for _ in range(summary.size):
        stop = solution.stops[stop].next
        key ^= pool.customer_keys[stop]
    slot = key & (len(pool.table) - 1)
    while pool.table[slot] and pool.entries[pool.table[slot] - 1].key != key:
        slot = (slot + 1) & (len(pool.table) - 1)
    if not pool.table[slot]:
        entry = pool.entries[used.entries]
        entry.key = key
        # A new entry starts out longer than the route, so that the test below writes the route into it.
        entry.distance = summary.distance + 1
        entry.waiting = waiting
        entry.start = used.nodes
        entry.size = summary.size
        used.entries += 1
        used.nodes += summary.size + 1
        pool.table[slot] = used.entries
    entry = pool.entries[pool.table[slot] - 1]
    if summary.distance < entry.distance and summary.size == entry.size:
        entry.distance = summary.distance
        write_route(solution, route, pool.nodes, entry.start)
