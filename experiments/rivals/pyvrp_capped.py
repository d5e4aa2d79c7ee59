"""An adapter that builds a Pareto front of distance and makespan under `max_vehicles`, from many runs of PyVRP.

It is an epsilon-constraint sweep like that of pyvrp_ladder.py, which lowers the limit on a route's duration to that of
the longest direct trip. A small fleet cannot come near that, so most of those steps would be infeasible. This sweep
first finds how far the limit can fall, and spends its steps above that.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module, metadata
from typing import Any

import numpy as np

from veabc import Problem
from veabc.solvers.pyvrp import as_pyvrp, capped

# The search for the shortest solution, and then that for the least makespan, end at these shares of the time limit.
DISTANCE_ENDS = 0.15
DESCENT_ENDS = 0.4
# Each attempt of the descent lowers the makespan by a share that starts here, and is halved whenever it fails.
FIRST_DESCENT_STEP = 0.08
ATTEMPT_TIME_SHARE = 0.04


@dataclass
class PyvrpCapped:
    """A sweep of PyVRP runs as a solver. solver/pyvrp_capped.yaml explains each parameter."""

    time_limit: float = 10.0
    steps: int = 240

    @property
    def version(self) -> str:
        return metadata.version("pyvrp")

    def prepare(self) -> None:
        import_module("pyvrp")

    def refuse_objectives_or_constraints(self, problem: Problem) -> None:
        is_plain = problem.max_duration is None and not problem.max_lateness and problem.departure == "latest"
        if not is_plain or problem.objectives != ("distance", "makespan"):
            raise ValueError("it optimises distance and makespan, and takes no constraint but max_vehicles")

    def solve(self, problem: Problem, seed: int) -> Iterator[list[list[int]]]:
        """Yield every feasible solution that was a run's best at some time."""
        runs = _Runs(problem, seed, self.time_limit)
        yield from runs.run(None, DISTANCE_ENDS)
        if not runs.found:
            yield from runs.run(None, 1, until_feasible=True)
        if not runs.found:
            return
        step = FIRST_DESCENT_STEP
        while runs.share_used < DESCENT_ENDS and runs.least_makespan > runs.longest_direct_trip:
            limit = max(runs.longest_direct_trip, int(runs.least_makespan * (1 - step)))
            yield from runs.run(limit, runs.share_used + ATTEMPT_TIME_SHARE, until_feasible=True)
            if runs.least_makespan > limit:
                step /= 2
        begun = runs.share_used
        _, longest, runs.start = min(runs.found)
        for done, share in enumerate(np.linspace(0, 1, self.steps), start=1):
            if runs.share_used >= 1:
                return
            # The last step asks for a little less than has been reached, in case the descent ended too soon.
            least = max(runs.longest_direct_trip, runs.least_makespan - 1)
            yield from runs.run(round(longest ** (1 - share) * least**share), begun + (1 - begun) * done / self.steps)


class _Runs:
    """Runs of PyVRP on one problem. `found` has the distance, the makespan and the routes of each feasible solution."""

    def __init__(self, problem: Problem, seed: int, time_limit: float) -> None:
        import pyvrp

        self._started, self._time_limit, self._seed = time.perf_counter(), time_limit, seed
        self._data = capped(as_pyvrp(problem), min(problem.max_vehicles or problem.customers, problem.customers))
        direct_trips = (pyvrp.Route(self._data, [client], 0) for client in range(problem.customers))
        self.longest_direct_trip = max(route.duration() for route in direct_trips)
        self.found: list[tuple[int, int, list[list[int]]]] = []
        self.start: list[list[int]] | None = None

    @property
    def share_used(self) -> float:
        return (time.perf_counter() - self._started) / self._time_limit

    @property
    def least_makespan(self) -> int:
        return min(makespan for _, makespan, _ in self.found)

    def run(self, limit: int | None, ends: float, until_feasible: bool = False) -> Iterator[list[list[int]]]:
        """Minimise the distance under a limit on duration, until the share `ends` of the time limit is used.

        The run starts from the routes in `start`, if there are any, and leaves its best solution there for the next.
        """
        import pyvrp

        data, bests = self._data, []
        if limit is not None:
            data = data.replace(vehicle_types=[data.vehicle_type(0).replace(shift_duration=limit)])

        class Collector(pyvrp.IteratedLocalSearchCallbacks):
            def on_best(self, best: Any) -> None:
                if best.is_feasible():
                    bests.append(best)

        def should_stop(best_cost: int) -> bool:
            return self.share_used >= ends or (until_feasible and bool(bests))

        parameters = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=Collector()))
        start = pyvrp.Solution(data, self.start) if self.start else None
        best = pyvrp.solve(data, should_stop, self._seed, False, params=parameters, initial_solution=start).best
        self.start = _clients(best)
        for solution in bests or [best]:
            if solution.is_feasible():
                routes = _clients(solution)
                self.found.append((solution.distance(), max(route.duration() for route in solution.routes()), routes))
                yield [[client + 1 for client in route] for route in routes]


def _clients(solution: Any) -> list[list[int]]:
    """Return the routes as lists of PyVRP's clients, which are numbered from 0."""
    return [[stop.idx for stop in route if stop.is_client()] for route in solution.routes()]
