"""Scaling a problem for commiv, OR-Tools and VROOM, each of which takes only whole numbers.

This file's code is part of the identity of published trials, so only its comments and docstrings may change.
"""

from dataclasses import replace

import numpy as np

from veabc import Problem

# Tenths are exact under trunc1. Other problems are scaled to thousandths, with times rounded to the safe side.
SCALES = (10, 1000)
NOISE = 1e-6


def in_whole_numbers(problem: Problem) -> Problem:
    """Return the problem scaled to whole numbers, with finite due times, a finite capacity and a stated fleet."""
    times = [problem.distance, problem.travel_time, problem.ready, problem.service]
    scale = next((scale for scale in SCALES if all(_is_whole(values * scale) for values in times)), SCALES[-1])
    load_scale = 1 if _is_whole(problem.demand) else SCALES[-1]
    horizon = problem.ready.max() + problem.service.sum() + problem.travel_time.max(axis=1).sum()
    return replace(
        problem,
        distance=np.rint(problem.distance * scale).astype(np.int64),
        travel_time=_up(problem.travel_time * scale),
        ready=_up(problem.ready * scale),
        due=-_up(-np.minimum(problem.due, horizon) * scale),
        service=_up(problem.service * scale),
        demand=_up(problem.demand * load_scale),
        capacity=int(min(problem.capacity, problem.demand.sum() + 1) * load_scale + NOISE),
        fleet=problem.fleet or problem.customers,
    )


def vehicle_cost(whole: Problem) -> int:
    """Return a fixed cost for a vehicle, which is a tenth of the distance of serving every customer alone.

    In practice that is more than the distance that is added by using one vehicle fewer.
    """
    return int(whole.distance[0].sum() + whole.distance[:, 0].sum()) // 10 + 1


def _is_whole(values: np.ndarray) -> bool:
    return bool(np.abs(values - np.rint(values)).max() < NOISE)


def _up(values: np.ndarray) -> np.ndarray:
    return np.ceil(values - NOISE).astype(np.int64)
