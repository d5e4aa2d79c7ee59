"""An adapter that makes PyVRP minimise the vehicles first. For distance alone, use the bundled `solver=pyvrp`.

This file's code is part of the identity of published trials, so only its comments and docstrings may change.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module, metadata
from typing import Any

from veabc import Problem
from veabc.solvers.pyvrp import as_pyvrp, capped

# Reducing the fleet ends at this share of the time limit, unless no feasible solution is known by then.
FLEET_SHARE = 0.5


@dataclass
class PyvrpFleet:
    """PyVRP as a solver that minimises the vehicles, and then the distance."""

    time_limit: float = 5.0

    @property
    def version(self) -> str:
        return metadata.version("pyvrp")

    def prepare(self) -> None:
        import_module("pyvrp")

    def solve(self, problem: Problem, seed: int) -> Iterator[list[list[int]]]:
        """Remove vehicles while a feasible solution is found, and then minimise the distance with the smallest fleet.

        The first phase works like `pyvrp.minimise_fleet`, which cannot be used because it returns no routes.
        """
        import pyvrp
        from pyvrp.stop import FirstFeasible, MultipleCriteria

        started, data, best = time.perf_counter(), as_pyvrp(problem), None

        def after(share: float) -> Any:
            return lambda _: time.perf_counter() >= started + share * self.time_limit

        fleet = problem.fleet or problem.customers
        while fleet and fleet * problem.capacity >= problem.demand.sum():
            stop = MultipleCriteria([FirstFeasible(), after(FLEET_SHARE if best else 1)])
            found = pyvrp.solve(capped(data, fleet), stop, seed, collect_stats=False).best
            if not found.is_feasible():
                break
            best, fleet = _clients(found), found.num_routes() - 1
        if best:
            data = capped(data, len(best))
            start = pyvrp.Solution(data, best)
            found = pyvrp.solve(data, after(1), seed, collect_stats=False, initial_solution=start).best
            yield [[client + 1 for client in route] for route in _clients(found)]


def _clients(solution: Any) -> list[list[int]]:
    """Return the routes as lists of PyVRP's clients, which are numbered from 0."""
    return [[stop.idx for stop in route if stop.is_client()] for route in solution.routes()]
