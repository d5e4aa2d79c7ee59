"""The waiting, lateness and duration of each route, and what an insertion would make of them.

Each stop sums up the route before it and after it, so that the two join in constant time (Vidal et al., 2013). Only
where a stop may be late must an insertion be followed along the route, until the schedule meets the old one.

Where vehicles and distance are all that counts, None stands for the schedules. numba then compiles nothing of this.
"""

from typing import NamedTuple

import numpy as np

from veabc.solvers.hybrid.search.network import Network
from veabc.solvers.hybrid.search.routes import Routes, depot_stop
from veabc.solvers.hybrid.search.terms import Terms
from veabc.solvers.kernels.compiled import compiled, inlined, signed
from veabc.solvers.kernels.scaled import DEPOT, UNLIMITED, Scaled

# All for a vehicle that leaves at the opening. A depot's stop is the start in the first three, and else the end.
CLOCK = np.dtype(
    [
        ("busy", np.int64),  # Travel and service until this stop is left
        ("delay", np.int64),  # How long the stops so far let the departure be put off
        ("late", np.int64),  # Their lateness
        ("start", np.int64),  # Of service here
        ("rest", np.int64),  # Travel and service from then on
        ("back", np.int64),  # The earliest return that the windows from here on allow
        ("slack", np.int64),  # The latest start that makes no stop from here on late, or later
        ("late_from", np.int64),  # Their lateness
    ]
)
# `idlest` is the stop before the longest wait.
TIMES = np.dtype([(name, np.int64) for name in ("waiting", "lateness", "duration", "overtime", "idlest")])


class Schedules(NamedTuple):
    """Of one solution, by its stops and routes. `totals[0]` sums the waiting, lateness and overtime of `routes`."""

    clocks: np.ndarray
    routes: np.ndarray
    totals: np.ndarray
    on_time: np.ndarray
    longest_delay: int
    allows_lateness: bool
    max_duration: int


def new_schedules(problem: Scaled) -> Schedules:
    customers = len(problem.demand) - 1
    return Schedules(
        clocks=np.zeros(2 * customers + 1, dtype=CLOCK),
        routes=np.zeros(customers, dtype=TIMES),
        totals=np.zeros(1, dtype=TIMES),
        on_time=problem.on_time,
        longest_delay=0 if problem.leaves_at_opening else UNLIMITED,
        allows_lateness=bool((problem.on_time < problem.due).any()),
        max_duration=problem.max_duration,
    )


@inlined
def penalised_cost(solution: Routes, schedules: Schedules | None, terms: Terms) -> float:
    cost = solution.totals[0].distance + terms.load_penalty * solution.totals[0].overload
    if schedules is None:
        return cost
    totals = schedules.totals[0]
    return cost + _cost(terms, totals.waiting, totals.lateness, totals.overtime)


@inlined
def overtime(schedules: Schedules | None) -> int:
    if schedules is None:
        return 0
    return schedules.totals[0].overtime


@inlined
def most_saved(schedules: Schedules | None, terms: Terms) -> float:
    """By insertions, which can fill the time that vehicles wait."""
    if schedules is None:
        return 0.0
    return terms.waiting_weight * schedules.totals[0].waiting


@inlined
def most_saved_on(schedules: Schedules | None, terms: Terms, route: int) -> int:
    if schedules is None:
        return 0
    return int(terms.waiting_weight * schedules.routes[route].waiting)


@inlined
def price_alone(network: Network, schedules: Schedules | None, terms: Terms, customer: int) -> int:
    if schedules is None:
        return 0
    node, out = network.nodes[customer], network.time[DEPOT, customer]
    start = max(out, node.ready)
    waiting = max(0, start - out - schedules.longest_delay)
    duration = out + waiting + node.service + network.time[customer, DEPOT]
    return int(_cost(terms, waiting, max(0, start - schedules.on_time[customer]), max(0, duration - terms.shift)))


class Place(NamedTuple):
    """For a customer, with the times to it and on from it."""

    customer: int
    after: int
    inward: int
    outward: int


@inlined
def price_at(network: Network, solution: Routes, schedules: Schedules | None, terms: Terms, place: Place) -> float:
    """What an insertion that keeps the windows adds, beyond its distance."""
    if schedules is None:
        return 0.0
    stop, before = solution.stops[place.after], schedules.clocks[place.after]
    old, node, on_time = schedules.routes[stop.route], network.nodes[place.customer], schedules.on_time[place.customer]
    start, busy = max(stop.departure + place.inward, node.ready), before.busy + place.inward
    delay, late = min(before.delay, max(on_time, start) - busy), before.late + max(0, start - on_time)
    arrival, busy = start + node.service + place.outward, busy + node.service + place.outward
    while schedules.allows_lateness and stop.next_node != DEPOT:
        node, on_time = network.nodes[stop.next_node], schedules.on_time[stop.next_node]
        start, clock = max(arrival, node.ready), schedules.clocks[stop.next]
        if clock.start <= start <= clock.slack:
            break
        delay, late = min(delay, max(on_time, start) - busy), late + max(0, start - on_time)
        stop = solution.stops[stop.next]
        arrival, busy = start + node.service + stop.leg, busy + node.service + stop.leg
    after = schedules.clocks[stop.next]
    delay, late, busy = min(delay, after.slack - busy), late + after.late_from, busy + after.rest
    waiting = max(0, max(arrival + after.rest, after.back) - busy - delay)
    return _cost(terms, waiting - old.waiting, late - old.lateness, max(0, busy + waiting - terms.shift) - old.overtime)


@inlined
def follow_route(network: Network, solution: Routes, schedules: Schedules | None, terms: Terms, route: int) -> None:
    if schedules is not None:
        _reschedule(network, solution, schedules, terms.shift, signed(route))


@inlined
def follow_changes(network: Network, solution: Routes, schedules: Schedules | None, terms: Terms, touched: int) -> None:
    """In the first so many of the routes that the solution lists, or last listed, as touched."""
    if schedules is not None:
        for index in range(touched):
            _reschedule(network, solution, schedules, terms.shift, signed(solution.touched[index]))


@inlined
def follow_all(network: Network, solution: Routes, schedules: Schedules | None, terms: Terms) -> None:
    if schedules is not None:
        for route in range(len(solution.routes)):
            _reschedule(network, solution, schedules, terms.shift, route)


@inlined
def _cost(terms: Terms, waiting: int, lateness: int, overtime: int) -> float:
    return terms.waiting_weight * waiting + terms.lateness_weight * lateness + terms.overtime_penalty * overtime


@compiled
def _reschedule(network: Network, solution: Routes, schedules: Schedules, shift: int, route: int) -> None:
    own, totals = schedules.routes[route], schedules.totals[0]
    totals.waiting -= own.waiting
    totals.lateness -= own.lateness
    totals.overtime -= own.overtime
    own.waiting = own.lateness = own.duration = 0
    if route < solution.totals[0].slots:
        _look_forward(network, solution, schedules, route)
        _look_back(network, solution, schedules, route)
    own.overtime = max(0, own.duration - shift)
    totals.waiting += own.waiting
    totals.lateness += own.lateness
    totals.overtime += own.overtime


@inlined
def _look_forward(network: Network, solution: Routes, schedules: Schedules, route: int) -> None:
    own, here = schedules.routes[route], depot_stop(solution, route)
    clock, stop, own.idlest = schedules.clocks[here], solution.stops[here], here
    time = busy = late = longest_wait = 0
    clock.busy, clock.delay, clock.late = 0, (delay := schedules.longest_delay), 0
    while stop.next_node != DEPOT:
        node, on_time = network.nodes[stop.next_node], schedules.on_time[stop.next_node]
        start, busy = max(time + stop.leg, node.ready), busy + stop.leg
        if time and start - time - stop.leg > longest_wait:
            longest_wait, own.idlest = start - time - stop.leg, here
        delay, late = min(delay, max(on_time, start) - busy), late + max(0, start - on_time)
        time, busy, here = start + node.service, busy + node.service, stop.next
        clock, stop = schedules.clocks[here], solution.stops[here]
        clock.busy, clock.delay, clock.late, clock.start = busy, delay, late, start
    own.waiting, own.lateness = max(0, time - busy - delay), late
    own.duration = busy + stop.leg + own.waiting


@inlined
def _look_back(network: Network, solution: Routes, schedules: Schedules, route: int) -> None:
    here = depot_stop(solution, route)
    rest, back, slack, late, clock = 0, 0, UNLIMITED, 0, schedules.clocks[here]
    clock.rest, clock.back, clock.slack, clock.late_from = rest, back, slack, late
    for _ in range(solution.routes[route].size):
        here = solution.stops[here].previous
        clock, node, on_time = schedules.clocks[here], network.nodes[here], schedules.on_time[here]
        step = node.service + solution.stops[here].leg
        rest, late = rest + step, late + max(0, clock.start - on_time)
        back, slack = max(back, node.ready + rest), min(max(on_time, clock.start), slack - step)
        clock.rest, clock.back, clock.slack, clock.late_from = rest, back, slack, late
