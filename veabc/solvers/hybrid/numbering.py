"""The search has its own numbers for the customers, in which neighbours are close, and so share lines of the cache."""

import numpy as np

from veabc.problem.problem import Problem
from veabc.problem.solution import Routes, Solution
from veabc.solvers.kernels.scaled import DEPOT, scale
from veabc.solvers.kernels.times import solution_times

# One matrix serves for distance and time if that costs the distances no more than three of their twelve digits.
_COARSEST_SHARED_SCALE = 1e-3


class Renumbered:
    def __init__(self, problem: Problem) -> None:
        self._distance = problem.distance
        self._original = order = _nearest_neighbour_tour(problem.distance)
        scaled = scale(problem)
        is_fine_enough = scaled.time_scale >= _COARSEST_SHARED_SCALE * scaled.distance_scale
        if problem.travel_time is problem.distance and is_fine_enough:
            scaled = scaled._replace(distance=scaled.travel_time, distance_scale=scaled.time_scale)
        distance = scaled.distance[np.ix_(order, order)]
        time = distance if scaled.travel_time is scaled.distance else scaled.travel_time[np.ix_(order, order)]
        columns = {name: getattr(scaled, name)[order] for name in ("demand", "ready", "due", "service", "on_time")}
        self.problem = scaled._replace(distance=distance, travel_time=time, **columns)

    def as_solution(self, nodes: np.ndarray) -> Solution:
        waiting, makespan, lateness = (
            time / self.problem.time_scale for time in solution_times(self.problem, nodes.astype(np.uint32))
        )
        nodes = self._original[nodes]
        distance = round(float(self._distance[np.append(DEPOT, nodes[:-1]), nodes].sum()), 9)
        stops, ends = nodes.tolist(), np.flatnonzero(nodes == DEPOT).tolist()
        routes = [stops[before + 1 : end] for before, end in zip([-1, *ends], ends, strict=False)]
        return Solution(len(routes), distance, waiting, routes, makespan, lateness)

    def as_nodes(self, routes: Routes) -> np.ndarray:
        return np.argsort(self._original)[[stop for route in routes for stop in [*route, DEPOT]]]


def _nearest_neighbour_tour(distance: np.ndarray) -> np.ndarray:
    barred, order = np.zeros(len(distance)), [DEPOT]
    for _ in range(len(distance) - 1):
        barred[order[-1]] = np.inf
        order.append(int((distance[order[-1]] + barred).argmin()))
    return np.array(order)
