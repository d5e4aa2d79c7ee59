"""An adapter for OR-Tools' routing library, with iterated local search or the guided one that its manual recommends.

This file's code is part of the identity of published trials, so only its comments and docstrings may change.
"""

import time
from dataclasses import dataclass
from importlib import import_module, metadata
from typing import Any

from whole_numbers import in_whole_numbers, vehicle_cost

from veabc import Problem


@dataclass
class OrTools:
    """OR-Tools as a solver. solver/ortools.yaml explains each parameter."""

    time_limit: float = 5.0
    vehicles_first: bool = False
    iterated: bool = True
    start: str = "parallel_cheapest_insertion"

    @property
    def version(self) -> str:
        return metadata.version("ortools")

    def prepare(self) -> None:
        import_module("ortools.constraint_solver.pywrapcp")

    def solve(self, problem: Problem, seed: int) -> list[list[list[int]]]:
        """Return the best solution found, if there is one. OR-Tools' search takes no seed, so `seed` is unused."""
        from ortools.constraint_solver import pywrapcp, routing_enums_pb2

        started, whole = time.perf_counter(), in_whole_numbers(problem)
        manager = pywrapcp.RoutingIndexManager(whole.customers + 1, whole.fleet, 0)
        model = pywrapcp.RoutingModel(manager)
        # The costs are registered as matrices, since a Python callback for each arc would take most of the time.
        model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(whole.distance.tolist()))
        model.SetFixedCostOfAllVehicles(vehicle_cost(whole) if self.vehicles_first else 0)
        model.AddDimension(model.RegisterUnaryTransitVector(whole.demand.tolist()), 0, whole.capacity, True, "load")
        transit, horizon = (whole.travel_time + whole.service[:, None]).tolist(), int(whole.due[0])
        model.AddDimension(model.RegisterTransitMatrix(transit), horizon, horizon, False, "time")
        for index in range(model.Size()):
            node = manager.IndexToNode(index)
            model.GetDimensionOrDie("time").CumulVar(index).SetRange(int(whole.ready[node]), int(whole.due[node]))
        search = pywrapcp.DefaultRoutingSearchParameters()
        search.first_solution_strategy = getattr(routing_enums_pb2.FirstSolutionStrategy, self.start.upper())
        if self.iterated:
            _ruin_and_recreate(search)
        else:
            search.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
        search.time_limit.FromMilliseconds(max(1, int(1000 * (self.time_limit - time.perf_counter() + started))))
        best = model.SolveWithIteratedLocalSearch(search) if self.iterated else model.SolveWithParameters(search)
        return [_routes(manager, model, best)] if best else []


def _ruin_and_recreate(search: Any) -> None:
    """Set up Christiaens and Vanden Berghe's string removal, with their parameter values, under simulated annealing.

    Four alternatives each gave longer distances in a small test: a local search after each step, fixed temperatures,
    removing whole routes, and recreating by parallel insertion.
    """
    search.use_iterated_local_search = True
    steps = search.iterated_local_search_parameters
    steps.improve_perturbed_solution = False
    steps.reference_solution_acceptance_strategy.simulated_annealing.automatic_temperatures = True
    strings = steps.ruin_recreate_parameters.ruin_strategies.add().sisr
    strings.max_removed_sequence_size, strings.avg_num_removed_visits, strings.bypass_factor = 10, 10, 0.01


def _routes(manager: Any, model: Any, assignment: Any) -> list[list[int]]:
    routes: list[list[int]] = []
    for vehicle in range(model.vehicles()):
        routes.append([])
        index = model.Start(vehicle)
        while not model.IsEnd(index := assignment.Value(model.NextVar(index))):
            routes[-1].append(manager.IndexToNode(index))
    return routes
