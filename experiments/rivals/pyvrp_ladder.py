"""An adapter that builds a Pareto front of distance and makespan, or of distance and waiting, from many runs of PyVRP.

Makespan gets an epsilon-constraint sweep, and waiting a weighted-sum sweep. The names in this file call the sweep a
ladder, and each of its steps a rung. Each step is one run, which starts from the best solution of the step before.

This file's code is part of the identity of published trials, so only its comments and docstrings may change.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module, metadata
from typing import Any

import numpy as np

from veabc import Problem
from veabc.solvers.pyvrp import as_pyvrp, capped

# PyVRP's costs are whole numbers, so the weights on distance and on duration add up to this. Duration includes travel,
# so distance still counts when all the weight is on duration.
WHOLE_WEIGHT = 100
# These numbers of steps did best for each second objective, in experiments/quality/pyvrp_sweep_steps.py.
BEST_RUNGS = {"makespan": 320, "waiting": 40}


@dataclass
class PyvrpLadder:
    """A sweep of PyVRP runs as a solver. solver/pyvrp_ladder.yaml explains each parameter.

    For makespan, the limit on a route's duration falls geometrically from the first run's makespan to the least that
    is possible. For waiting, the weight on the routes' total duration rises.
    """

    time_limit: float = 20.0
    rungs: int | None = None

    @property
    def version(self) -> str:
        return metadata.version("pyvrp")

    def prepare(self) -> None:
        import_module("pyvrp")

    def refuse_if_unsuited(self, problem: Problem) -> None:
        is_plain = problem.max_duration is None and not problem.max_lateness and problem.departure == "latest"
        if not is_plain or problem.objectives not in (("distance", "makespan"), ("distance", "waiting")):
            raise ValueError("it seeks distance and makespan, or distance and waiting, and takes no rules")

    def solve(self, problem: Problem, seed: int) -> Iterator[list[list[int]]]:
        """Yield every feasible solution that was a run's best at some time, and not only each run's last."""
        import pyvrp

        started, free, bests = time.perf_counter(), capped(as_pyvrp(problem), problem.customers), []

        class Collector(pyvrp.IteratedLocalSearchCallbacks):
            def on_best(self, best: Any) -> None:
                bests.append(best)

        parameters = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=Collector()))
        least = max(pyvrp.Route(free, [client], 0).duration() for client in range(problem.customers))
        data, routes, longest = free, None, least
        rungs = self.rungs or BEST_RUNGS[problem.objectives[1]]
        for rung, share in enumerate(np.linspace(0, 1, rungs), start=1):
            if routes and "makespan" in problem.objectives:
                data = _with(free, shift_duration=round(longest ** (1 - share) * least**share))
            elif routes:
                weight = max(1, round(WHOLE_WEIGHT * share**2))
                data = _with(free, unit_distance_cost=WHOLE_WEIGHT - weight, unit_duration_cost=weight)
            deadline, start = started + self.time_limit * rung / rungs, routes and pyvrp.Solution(data, routes)
            best = pyvrp.solve(data, _at(deadline), seed, False, params=parameters, initial_solution=start).best
            longest = longest if routes else max(route.duration() for route in best.routes())
            routes = _clients(best)
            yield from (
                [[client + 1 for client in route] for route in _clients(own)]
                for own in [*bests, best]
                if own.is_feasible()
            )
            bests.clear()


def _at(deadline: float) -> Any:
    """Return a stopping criterion that ends a run at the deadline."""
    return lambda _: time.perf_counter() >= deadline


def _with(data: Any, **changes: int) -> Any:
    """Return a copy of the problem data with these changes to its vehicle type."""
    return data.replace(vehicle_types=[data.vehicle_type(0).replace(**changes)])


def _clients(solution: Any) -> list[list[int]]:
    """Return the routes as lists of PyVRP's clients, which are numbered from 0."""
    return [[stop.idx for stop in route if stop.is_client()] for route in solution.routes()]
