"""A problem in whole numbers, so that sums are exact and a move's cost never drifts.

Distances, times and loads each get the smallest power of ten that makes them whole: 10 under trunc1. Where none
does, twelve digits are kept, and times and loads are rounded to the safe side.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from veabc.problem.problem import OPENING, Problem, latest_starts

DEPOT = 0

# No scaled arc, time or load is larger, which leaves a 64-bit sum room for a million of them.
LARGEST = 10**12
UNLIMITED = 2**60
_FLOAT_NOISE = 1e-14


class Scaled(NamedTuple):
    """Times count from the depot's opening. A scale is the number of units in one of the problem's own.

    `due` includes the lateness that is allowed, and `on_time` does not.
    """

    distance: np.ndarray
    travel_time: np.ndarray
    demand: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    capacity: int
    distance_scale: float
    time_scale: float
    load_scale: float
    on_time: np.ndarray
    max_duration: int
    leaves_at_opening: bool


def scale(problem: Problem, largest: int = LARGEST) -> Scaled:
    opening = problem.ready[DEPOT]
    ready = np.maximum(problem.ready - opening, 0)
    # No route ends after the horizon, and none carries more than all the demand, so larger bounds say nothing.
    horizon = math.ceil(ready.max() + problem.service.sum() + problem.travel_time.max(axis=1).sum()) + 1
    due, on_time = np.minimum(np.array([latest_starts(problem), problem.due]) - opening, horizon)
    limit = np.array([min(horizon, horizon if problem.max_duration is None else problem.max_duration)])
    capacity = np.array([min(problem.capacity, math.ceil(problem.demand.sum()) + 1)])

    distance_scale, distances_whole = _best_scale(_blocks(problem.distance), largest)
    time_scale, _ = _best_scale([*_blocks(problem.travel_time), ready, due, on_time, problem.service], largest)
    load_scale, _ = _best_scale([problem.demand, capacity], largest)

    distance = _whole(problem.distance, distance_scale, np.rint)
    if problem.travel_time is problem.distance and distances_whole and time_scale == distance_scale:
        travel_time = distance
    else:
        travel_time = _whole(problem.travel_time, time_scale, np.ceil)
    for matrix in (distance, travel_time):
        np.fill_diagonal(matrix, 0)
    ready, service = _whole(np.array([ready, problem.service]), time_scale, np.ceil)
    due, on_time = _whole(np.array([due, on_time]), time_scale, np.floor)
    demand = _whole(problem.demand, load_scale, np.ceil)
    whole_capacity = int(_whole(capacity, load_scale, np.floor)[0])

    # Rounding to the safe side must not shut out a customer whom one vehicle can only just serve.
    direct_start = np.maximum(travel_time[DEPOT], ready)
    due = np.maximum(due, direct_start)
    due[DEPOT] = max(due[DEPOT], (direct_start + service + travel_time[:, DEPOT]).max())
    demand = np.minimum(demand, whole_capacity)
    on_time = on_time if problem.max_lateness else due
    on_time[DEPOT], leaves_at_opening, max_duration = due[DEPOT], problem.departure == OPENING, UNLIMITED
    if problem.max_duration is not None:
        alone = (direct_start if leaves_at_opening else travel_time[DEPOT]) + service + travel_time[:, DEPOT]
        max_duration = int(max(_whole(limit, time_scale, np.floor)[0], alone.max()))
    scales, rules = (distance_scale, time_scale, load_scale), (on_time, max_duration, leaves_at_opening)
    return Scaled(distance, travel_time, demand, ready, due, service, whole_capacity, *scales, *rules)


def smallest_problem() -> Problem:
    """Something to run the kernels on, so that they are compiled."""
    arcs, nothing = 1 - np.eye(3), np.zeros(3)
    return Problem(arcs, arcs, nothing, nothing, nothing + 9, nothing, 1.0, None, None)


def _best_scale(rows: list[np.ndarray], largest: int) -> tuple[float, bool]:
    """The scale, and whether it makes every value whole."""
    finest = math.floor(math.log10(largest / max(1.0, *(row.max() for row in rows))))
    digits = min(0, finest)
    for row in rows:
        while not _is_whole(row * 10.0**digits).all():
            if digits == finest:
                return 10.0**finest, False
            digits += 1
    return 10.0**digits, True


def _blocks(matrix: np.ndarray) -> list[np.ndarray]:
    """Views of a few rows each, so that work on a large matrix needs no second one."""
    return np.array_split(matrix, 1 + matrix.size // 50_000)


def _is_whole(values: np.ndarray) -> np.ndarray:
    return np.abs(values - np.rint(values)) <= _FLOAT_NOISE * np.abs(values)


def _whole(values: np.ndarray, factor: float, direction: Callable[..., np.ndarray]) -> np.ndarray:
    result = np.empty(values.shape, dtype=np.int64)
    for source, target in zip(_blocks(values), _blocks(result), strict=True):
        scaled = source * factor
        target[:] = np.where(_is_whole(scaled), np.rint(scaled), direction(scaled))
    return result
