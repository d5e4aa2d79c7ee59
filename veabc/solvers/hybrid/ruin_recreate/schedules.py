"""The waiting, lateness and duration of each route, and how an insertion would change them.

Each stop summarises the part of its route before it and the part after it, so that an insertion is evaluated in
constant time (Vidal et al., 2013). Only if lateness is allowed must an insertion be followed along the route, until it
stops changing any lateness.

If no objective or constraint needs schedules, the kernels are given None in their place. numba then compiles only the
`schedules is None` branch of each function here, so such problems pay nothing for this module.

The functions here also keep the costs of any further objectives up to date, which further_costs.py defines. Those are
None in the same way if the problem has no such objective.
"""

from typing import Any, NamedTuple

import numpy as np

from veabc.search.kernels.compiled import compiled, inlined, signed
from veabc.search.kernels.scaled import DEPOT, UNLIMITED, Scaled
from veabc.solvers.hybrid.ruin_recreate.controls import StepControls
from veabc.solvers.hybrid.ruin_recreate.further_costs import (
    LARGEST_COST,
    further_cost,
    further_insertion_cost,
    further_route_saving,
    further_saving,
    revalue_route,
    update_terms,
)
from veabc.solvers.hybrid.ruin_recreate.linked_routes import LinkedRoutes, depot_stop
from veabc.solvers.hybrid.ruin_recreate.network import NeighbourNetwork

# These times are for a vehicle that leaves when the depot opens. A depot stop stands for the start of its route in the
# first three fields, and for the end of its route in the last four.
STOP_TIMES = np.dtype(
    [
        ("busy_until", np.int64),  # The travel and service time until this stop is left
        ("max_delay", np.int64),  # How much later the stops so far allow the vehicle to leave the depot
        ("lateness_until", np.int64),  # The lateness of the stops so far
        ("start", np.int64),  # The start of service here
        ("busy_from", np.int64),  # The travel and service time from that start to the end of the route
        ("earliest_return", np.int64),  # The earliest return to the depot that the windows from here on allow
        ("latest_start", np.int64),  # The latest start here that adds no lateness to any stop from here on
        ("lateness_from", np.int64),  # The lateness of the stops from here on
    ]
)
ROUTE_TIMES = np.dtype(
    [
        ("waiting", np.int64),
        ("lateness", np.int64),
        ("duration", np.int64),
        ("overtime", np.int64),  # The duration beyond `StepControls.duration_cap`
        ("before_longest_wait", np.int64),  # The stop after which the vehicle waits longest
    ]
)


class RouteSchedules(NamedTuple):
    """The schedules of one solution's routes.

    Attributes:
        stops: A STOP_TIMES record for each stop.
        routes: A ROUTE_TIMES record for each route.
        totals: One ROUTE_TIMES record, with the sums of the routes' waiting, lateness and overtime.
        on_time: For each node, the latest start of service that is not late.
        max_departure_delay: How long after the depot opens a vehicle may leave.
        allows_lateness: Whether service may start late at any customer.
        max_duration: The problem's own limit on the duration of a route.
        tracks_times: Whether the times are needed. If not, they all stay 0.
        further: The FurtherCosts of the solution, or None.
    """

    stops: np.ndarray
    routes: np.ndarray
    totals: np.ndarray
    on_time: np.ndarray
    max_departure_delay: int
    allows_lateness: bool
    max_duration: int
    tracks_times: bool = True
    further: Any = None


def new_schedules(problem: Scaled) -> RouteSchedules:
    """Allocate the schedules for one solution of a problem, to be filled by `reschedule_all`."""
    customers = len(problem.demand) - 1
    return RouteSchedules(
        stops=np.zeros(2 * customers + 1, dtype=STOP_TIMES),
        routes=np.zeros(customers, dtype=ROUTE_TIMES),
        totals=np.zeros(1, dtype=ROUTE_TIMES),
        on_time=problem.on_time,
        max_departure_delay=0 if problem.leaves_at_opening else UNLIMITED,
        allows_lateness=bool((problem.on_time < problem.due).any()),
        max_duration=problem.max_duration,
    )


def schedules_for(schedules: RouteSchedules, numbers: np.ndarray) -> RouteSchedules:
    """Allocate schedules with the same settings for some of the nodes, which `numbers` lists from the depot on."""
    return schedules._replace(
        stops=np.zeros(2 * len(numbers) - 1, dtype=STOP_TIMES),
        routes=np.zeros(len(numbers) - 1, dtype=ROUTE_TIMES),
        totals=np.zeros(1, dtype=ROUTE_TIMES),
        on_time=schedules.on_time[numbers],
    )


@inlined
def route_waiting(schedules: RouteSchedules | None, route: int) -> int:
    """Return the time that one route's vehicle waits, or 0 if that is not tracked."""
    if schedules is None:
        return 0
    return schedules.routes[route].waiting


@inlined
def penalised_cost(solution: LinkedRoutes, schedules: RouteSchedules | None, controls: StepControls) -> float:
    """Return the distance plus all weighted objectives and penalties, except those for unassigned customers."""
    routes = solution.totals[0]
    cost = routes.distance + controls.load_penalty * routes.overload - controls.route_reward * routes.vehicles
    if schedules is None:
        return cost
    totals = schedules.totals[0]
    return (
        cost
        + _weighted_cost(controls, totals.waiting, totals.lateness, totals.overtime)
        + further_cost(schedules.further)
    )


@inlined
def total_overtime(schedules: RouteSchedules | None) -> int:
    """Return the time that routes last beyond the duration cap, summed over the routes."""
    if schedules is None:
        return 0
    return schedules.totals[0].overtime


@inlined
def max_saving(schedules: RouteSchedules | None, controls: StepControls) -> float:
    """Return the most that insertions could lower the solution's cost, as by filling the time that vehicles wait."""
    if schedules is None:
        return 0.0
    return controls.waiting_weight * schedules.totals[0].waiting + further_saving(schedules.further)


@inlined
def max_route_saving(schedules: RouteSchedules | None, controls: StepControls, route: int) -> int:
    """Return the most that insertions could lower one route's cost, as by filling the time that its vehicle waits."""
    if schedules is None:
        return 0
    saving = int(controls.waiting_weight * schedules.routes[route].waiting)
    return saving + further_route_saving(schedules.further, route)


@inlined
def new_route_schedule_cost(
    network: NeighbourNetwork,
    solution: LinkedRoutes,
    schedules: RouteSchedules | None,
    controls: StepControls,
    customer: int,
) -> int:
    """Return the cost, besides its distance, of a route that serves this customer alone."""
    if schedules is None:
        return 0
    node = network.nodes[customer]
    time_in = network.time[DEPOT, customer]
    start = max(time_in, node.ready)
    waiting = max(0, start - time_in - schedules.max_departure_delay)
    duration = time_in + waiting + node.service + network.time[customer, DEPOT]
    lateness = max(0, start - schedules.on_time[customer])
    cost = _weighted_cost(controls, waiting, lateness, max(0, duration - controls.duration_cap))
    return int(min(cost + further_insertion_cost(schedules.further, solution, customer, DEPOT), 4 * LARGEST_COST))


class InsertionPoint(NamedTuple):
    """A customer, the stop that it would follow, and the travel times to the customer and on from it."""

    customer: int
    after: int
    time_in: int
    time_out: int


@inlined
def insertion_schedule_cost(
    network: NeighbourNetwork,
    solution: LinkedRoutes,
    schedules: RouteSchedules | None,
    controls: StepControls,
    point: InsertionPoint,
) -> float:
    """Return the change in cost, besides distance and overload, for an insertion that meets the time windows."""
    if schedules is None:
        return 0.0
    cost = further_insertion_cost(schedules.further, solution, point.customer, point.after)
    if not schedules.tracks_times:
        return cost
    stop, head = solution.stops[point.after], schedules.stops[point.after]
    old = schedules.routes[stop.route]

    # Extend the head of the route by the new customer.
    node, on_time = network.nodes[point.customer], schedules.on_time[point.customer]
    start = max(stop.departure + point.time_in, node.ready)
    busy = head.busy_until + point.time_in
    max_delay = min(head.max_delay, max(on_time, start) - busy)
    lateness = head.lateness_until + max(0, start - on_time)
    arrival = start + node.service + point.time_out
    busy = busy + node.service + point.time_out

    # Extend it by the following stops, for as long as the insertion may change their lateness.
    while schedules.allows_lateness and stop.next_node != DEPOT:
        node, on_time = network.nodes[stop.next_node], schedules.on_time[stop.next_node]
        start = max(arrival, node.ready)
        times = schedules.stops[stop.next]
        if times.start <= start <= times.latest_start:
            break
        max_delay = min(max_delay, max(on_time, start) - busy)
        lateness += max(0, start - on_time)
        stop = solution.stops[stop.next]
        arrival = start + node.service + stop.next_time
        busy = busy + node.service + stop.next_time

    # Join it to the summary of the tail.
    tail = schedules.stops[stop.next]
    max_delay = min(max_delay, tail.latest_start - busy)
    lateness += tail.lateness_from
    busy += tail.busy_from
    waiting = max(0, max(arrival + tail.busy_from, tail.earliest_return) - busy - max_delay)
    overtime = max(0, busy + waiting - controls.duration_cap)
    return cost + _weighted_cost(controls, waiting - old.waiting, lateness - old.lateness, overtime - old.overtime)


@inlined
def reschedule_route(
    network: NeighbourNetwork,
    solution: LinkedRoutes,
    schedules: RouteSchedules | None,
    controls: StepControls,
    route: int,
) -> None:
    """Recompute the schedule of one route."""
    if schedules is not None:
        _reschedule(network, solution, schedules, controls.duration_cap, signed(route))
        update_terms(schedules.further, solution, schedules)


@inlined
def reschedule_touched(
    network: NeighbourNetwork,
    solution: LinkedRoutes,
    schedules: RouteSchedules | None,
    controls: StepControls,
    count: int,
) -> None:
    """Recompute the schedules of the first `count` routes in `solution.touched`.

    The count is an argument because undoing a step resets the solution's own count, though it leaves the list.
    """
    if schedules is not None:
        for index in range(count):
            _reschedule(network, solution, schedules, controls.duration_cap, signed(solution.touched[index]))
        update_terms(schedules.further, solution, schedules)


@inlined
def reschedule_all(
    network: NeighbourNetwork, solution: LinkedRoutes, schedules: RouteSchedules | None, controls: StepControls
) -> None:
    """Recompute the schedules of all routes."""
    if schedules is not None:
        for route in range(len(solution.routes)):
            _reschedule(network, solution, schedules, controls.duration_cap, route)
        update_terms(schedules.further, solution, schedules)


@inlined
def _weighted_cost(controls: StepControls, waiting: int, lateness: int, overtime: int) -> float:
    return (
        controls.waiting_weight * waiting + controls.lateness_weight * lateness + controls.overtime_penalty * overtime
    )


@inlined
def _reschedule(
    network: NeighbourNetwork, solution: LinkedRoutes, schedules: RouteSchedules, duration_cap: int, route: int
) -> None:
    if schedules.tracks_times:
        _recompute_times(network.nodes, solution, schedules, duration_cap, route)
    revalue_route(schedules.further, solution, route, network.capacity)


@compiled
def _recompute_times(
    nodes: np.ndarray, solution: LinkedRoutes, schedules: RouteSchedules, duration_cap: int, route: int
) -> None:
    summary, totals = schedules.routes[route], schedules.totals[0]
    totals.waiting -= summary.waiting
    totals.lateness -= summary.lateness
    totals.overtime -= summary.overtime
    summary.waiting = summary.lateness = summary.duration = 0
    if route < solution.totals[0].slots:
        _forward_pass(nodes, solution, schedules, route)
        _backward_pass(nodes, solution, schedules, route)
    summary.overtime = max(0, summary.duration - duration_cap)
    totals.waiting += summary.waiting
    totals.lateness += summary.lateness
    totals.overtime += summary.overtime


@inlined
def _forward_pass(nodes: np.ndarray, solution: LinkedRoutes, schedules: RouteSchedules, route: int) -> None:
    """Summarise the route up to each of its stops, and set the route's waiting, lateness and duration."""
    summary = schedules.routes[route]
    here = depot_stop(solution, route)
    times, stop = schedules.stops[here], solution.stops[here]
    summary.before_longest_wait = here
    departure = busy = lateness = longest_wait = 0
    max_delay = schedules.max_departure_delay
    times.busy_until = 0
    times.max_delay = max_delay
    times.lateness_until = 0
    while stop.next_node != DEPOT:
        node, on_time = nodes[stop.next_node], schedules.on_time[stop.next_node]
        start = max(departure + stop.next_time, node.ready)
        busy += stop.next_time
        # The departure from the depot is at time 0, so a wait at the first customer is passed over.
        if departure and start - departure - stop.next_time > longest_wait:
            longest_wait = start - departure - stop.next_time
            summary.before_longest_wait = here
        max_delay = min(max_delay, max(on_time, start) - busy)
        lateness += max(0, start - on_time)
        departure = start + node.service
        busy += node.service
        here = stop.next
        times, stop = schedules.stops[here], solution.stops[here]
        times.busy_until = busy
        times.max_delay = max_delay
        times.lateness_until = lateness
        times.start = start
    summary.waiting = max(0, departure - busy - max_delay)
    summary.lateness = lateness
    summary.duration = busy + stop.next_time + summary.waiting


@inlined
def _backward_pass(nodes: np.ndarray, solution: LinkedRoutes, schedules: RouteSchedules, route: int) -> None:
    """Summarise the route from each of its stops on. This reads the starts of service that the forward pass set."""
    here = depot_stop(solution, route)
    busy = earliest_return = lateness = 0
    latest_start = UNLIMITED
    times = schedules.stops[here]
    times.busy_from = busy
    times.earliest_return = earliest_return
    times.latest_start = latest_start
    times.lateness_from = lateness
    for _ in range(solution.routes[route].size):
        here = solution.stops[here].previous
        times, node, on_time = schedules.stops[here], nodes[here], schedules.on_time[here]
        time_to_next = node.service + solution.stops[here].next_time
        busy += time_to_next
        lateness += max(0, times.start - on_time)
        earliest_return = max(earliest_return, node.ready + busy)
        latest_start = min(max(on_time, times.start), latest_start - time_to_next)
        times.busy_from = busy
        times.earliest_return = earliest_return
        times.latest_start = latest_start
        times.lateness_from = lateness
