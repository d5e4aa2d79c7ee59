"""What one route contributes to each built-in objective, and how far it is from feasible, computed in floats."""

from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import compiled, inlined, unsigned
from veabc.search.kernels.problem_arrays import ProblemArrays
from veabc.search.kernels.scaled import ABSOLUTE_TOLERANCE, DEPOT, RELATIVE_TOLERANCE


class RouteMeasures(NamedTuple):
    """The values of one route. `violation` adds up its excess load, excess duration and time past closed windows."""

    vehicles: float
    distance: float
    waiting: float
    duration: float
    lateness: float
    fuel: float
    violation: float


# This names the measure that each built-in objective joins over the routes.
MEASURE_OF_OBJECTIVE = {name: name for name in RouteMeasures._fields} | {
    "makespan": "duration",
    "imbalance": "distance",
}


@inlined
def excess(value: float, bound: float) -> float:
    """Return by how much the value is above the bound, or 0 if it is above by no more than floating-point error."""
    return value - bound if value > bound + ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * abs(bound) else 0.0


@compiled
def measure_route(problem: ProblemArrays, nodes: np.ndarray, first: int, end: int) -> RouteMeasures:
    """Return the values of the route that serves the customers `nodes[first:end]`, of which there is at least one.

    The route is simulated from the depot's opening. Unless vehicles must leave then, its departure is afterwards
    delayed for as long as that saves waiting and adds no lateness. Such a delay does not move the time of its return.
    """
    opening = problem.ready[DEPOT]
    time = opening
    distance = waiting = lateness = load = load_times_distance = violation = 0.0
    allowed_delay = 0.0 if problem.leaves_at_opening else np.inf
    last = unsigned(DEPOT)
    for position in range(first, end + 1):
        node = unsigned(nodes[position] if position < end else DEPOT)
        distance += problem.distance[last, node]
        # A customer's demand is on board for all the distance that is driven before its visit.
        load += problem.demand[node]
        load_times_distance += problem.demand[node] * distance
        arrival = time + problem.travel_time[last, node]
        start = max(arrival, problem.ready[node])
        waiting += start - arrival
        due = problem.due[node]
        if start > due:
            lateness += start - due if node != DEPOT else 0.0
            violation += excess(arrival, due + problem.max_lateness if node != DEPOT else due)
        allowed_delay = min(allowed_delay, waiting + max(0.0, due - start))
        time = start + problem.service[node]
        last = node
    delay = min(allowed_delay, waiting)
    departure = opening + delay
    violation += excess(load, problem.capacity) + excess(time, departure + problem.max_duration)
    fuel = distance + load_times_distance / problem.capacity
    return RouteMeasures(1.0, distance, waiting - delay, time - departure, lateness, fuel, violation)
