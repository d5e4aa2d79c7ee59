"""An adapter for VROOM, through pyvroom. Its `exploration` level, from 0 to 5, shares the time among 4 to 32 searches.

This file's code is part of the identity of published trials, so only its comments and docstrings may change.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from importlib import import_module, metadata
from typing import Any

import numpy as np
from whole_numbers import in_whole_numbers, vehicle_cost

from veabc import Problem

# VROOM overruns its timeout by a few per cent, so it is given only this share of the time that is left.
TIMEOUT_SHARE = 0.96


@dataclass
class Vroom:
    """VROOM as a solver. solver/vroom.yaml explains each parameter."""

    time_limit: float = 5.0
    vehicles_first: bool = False
    exploration: int = 5

    @property
    def version(self) -> str:
        return metadata.version("pyvroom")

    def prepare(self) -> None:
        import_module("vroom")

    def solve(self, problem: Problem, seed: int) -> Iterator[list[list[int]]]:
        """Yield the solution of each run of VROOM that serves every customer.

        VROOM takes no seed, and ends when its searches do. While time is left, it runs again on shuffled customers.
        """
        deadline, whole = time.perf_counter() + self.time_limit, in_whole_numbers(problem)
        order, random, last_seconds = np.arange(1, whole.customers + 1), np.random.default_rng(seed), 0.0
        # VROOM's construction cannot be cut short, so a further run starts only if half of the last run's time is left.
        while (left := deadline - (started := time.perf_counter())) > last_seconds / 2:
            found = self._model(whole, order).solve(
                self.exploration, nb_threads=1, timeout=timedelta(seconds=TIMEOUT_SHARE * left)
            )
            if not found.summary.unassigned:
                jobs = found.routes.query("type == 'job'")
                yield [route.tolist() for _, route in jobs.groupby("vehicle_id")["location_index"]]
            order, last_seconds = random.permutation(order), time.perf_counter() - started

    def _model(self, whole: Problem, order: np.ndarray) -> Any:
        import vroom

        model = vroom.Input()
        costs = vroom.VehicleCosts(fixed=vehicle_cost(whole) if self.vehicles_first else 0)
        model.set_durations_matrix("car", whole.travel_time)
        model.set_costs_matrix("car", whole.distance)
        windows = [vroom.TimeWindow(*window) for window in zip(whole.ready.tolist(), whole.due.tolist(), strict=True)]
        for number in range(whole.fleet or 0):
            model.add_vehicle(
                vroom.Vehicle(number, 0, 0, capacity=[whole.capacity], time_window=windows[0], costs=costs)
            )
        for node in order.tolist():
            service, delivery = int(whole.service[node]), [int(whole.demand[node])]
            model.add_job(
                vroom.Job(node, node, default_service=service, delivery=delivery, time_windows=[windows[node]])
            )
        return model
