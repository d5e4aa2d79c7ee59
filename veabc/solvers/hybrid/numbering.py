"""The search's own customer numbers. Nearby customers get close numbers, so that their data share cache lines."""

import time
from dataclasses import replace

import numpy as np

from veabc.problem.problem import Problem
from veabc.problem.solution import Routes, Solution, solution_of
from veabc.search.evaluator import Evaluator
from veabc.search.kernels.scaled import DEPOT, scale
from veabc.search.kernels.times import solution_times
from veabc.solvers.hybrid.objectives import further_objectives

# One matrix serves for distance and time if that costs the distances no more than three of their twelve digits.
_COARSEST_SHARED_SCALE = 1e-3


class Renumbering:
    """A translation between a problem and the search's version of it, `scaled`, in whole numbers and renumbered.

    Attributes:
        original_numbers: The problem's number for each of the search's own.
        evaluation_seconds: The recent time that `decode` takes for the further objectives, which may be slow.
    """

    def __init__(self, problem: Problem) -> None:
        order = _nearest_neighbour_order(problem.distance)
        self.original_numbers = order
        self.evaluation_seconds = 0.0
        self._original_distance = problem.distance
        self._further = further_objectives(problem.objectives)
        self._evaluate = Evaluator(replace(problem, objectives=self._further)) if self._further else None
        scaled = scale(problem)
        is_fine_enough = scaled.time_scale >= _COARSEST_SHARED_SCALE * scaled.distance_scale
        if problem.travel_time is problem.distance and is_fine_enough:
            scaled = scaled._replace(distance=scaled.travel_time, distance_scale=scaled.time_scale)
        distance = scaled.distance[np.ix_(order, order)]
        travel_time = distance if scaled.travel_time is scaled.distance else scaled.travel_time[np.ix_(order, order)]
        columns = {name: getattr(scaled, name)[order] for name in ("demand", "ready", "due", "service", "on_time")}
        self.scaled = scaled._replace(distance=distance, travel_time=travel_time, **columns)

    def decode(self, nodes: np.ndarray) -> Solution:
        """Convert a node array of the search to a Solution, in the problem's own customer numbers and units."""
        times = solution_times(self.scaled, nodes.astype(np.uint32))
        nodes = self.original_numbers[nodes]
        distance = self._original_distance[np.append(DEPOT, nodes[:-1]), nodes].sum()
        stops = nodes.tolist()
        ends = np.flatnonzero(nodes == DEPOT).tolist()
        routes = [stops[previous_end + 1 : end] for previous_end, end in zip([-1, *ends], ends, strict=False)]
        values = {
            "vehicles": len(routes),
            "distance": round(float(distance), 9),
            "waiting": times.waiting / self.scaled.time_scale,
            "makespan": times.makespan / self.scaled.time_scale,
            "lateness": times.lateness / self.scaled.time_scale,
        }
        if self._evaluate is not None:
            started = time.perf_counter()
            values |= zip(self._further, self._evaluate(nodes).tolist(), strict=True)
            self.evaluation_seconds += 0.2 * (time.perf_counter() - started - self.evaluation_seconds)
        return solution_of(values, routes)

    def encode(self, routes: Routes) -> np.ndarray:
        """Convert routes in the problem's own customer numbers to a node array of the search."""
        new_numbers = np.argsort(self.original_numbers)
        return new_numbers[[stop for route in routes for stop in [*route, DEPOT]]]


def _nearest_neighbour_order(distance: np.ndarray) -> np.ndarray:
    """Return the nodes in the order of a nearest-neighbour giant tour from the depot."""
    visited_penalty = np.zeros(len(distance))
    order = [DEPOT]
    for _ in range(len(distance) - 1):
        visited_penalty[order[-1]] = np.inf
        order.append(int((distance[order[-1]] + visited_penalty).argmin()))
    return np.array(order)
