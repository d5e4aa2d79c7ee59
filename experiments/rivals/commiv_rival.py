"""commiv's ruin and recreate, as so many `runs` with different seeds.

For `vehicles_first` it has a penalty on each vehicle, or its own `fleet_min`. A run that is not `paced` takes commiv's
usual count of iterations, and is repeated while time is left.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module, metadata

import numpy as np
from whole_numbers import in_whole_numbers, vehicle_cost

from veabc import Problem

FIRST_ITERATIONS = 2000
# Its annealing cools by the count of iterations, so short runs measure its pace, until one takes this share of time.
PACING_SHARE = 0.02
USED_SHARE, LAST_SCRAP = 0.97, 0.04


@dataclass
class Commiv:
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
        import commiv

        if not np.array_equal(problem.distance, problem.travel_time):
            raise ValueError("commiv has one matrix for both distance and time")
        deadline, whole = time.perf_counter() + self.time_limit, in_whole_numbers(problem)
        data = whole.travel_time, whole.demand, whole.capacity, whole.ready, whole.due, whole.service
        saving = {"fleet_min": True} if self.fleet_min else {"veh_penalty": vehicle_cost(whole)}
        options, iterations = saving if self.vehicles_first else {}, FIRST_ITERATIONS
        while (left := deadline - (started := time.perf_counter())) > LAST_SCRAP * self.time_limit:
            budget = {"iters": iterations * self.paced, "wall_ms": max(1, int(1000 * left))}
            yield commiv.solve_vrptw(*data, seed=seed, **budget, **options).routes
            seconds, seed = time.perf_counter() - started, seed + 2**32
            wanted = USED_SHARE * min(left - seconds, self.time_limit / self.runs)
            knows_pace = seconds >= PACING_SHARE * self.time_limit
            iterations = max(1, int(iterations * wanted / seconds)) if knows_pace else 3 * iterations
