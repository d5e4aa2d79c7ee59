"""A problem scaled to whole numbers, so that sums are exact and adding up the costs of moves gathers no error.

Distances, times and loads are each multiplied by the smallest power of ten that makes them whole, which is 10 under
trunc1. If no power does, twelve digits are kept. Times and loads are then rounded to the safe side, so that what is
feasible in whole numbers is also feasible in the original problem. A direct trip to any customer stays feasible.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from veabc.problem.problem import OPENING, Problem, latest_starts

DEPOT = 0

# No scaled distance, time or load is larger than this, so a sum of a million of them fits in 64 bits.
LARGEST = 10**12
# This is the value of `Scaled.max_duration` if the problem has no such constraint.
UNLIMITED = 2**60
# These absorb the error of adding floats. The checker allows as much.
ABSOLUTE_TOLERANCE = 1e-6
RELATIVE_TOLERANCE = 1e-12
# A value counts as whole if its relative distance from a whole number is at most this.
_FLOAT_NOISE = 1e-14


class Scaled(NamedTuple):
    """A `Problem` in whole numbers, with times counted from the depot's opening. Index 0 of each array is the depot.

    Attributes:
        distance: The matrix of distances.
        travel_time: The matrix of travel times, which may be the same array as `distance`.
        demand: Each node's demand.
        ready: The earliest start of service at each node.
        due: The latest feasible start of service at each node, which includes any lateness that is allowed.
        service: Each node's service time.
        capacity: The capacity of a vehicle.
        distance_scale: The number of scaled units in one of the problem's units of distance.
        time_scale: The number of scaled units in one of its units of time.
        load_scale: The number of scaled units in one of its units of demand.
        on_time: The latest start of service at each node that does not count as late.
        max_duration: The longest that a route may take, or UNLIMITED.
        leaves_at_opening: Whether vehicles must leave when the depot opens.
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
    """Return the problem in whole numbers, with scales that keep its distances, times and loads within `largest`."""
    opening = problem.ready[DEPOT]
    ready = np.maximum(problem.ready - opening, 0)
    # No route ends after the horizon or carries more than the total demand. Larger bounds, which may be infinite, are
    # cut down to those.
    horizon = math.ceil(ready.max() + problem.service.sum() + problem.travel_time.max(axis=1).sum()) + 1
    due = np.minimum(latest_starts(problem) - opening, horizon)
    on_time = np.minimum(problem.due - opening, horizon)
    capacity = np.array([min(problem.capacity, math.ceil(problem.demand.sum()) + 1)])

    distance_scale, distances_are_whole = _best_scale(_blocks(problem.distance), largest)
    time_scale, _ = _best_scale([*_blocks(problem.travel_time), ready, due, on_time, problem.service], largest)
    load_scale, _ = _best_scale([problem.demand, capacity], largest)

    distance = _to_whole(problem.distance, distance_scale, np.rint)
    if problem.travel_time is problem.distance and distances_are_whole and time_scale == distance_scale:
        travel_time = distance
    else:
        travel_time = _to_whole(problem.travel_time, time_scale, np.ceil)
    for matrix in (distance, travel_time):
        np.fill_diagonal(matrix, 0)
    ready = _to_whole(ready, time_scale, np.ceil)
    service = _to_whole(problem.service, time_scale, np.ceil)
    due = _to_whole(due, time_scale, np.floor)
    on_time = _to_whole(on_time, time_scale, np.floor)
    demand = _to_whole(problem.demand, load_scale, np.ceil)
    whole_capacity = int(_to_whole(capacity, load_scale, np.floor)[0])

    # Rounding to the safe side must not exclude a customer whom a direct trip can only just serve. So each bound is
    # relaxed as far as such a trip needs, and `_with_safe_limits` keeps all other routes from gaining by that.
    direct_start = np.maximum(travel_time[DEPOT], ready)
    due = np.maximum(due, direct_start)
    due[DEPOT] = max(due[DEPOT], (direct_start + service + travel_time[:, DEPOT]).max())
    demand = np.minimum(demand, whole_capacity)
    if not problem.max_lateness:
        on_time = due
    on_time[DEPOT] = due[DEPOT]
    leaves_at_opening = problem.departure == OPENING
    max_duration = UNLIMITED
    if problem.max_duration is not None:
        outward = direct_start if leaves_at_opening else travel_time[DEPOT]
        direct_durations = outward + service + travel_time[:, DEPOT]
        limit = _to_whole(np.array([min(horizon, problem.max_duration)]), time_scale, np.floor)[0]
        max_duration = int(max(limit, direct_durations.max()))
    relaxed = Scaled(
        distance=distance,
        travel_time=travel_time,
        demand=demand,
        ready=ready,
        due=due,
        service=service,
        capacity=whole_capacity,
        distance_scale=distance_scale,
        time_scale=time_scale,
        load_scale=load_scale,
        on_time=on_time,
        max_duration=max_duration,
        leaves_at_opening=leaves_at_opening,
    )
    return _with_safe_limits(relaxed, problem, horizon)


def _with_safe_limits(relaxed: Scaled, problem: Problem, horizon: int) -> Scaled:
    """Return a scaled problem in which only direct trips gain by limits that were relaxed for them.

    Nothing changes unless a limit was relaxed by more than the checker's tolerance, which takes a scaled unit of time
    of about that size or more.
    """
    factor, opening = relaxed.time_scale, problem.ready[DEPOT]
    tolerated = np.minimum(latest_starts(problem) - opening, horizon) + ABSOLUTE_TOLERANCE
    latest = _to_whole(tolerated, factor, np.floor)
    direct_start = np.maximum(relaxed.travel_time[DEPOT], relaxed.ready)
    way_back = relaxed.service + relaxed.travel_time[:, DEPOT]

    # The depot's closing time and the longest duration bind all routes, so they cannot stay relaxed. Instead, the way
    # back from a customer is shortened by as much as its direct trip overruns them.
    closing = min(relaxed.due[DEPOT], latest[DEPOT])
    overrun = np.maximum(direct_start + way_back - closing, 0)
    max_duration = relaxed.max_duration
    must_be_first = np.zeros(len(overrun), dtype=bool)
    if problem.max_duration is not None:
        limit = _to_whole(np.array([min(horizon, problem.max_duration) + ABSOLUTE_TOLERANCE]), factor, np.floor)[0]
        if relaxed.leaves_at_opening:
            direct_duration = direct_start + way_back
        else:
            # A route that waits seems shorter than it is if its way back is shortened, or if a ready time that was
            # rounded up delays its departure. The limit leaves room for both. A direct trip that overruns even that
            # limit is shortened further, so no other customer may come first.
            limit -= overrun.max() + (not _is_whole(np.maximum(problem.ready - opening, 0) * factor).all())
            direct_duration = relaxed.travel_time[DEPOT] + way_back
            must_be_first = direct_duration > limit
        max_duration = min(max_duration, int(limit))
        overrun = np.maximum(overrun, direct_duration - max_duration)
    overrun[DEPOT] = 0

    # A vehicle that comes from another customer is held up by as much as it could gain, there or on the way back.
    gain = np.maximum(overrun, np.where(relaxed.due > latest, relaxed.due - tolerated * factor, 0))
    travel_time = relaxed.travel_time.copy() if gain[1:].any() else relaxed.travel_time
    for customer in 1 + np.flatnonzero(gain[1:]):
        delayed = _to_whole(problem.travel_time[1:, customer] * factor + gain[customer], 1, np.ceil)
        travel_time[1:, customer] = relaxed.due.max() + 1 if must_be_first[customer] else delayed
        travel_time[customer, customer] = 0
    # If a way back is too short to be shortened so far, all the others and both limits are lengthened instead.
    shift = int((overrun - travel_time[:, DEPOT]).max())
    if overrun.any():
        travel_time[1:, DEPOT] += shift - overrun[1:]
    due, on_time = (np.append(closing + shift, limits[1:]) for limits in (relaxed.due, relaxed.on_time))
    max_duration = min(max_duration + shift, UNLIMITED)
    return relaxed._replace(travel_time=travel_time, due=due, on_time=on_time, max_duration=max_duration)


def smallest_problem() -> Problem:
    """Return a problem with two customers, on which a solver runs its kernels in order to have them compiled."""
    arcs = 1 - np.eye(3)
    zeros = np.zeros(3)
    return Problem(
        distance=arcs,
        travel_time=arcs,
        demand=zeros,
        ready=zeros,
        due=np.full(3, 9.0),
        service=zeros,
        capacity=1.0,
        fleet=None,
        coordinates=None,
    )


def _best_scale(arrays: list[np.ndarray], largest: int) -> tuple[float, bool]:
    """Return the power of ten by which to scale these arrays, and whether it makes every value whole."""
    most_digits = math.floor(math.log10(largest / max(1.0, *(array.max() for array in arrays))))
    digits = min(0, most_digits)
    for array in arrays:
        while not _is_whole(array * 10.0**digits).all():
            if digits == most_digits:
                return 10.0**most_digits, False
            digits += 1
    return 10.0**digits, True


def _blocks(matrix: np.ndarray) -> list[np.ndarray]:
    """Split a matrix into views of a few rows each, so that work on a large one needs no copy of its full size."""
    return np.array_split(matrix, 1 + matrix.size // 50_000)


def _is_whole(values: np.ndarray) -> np.ndarray:
    return np.abs(values - np.rint(values)) <= _FLOAT_NOISE * np.abs(values)


def _to_whole(values: np.ndarray, factor: float, rounding: Callable[..., np.ndarray]) -> np.ndarray:
    """Return `values * factor` as integers. `rounding` applies only to those that are not whole up to float noise."""
    result = np.empty(values.shape, dtype=np.int64)
    for source, target in zip(_blocks(values), _blocks(result), strict=True):
        scaled = source * factor
        target[:] = np.where(_is_whole(scaled), np.rint(scaled), rounding(scaled))
    return result
