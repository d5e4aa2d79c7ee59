"""The recreate half of a step: greedy insertion with blinks, after Christiaens and Vanden Berghe (2020).

A blink skips, at random, a position that would be the best so far.
"""

from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import inlined, unsigned
from veabc.search.kernels.random_stream import random_below, shuffle
from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.ruin_recreate.controls import StepControls
from veabc.solvers.hybrid.ruin_recreate.further_costs import FurtherCosts
from veabc.solvers.hybrid.ruin_recreate.linked_routes import (
    UNASSIGNED,
    LinkedRoutes,
    depot_stop,
    insert,
    node_of,
    open_route,
)
from veabc.solvers.hybrid.ruin_recreate.network import NeighbourNetwork
from veabc.solvers.hybrid.ruin_recreate.schedules import (
    InsertionPoint,
    RouteSchedules,
    insertion_schedule_cost,
    max_route_saving,
    new_route_schedule_cost,
    reschedule_route,
)

# No stop has this number, so it means that no position has been found.
NO_STOP = 0
# A cost limit that every allowed insertion meets.
NO_COST_LIMIT = 2**60

# The cost of an insertion, and the stop that the customer would follow.
CostAndStop = tuple[int, int]


def insertion_order_keys(network: NeighbourNetwork) -> np.ndarray:
    """Return a row of sort keys for each order of insertion. An order with more rows is drawn more often."""
    nodes = network.nodes
    closest_first = network.distance[DEPOT]
    furthest_first = -closest_first
    # Customers are shuffled before they are sorted, so equal keys leave them in a random order.
    random_order = np.zeros_like(closest_first)
    heaviest_first = -nodes["demand"]
    narrowest_window_first = nodes["due"] - nodes["ready"]
    earliest_ready_first = nodes["ready"]
    latest_due_first = -nodes["due"]
    return np.array(
        4 * [random_order]
        + 2 * [heaviest_first, furthest_first, narrowest_window_first]
        + [closest_first, earliest_ready_first, latest_due_first]
    )


@inlined
def sort_unassigned(solution: LinkedRoutes, order_keys: np.ndarray, stream: np.ndarray) -> None:
    """Sort the unassigned customers by a random row of `order_keys`, breaking ties at random."""
    unassigned, count = solution.unassigned, solution.totals[0].unassigned
    shuffle(stream, unassigned, count)
    key = order_keys[random_below(stream, len(order_keys))]
    # This is an insertion sort, because a kernel cannot allocate and the list is short.
    for index in range(1, count):
        customer = unassigned[index]
        position = index
        while position and key[unassigned[position - 1]] > key[customer]:
            unassigned[position] = unassigned[position - 1]
            position -= 1
        unassigned[position] = customer


class Insertion(NamedTuple):
    """A customer to insert, with everything that the search for its position reads."""

    network: NeighbourNetwork
    solution: LinkedRoutes
    schedules: RouteSchedules | None
    customer: int
    controls: StepControls
    stream: np.ndarray


@inlined
def insert_cheapest(insertion: Insertion, cost_limit: int) -> bool:
    """Insert a customer at the cheapest position that adds less than `cost_limit`, and return whether there was one.

    The cost includes penalties. The positions tried are a new route, the gaps of this step, those beside the customer's
    neighbours, the ends of a few routes and, if waiting has a cost, the longest waits of a few routes. Where a further
    objective may reward a detour, every position of a route is tried too.
    """
    network, solution, schedules, customer, controls, stream = insertion
    stops, totals = solution.stops, solution.totals[0]
    new_route_cost = network.distance[DEPOT, customer] + network.distance[customer, DEPOT] - int(controls.route_reward)
    new_route_cost += new_route_schedule_cost(network, solution, schedules, controls, customer)
    may_open_route = totals.vehicles < controls.fleet and new_route_cost < cost_limit
    best = (new_route_cost if may_open_route else cost_limit), unsigned(NO_STOP)

    for index in range(totals.gaps):
        best = _try_after(insertion, solution.gaps[index], best)
    best = _try_beside_neighbours(insertion, best)
    route = random_below(stream, totals.slots)
    for _ in range(min(totals.slots, constants.ROUTE_ENDS_TRIED)):
        route = route + 1 if route + 1 < totals.slots else 0
        depot = depot_stop(solution, route)
        last_stop = stops[depot].previous
        best = _try_after(insertion, depot, best)
        best = _try_after(insertion, last_stop, best)
    best = _try_distant_positions(insertion, schedules, route, best)

    after = best[1]
    if after == NO_STOP and not may_open_route:
        return False
    insert(network, solution, customer, open_route(network, solution) if after == NO_STOP else after)
    reschedule_route(network, solution, schedules, controls, stops[customer].route)
    return True


@inlined
def _try_distant_positions(
    insertion: Insertion, schedules: RouteSchedules | None, route: int, best: CostAndStop
) -> CostAndStop:
    """Try positions that can suit a customer who is no neighbour, such as the longest waits of routes after `route`.

    `schedules` is a separate argument because numba removes a test for None only if it is made on an argument.
    """
    if schedules is not None:
        slots = insertion.solution.totals[0].slots
        if insertion.controls.waiting_weight:
            for _ in range(min(slots, constants.WAITS_TRIED)):
                route = route + 1 if route + 1 < slots else 0
                if schedules.routes[route].waiting:
                    best = _try_after(insertion, unsigned(schedules.routes[route].before_longest_wait), best)
        best = _try_whole_routes(insertion, schedules.further, route, best)
    return best


@inlined
def _try_whole_routes(insertion: Insertion, further: FurtherCosts | None, route: int, best: CostAndStop) -> CostAndStop:
    """Try all positions in a few routes after `route` in which a detour may lower the cost of a further objective."""
    if further is not None:
        solution = insertion.solution
        slots = solution.totals[0].slots
        routes_left = constants.ROUTES_SCANNED
        for _ in range(slots):
            route = route + 1 if route + 1 < slots else 0
            if routes_left and further.routes[route].saving > further.status[0].noise:
                routes_left -= 1
                stop = depot_stop(solution, route)
                for _ in range(solution.routes[route].size + 1):
                    best = _try_after(insertion, stop, best)
                    stop = solution.stops[stop].next
    return best


@inlined
def _could_improve(insertion: Insertion, detour: int, after: int, best: CostAndStop) -> bool:
    """Return whether an insertion that adds the distance `detour` could beat `best`, given its route's best saving."""
    route = insertion.solution.stops[after].route
    return detour < best[0] + max_route_saving(insertion.schedules, insertion.controls, route)


@inlined
def _try_beside_neighbours(insertion: Insertion, best: CostAndStop) -> CostAndStop:
    """Try the positions after the customer's listed predecessors, and before its listed successors.

    The lists hold one of the two new arcs, which saves half of the look-ups in the matrices.
    """
    network, stops, customer = insertion.network, insertion.solution.stops, insertion.customer
    for predecessor in network.predecessors[customer]:
        if predecessor.customer == DEPOT:
            break
        stop = stops[predecessor.customer]
        detour = predecessor.distance + network.distance[customer, stop.next_node] - stop.next_distance
        if _could_improve(insertion, detour, predecessor.customer, best):
            travel_times = predecessor.time, network.time[customer, stop.next_node]
            best = _evaluate_position(insertion, (detour, predecessor.customer), travel_times, best)
    for successor in network.successors[customer]:
        if successor.customer == DEPOT:
            break
        after = stops[successor.customer].previous
        node = node_of(insertion.solution, after)
        detour = network.distance_to[customer, node] + successor.distance - stops[after].next_distance
        if _could_improve(insertion, detour, after, best) and stops[successor.customer].next_distance != UNASSIGNED:
            travel_times = network.time_to[customer, node], successor.time
            best = _evaluate_position(insertion, (detour, after), travel_times, best)
    return best


@inlined
def _try_after(insertion: Insertion, after: int, best: CostAndStop) -> CostAndStop:
    """Return the better of `best` and the position after the stop `after`."""
    network, customer = insertion.network, insertion.customer
    stop, node = insertion.solution.stops[after], node_of(insertion.solution, after)
    detour = network.distance_to[customer, node] + network.distance[customer, stop.next_node] - stop.next_distance
    if not _could_improve(insertion, detour, after, best):
        return best
    travel_times = network.time_to[customer, node], network.time[customer, stop.next_node]
    return _evaluate_position(insertion, (detour, after), travel_times, best)


@inlined
def _evaluate_position(
    insertion: Insertion, candidate: CostAndStop, travel_times: tuple[int, int], best: CostAndStop
) -> CostAndStop:
    """Return `candidate` at its full cost if it meets the time windows and beats `best`, and otherwise `best`.

    The candidate comes with its added distance alone. `travel_times` are those to the customer and on from it.
    """
    network, solution = insertion.network, insertion.solution
    schedules, controls = insertion.schedules, insertion.controls
    detour, after = candidate
    time_in, time_out = travel_times
    stop, node = solution.stops[after], network.nodes[insertion.customer]
    start = max(stop.departure + time_in, node.ready)
    # The bitwise or is negative if either slack is: the customer's own, or that of the rest of the route.
    slack = (node.due - start) | (solution.stops[stop.next].latest - start - node.service - time_out)
    route = solution.routes[stop.route]
    overload = min(node.demand, max(0, route.load + node.demand - network.capacity))
    penalty = controls.load_penalty * (route.load_weight * overload)
    # Bitwise operators make one branch here, instead of three that are hard to predict.
    if (slack < 0) | (penalty >= best[0] - detour + max_route_saving(schedules, controls, stop.route)):
        return best
    point = InsertionPoint(insertion.customer, after, time_in, time_out)
    penalty += insertion_schedule_cost(network, solution, schedules, controls, point)
    if penalty >= best[0] - detour:
        return best
    if random_below(insertion.stream, 1000) < constants.BLINKS_PER_THOUSAND:
        return best
    return detour + int(max(penalty, -NO_COST_LIMIT)), after
