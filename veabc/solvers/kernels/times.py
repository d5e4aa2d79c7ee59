"""The objectives that rest on a schedule, as the kernels compute them."""

from typing import NamedTuple

import numpy as np

from veabc.solvers.kernels.compiled import compiled, kernel
from veabc.solvers.kernels.scaled import DEPOT, Scaled


class Times(NamedTuple):
    waiting: int
    makespan: int
    lateness: int


@compiled
def times_of(problem: Scaled, stops: np.ndarray, count: int) -> Times:
    """Over feasible routes, each closed by a depot. Putting off a departure moves neither lateness nor the return."""
    waiting = makespan = lateness = waited = time = 0
    delay = longest_delay = 0 if problem.leaves_at_opening else problem.due[DEPOT]
    last = DEPOT
    for position in range(count):
        node = stops[position]
        arrival = time + problem.travel_time[last, node]
        start = max(arrival, problem.ready[node])
        waited += start - arrival
        lateness += max(0, start - problem.on_time[node])
        delay = min(delay, waited + max(0, problem.on_time[node] - start))
        time, last = start + problem.service[node], node
        if node == DEPOT:
            waiting += waited - min(delay, waited)
            makespan = max(makespan, time - min(delay, waited))
            waited, time, delay = 0, 0, longest_delay
    return Times(waiting, makespan, lateness)


@kernel
def solution_times(problem: Scaled, stops: np.ndarray) -> Times:
    return times_of(problem, stops, len(stops))
