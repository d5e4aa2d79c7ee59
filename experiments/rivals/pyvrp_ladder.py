"""PyVRP on distance and one objective of time: a run for each rung of a ladder, each started from the last."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module, metadata
from typing import Any

import numpy as np

from veabc import Problem
from veabc.solvers.pyvrp import as_pyvrp, capped

# Costs are whole numbers. Duration includes travel, so at this weight on it distance has none of its own.
WHOLE_WEIGHT = 100
# By the second objective, from experiments/quality/ladders.py.
BEST_RUNGS = {"makespan": 320, "waiting": 40}


@dataclass
class PyvrpLadder:
    """Limits on a shift fall from the first run's makespan to the least possible, or weights on duration rise."""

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
        """Every feasible solution that was a run's best at some time counts, not only its last."""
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
    return lambda _: time.perf_counter() >= deadline


def _with(data: Any, **changes: int) -> Any:
    return data.replace(vehicle_types=[data.vehicle_type(0).replace(**changes)])


def _clients(solution: Any) -> list[list[int]]:
    return [[stop.idx for stop in route if stop.is_client()] for route in solution.routes()]
