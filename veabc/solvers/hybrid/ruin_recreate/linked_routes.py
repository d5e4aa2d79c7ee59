"""The solution that the kernels change: each route is a circular, doubly linked list of stops.

Stops 1 to n are the customers, and each route has a depot stop of its own after those. A *node* is an index into the
matrices, so every depot stop is node 0. Each stop knows its earliest departure and its latest start of service, so the
time windows of an insertion are checked in constant time.

A route may be overloaded. It is late only in the middle of a step: without the triangle inequality, removing a customer
can delay the next one.

Outside the kernels a solution is a *node array*, which lists its routes one after another, each ending in a zero.
"""

from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import compiled, inlined, signed, unsigned
from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.hybrid.ruin_recreate.network import NeighbourNetwork

# The `next_distance` of an unassigned customer. An insertion subtracts the arc that it replaces, so inserting after
# such a customer costs too much ever to be chosen.
UNASSIGNED = -(2**61)
# This equals no real time, so `_propagate_times` does not end early at a stop that has it.
_UNKNOWN_TIME = -(2**61)
# The `load_weight` of a new route. It is above 1, so that a whole number can rise from it by a few per cent.
BASE_LOAD_WEIGHT = 16

STOP = np.dtype(
    [
        ("next", np.uint32),
        ("previous", np.uint32),
        ("route", np.uint32),
        ("next_node", np.uint32),  # The next stop's index in the matrices
        ("next_distance", np.int64),  # The distance to the next stop
        ("next_time", np.int64),  # The travel time to the next stop
        ("departure", np.int64),  # The earliest departure from this stop
        ("latest", np.int64),  # The latest start of service that the rest of the route allows
    ],
    align=True,
)
ROUTE = np.dtype(
    [
        ("load", np.int64),
        ("distance", np.int64),
        ("size", np.int64),  # The number of customers
        ("load_weight", np.int64),  # The factor on the route's overload
        ("is_pooled", np.int64),  # Whether the route has been offered to the pool since it last changed
    ]
)
TOTALS = np.dtype(
    [
        ("distance", np.int64),
        ("overload", np.int64),  # The load above capacity, weighted and summed over the routes
        ("is_late", np.int64),  # Whether a change has violated a time window
        ("vehicles", np.int64),  # The number of routes that have customers
        ("slots", np.int64),  # The number of routes that have been opened, of which some may be empty again
        ("unassigned", np.int64),  # This and the next two are the lengths of the lists of the same names
        ("touched", np.int64),
        ("gaps", np.int64),
    ]
)


class LinkedRoutes(NamedTuple):
    """A solution, which may be incomplete, with a log of what the current step has changed.

    Attributes:
        stops: A STOP record for each customer and each depot stop.
        routes: A ROUTE record for each possible route, so its length is the number of customers.
        unassigned: The customers that are in no route.
        touched: The routes that this step has changed.
        gaps: The stops after which this step has removed or inserted customers.
        is_touched: For each route, whether it is listed in `touched`.
        totals: One TOTALS record.
    """

    stops: np.ndarray
    routes: np.ndarray
    unassigned: np.ndarray
    touched: np.ndarray
    gaps: np.ndarray
    is_touched: np.ndarray
    totals: np.ndarray


def new_linked_routes(customers: int) -> LinkedRoutes:
    """Allocate a solution, to be filled by `read_nodes`."""
    return LinkedRoutes(
        stops=np.zeros(2 * customers + 1, dtype=STOP),
        routes=np.zeros(customers, dtype=ROUTE),
        unassigned=np.zeros(customers, dtype=np.uint32),
        touched=np.zeros(customers, dtype=np.uint32),
        gaps=np.zeros(2 * customers + 2, dtype=np.uint32),
        is_touched=np.zeros(customers, dtype=np.bool_),
        totals=np.zeros(1, dtype=TOTALS),
    )


@inlined
def depot_stop(solution: LinkedRoutes, route: int) -> int:
    """Return the stop at which a route begins and ends."""
    return unsigned(len(solution.routes) + 1 + signed(route))


@inlined
def node_of(solution: LinkedRoutes, stop: int) -> int:
    """Return a stop's index in the matrices: its own number for a customer, and 0 for a depot stop."""
    # The multiplication avoids a branch in the innermost loop.
    return unsigned(stop * (stop <= len(solution.routes)))


@inlined
def _mark_touched(solution: LinkedRoutes, route: int) -> None:
    if not solution.is_touched[route]:
        solution.is_touched[route] = True
        solution.routes[route].is_pooled = 0
        solution.touched[solution.totals[0].touched] = route
        solution.totals[0].touched += 1


@inlined
def record_gap(solution: LinkedRoutes, stop: int) -> None:
    """Record the position after `stop` as one that the insertions of this step should try."""
    solution.gaps[solution.totals[0].gaps] = stop
    solution.totals[0].gaps += 1


@inlined
def mark_unassigned(solution: LinkedRoutes, customer: int) -> None:
    """Add a customer to the list of the unassigned, without changing any links."""
    solution.stops[customer].next_distance = UNASSIGNED
    solution.unassigned[solution.totals[0].unassigned] = customer
    solution.totals[0].unassigned += 1


@inlined
def link(network: NeighbourNetwork, solution: LinkedRoutes, stop: int, following: int) -> int:
    """Make `following` the next stop after `stop`, and return the distance between them."""
    record = solution.stops[stop]
    origin, target = node_of(solution, stop), node_of(solution, following)
    record.next = following
    record.next_node = target
    solution.stops[following].previous = stop
    record.next_distance = network.distance[origin, target]
    record.next_time = network.time[origin, target]
    return record.next_distance


@inlined
def insert(network: NeighbourNetwork, solution: LinkedRoutes, customer: int, after: int) -> None:
    """Insert a customer after a stop. The caller takes it off the list of the unassigned."""
    stops = solution.stops
    route = stops[after].route
    following = stops[after].next
    added_distance = -stops[after].next_distance
    _mark_touched(solution, route)
    added_distance += link(network, solution, after, customer) + link(network, solution, customer, following)
    stops[customer].route = route
    stops[customer].departure = _UNKNOWN_TIME
    stops[customer].latest = _UNKNOWN_TIME
    _propagate_times(network, solution, after, following)
    _add_to_totals(network, solution, route, added_distance, network.nodes[customer].demand, 1)


@inlined
def remove(network: NeighbourNetwork, solution: LinkedRoutes, first: int, count: int) -> int:
    """Unassign `count` consecutive customers, starting at `first`, and return the stop after them."""
    stops = solution.stops
    before = stops[first].previous
    route = stops[first].route
    following = unsigned(first)
    _mark_touched(solution, route)
    removed_distance = stops[before].next_distance
    removed_load = 0
    for _ in range(count):
        removed_distance += stops[following].next_distance
        removed_load += network.nodes[following].demand
        mark_unassigned(solution, following)
        following = stops[following].next
    added_distance = link(network, solution, before, following) - removed_distance
    _propagate_times(network, solution, before, following)
    _add_to_totals(network, solution, route, added_distance, -removed_load, -count)
    return following


@inlined
def recompute_route(network: NeighbourNetwork, solution: LinkedRoutes, route: int) -> None:
    """Recompute the times and totals of a route whose stops have been relinked."""
    stops = solution.stops
    summary = solution.routes[route]
    depot = depot_stop(solution, route)
    stop = stops[depot]
    distance, load, size = stop.next_distance, 0, 0
    while stop.next_node != DEPOT:
        load += network.nodes[stop.next_node].demand
        stop = stops[stop.next]
        stop.route = route
        stop.departure = _UNKNOWN_TIME
        stop.latest = _UNKNOWN_TIME
        distance += stop.next_distance
        size += 1
    _propagate_times(network, solution, depot, depot)
    _add_to_totals(network, solution, route, distance - summary.distance, load - summary.load, size - summary.size)


@inlined
def _propagate_times(network: NeighbourNetwork, solution: LinkedRoutes, before: int, after: int) -> None:
    """Update the times after a change between two stops: departures forwards, and latest starts backwards.

    Each pass ends at the first stop whose time is unchanged.
    """
    stops = solution.stops
    is_late = False
    last = stops[before]
    while True:
        stop, node = stops[last.next], network.nodes[last.next_node]
        start = max(last.departure + last.next_time, node.ready)
        is_late |= start > node.due
        if last.next_node == DEPOT or stop.departure == start + node.service:
            break
        stop.departure = start + node.service
        last = stop
    solution.totals[0].is_late |= is_late

    latest = stops[after].latest
    customer = stops[after].previous
    while customer <= len(solution.routes):
        stop, node = stops[customer], network.nodes[customer]
        latest = min(latest - stop.next_time - node.service, node.due)
        if latest == stop.latest:
            break
        stop.latest = latest
        customer = stop.previous


@inlined
def _add_to_totals(
    network: NeighbourNetwork, solution: LinkedRoutes, route: int, distance: int, load: int, size: int
) -> None:
    """Add changes in distance, load and size to a route's summary and to the solution's totals."""
    summary, totals = solution.routes[route], solution.totals[0]
    totals.distance += distance
    overload = max(summary.load + load, network.capacity) - max(summary.load, network.capacity)
    totals.overload += summary.load_weight * overload
    totals.vehicles += signed(summary.size + size > 0) - signed(summary.size > 0)
    summary.distance += distance
    summary.load += load
    summary.size += size


@inlined
def open_route(network: NeighbourNetwork, solution: LinkedRoutes) -> int:
    """Return the depot stop of an empty route. A new slot is used only if no route is empty."""
    totals = solution.totals[0]
    route = totals.slots
    if totals.vehicles < totals.slots:
        for slot in range(totals.slots):
            if not solution.routes[slot].size:
                route = slot
    depot = depot_stop(solution, route)
    if route == totals.slots:
        totals.slots += 1
        link(network, solution, depot, depot)
        stop, summary = solution.stops[depot], solution.routes[route]
        stop.route = route
        stop.departure = 0
        stop.latest = network.nodes[DEPOT].due
        summary.load = summary.distance = summary.size = 0
        summary.load_weight = BASE_LOAD_WEIGHT
    _mark_touched(solution, route)
    return depot


@inlined
def copy_changes(source: LinkedRoutes, target: LinkedRoutes, changed: LinkedRoutes) -> None:
    """Make `target` equal to `source`, which accepts or undoes a step.

    `changed` is whichever of the two took the step. Only the routes that it touched are copied, and its log is cleared.
    """
    for index in range(changed.totals[0].touched):
        route = changed.touched[index]
        changed.is_touched[route] = False
        if route < source.totals[0].slots:
            target.routes[route] = source.routes[route]
            stop = depot_stop(source, route)
            for _ in range(source.routes[route].size + 1):
                target.stops[stop] = source.stops[stop]
                stop = source.stops[stop].next
    changed.totals[0].touched = changed.totals[0].gaps = 0
    for index in range(source.totals[0].unassigned):
        target.unassigned[index] = source.unassigned[index]
        target.stops[source.unassigned[index]].next_distance = UNASSIGNED
    target.totals[0] = source.totals[0]


@compiled
def read_nodes(network: NeighbourNetwork, solution: LinkedRoutes, nodes: np.ndarray) -> None:
    """Replace the solution by the routes of a node array. Customers that it leaves out become unassigned."""
    totals = solution.totals[0]
    totals.distance = totals.overload = totals.is_late = totals.vehicles = totals.slots = totals.unassigned = 0
    for customer in range(1, len(solution.routes) + 1):
        solution.stops[customer].next_distance = UNASSIGNED
    last = depot = unsigned(0)
    for node in nodes:
        if last == depot:
            last = depot = open_route(network, solution)
        following = depot if node == DEPOT else node
        link(network, solution, last, following)
        last = following
        if node == DEPOT:
            recompute_route(network, solution, solution.stops[depot].route)
    for customer in range(1, len(solution.routes) + 1):
        if solution.stops[customer].next_distance == UNASSIGNED:
            mark_unassigned(solution, unsigned(customer))


@compiled
def write_nodes(solution: LinkedRoutes, nodes: np.ndarray) -> int:
    """Write the routes that are not empty into a node array, and return the length written."""
    length = 0
    for route in range(solution.totals[0].slots):
        if solution.routes[route].size:
            length = write_route(solution, route, nodes, length)
    return length


@inlined
def write_route(solution: LinkedRoutes, route: int, nodes: np.ndarray, position: int) -> int:
    """Write one route and its closing zero into `nodes` at `position`, and return the position after it."""
    stop = depot_stop(solution, route)
    for _ in range(solution.routes[route].size + 1):
        stop = nodes[position] = solution.stops[stop].next_node
        position += 1
    return position
