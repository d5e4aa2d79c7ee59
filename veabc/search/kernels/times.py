"""The kernels' computation of the objectives that depend on the schedule: waiting, makespan and lateness."""

from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import compiled, kernel
from veabc.search.kernels.scaled import DEPOT, Scaled


class Times(NamedTuple):
    """A solution's total waiting, longest route duration and total lateness, in scaled units of time."""

    waiting: int
    makespan: int
    lateness: int


@compiled
def times_of(problem: Scaled, stops: np.ndarray, count: int) -> Times:
    """Return the times of the feasible routes in `stops[:count]`, in which the depot follows each route.

    Each route is simulated from the depot's opening. Unless vehicles must leave then, its departure is afterwards
    delayed for as long as that saves waiting and adds no lateness. Such a delay does not move the time of its return.
    """
    waiting = makespan = lateness = 0
    route_waiting = time = 0
    longest_delay = 0 if problem.leaves_at_opening else problem.due[DEPOT]
    allowed_delay = longest_delay
    last = DEPOT
    for position in range(count):
        node = stops[position]
        arrival = time + problem.travel_time[last, node]
        start = max(arrival, problem.ready[node])
        route_waiting += start - arrival
        lateness += max(0, start - problem.on_time[node])
        # The waiting so far absorbs a delay first. Any more moves this stop's start, which must not become later
        # than its due time, or than it already is.
        allowed_delay = min(allowed_delay, route_waiting + max(0, problem.on_time[node] - start))
        time = start + problem.service[node]
        last = node
        if node == DEPOT:
            delay = min(allowed_delay, route_waiting)
            waiting += route_waiting - delay
            makespan = max(makespan, time - delay)
            route_waiting = time = 0
            allowed_delay = longest_delay
    return Times(waiting, makespan, lateness)


@kernel
def solution_times(problem: Scaled, stops: np.ndarray) -> Times:
    """Return `times_of` for all of `stops`. This is the version for Python to call."""
    return times_of(problem, stops, len(stops))
