"""An adapter for commiv's ruin-and-recreate search, which shares its time among `runs` runs with different seeds.

With `vehicles_first`, it puts a penalty on each vehicle, or uses commiv's own `fleet_min`. A `paced` run gets as many
iterations as fit its time. Any other takes commiv's default number, and is repeated while time is left.

This file's code is part of the identity of published trials, so only its comments and docstrings may change.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module, metadata

import numpy as np
from whole_numbers import in_whole_numbers, vehicle_cost

from veabc import Problem

FIRST_ITERATIONS = 2000
# commiv's annealing cools by iterations and not by time. So its speed is first measured in ever longer runs, until one
# takes this share of the time limit.
PACING_SHARE = 0.02
# A run is planned to fill the first share of its time. None starts once only the second share of the limit is left.
USED_SHARE, UNUSED_SHARE = 0.97, 0.04


@dataclass
class Commiv:
    """commiv as a solver. solver/commiv.yaml explains each parameter."""

    time_limit: float = 5.0
    vehicles_first: bool = False
    fleet_min: bool = False
    paced: bool = True
    runs: int = 1

    @property
    def version(self) -> str:
        return metadata.version("commiv")

    def prepare(self) -> None:
        import_module("commiv")

    def solve(self, problem: Problem, seed: int) -> Iterator[list[list[int]]]:
        """Yield the routes of each run, including the short ones that measure the speed."""
        import commiv

        if not np.array_equal(problem.distance, problem.travel_time):
            raise ValueError("commiv has one matrix for both distance and time")
        deadline, whole = time.perf_counter() + self.time_limit, in_whole_numbers(problem)
        data = whole.travel_time, whole.demand, whole.capacity, whole.ready, whole.due, whole.service
        saving = {"fleet_min": True} if self.fleet_min else {"veh_penalty": vehicle_cost(whole)}
        options, iterations = saving if self.vehicles_first else {}, FIRST_ITERATIONS
        while (left := deadline - (started := time.perf_counter())) > UNUSED_SHARE * self.time_limit:
            # Zero asks for commiv's default number of iterations.
            budget = {"iters": iterations if self.paced else 0, "wall_ms": max(1, int(1000 * left))}
            yield commiv.solve_vrptw(*data, seed=seed, **budget, **options).routes
            seconds, seed = time.perf_counter() - started, seed + 2**32
            wanted = USED_SHARE * min(left - seconds, self.time_limit / self.runs)
            knows_pace = seconds >= PACING_SHARE * self.time_limit
            iterations = max(1, int(iterations * wanted / seconds)) if knows_pace else 3 * iterations
