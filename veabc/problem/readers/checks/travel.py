"""Decide where a draft's distances and travel times come from: matrices, planar or geographic coordinates, a speed."""

import warnings
from pathlib import Path

import numpy as np

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.draft import Draft, Matrix, restore_infinities
from veabc.problem.readers.matrices.companions import companions_of, lists_latitude_first, possible_matrices_beside
from veabc.problem.readers.options import flag_of
from veabc.problem.readers.units import DEGREES, KILOMETRES, KILOMETRES_IN, MINUTES, SECONDS_IN, convert_times

_TRAVEL_TIME_OPTIONS = "--speed KMH or --travel-time FILE (instances.speed in a run, speed= in Python)"


def add_travel(draft: Draft, matrices: dict[str, Matrix], coordinates: str | None, speed: float | None) -> None:
    """Set the draft's matrices, its kind of coordinates and its pace, which is the travel time per unit of distance.

    The matrices must be in the order of the draft's stops. `coordinates` and `speed` are the user's options.
    """
    matrix_unit = None
    if "distance" in matrices:
        draft.distance = matrices["distance"].values
        matrix_unit = matrices["distance"].unit
    if "travel_time" in matrices:
        draft.travel_time = _in_time_unit_of_stops(draft, matrices["travel_time"])
        draft.pace = None
    _decide_planar_or_degrees(draft, coordinates, has_speed=speed is not None)
    if "x" not in draft.columns and draft.distance is None:
        # The travel times then serve as the distances too.
        draft.distance = draft.travel_time
        draft.travel_time = None
        has_travel_times = True
    else:
        has_travel_times = draft.travel_time is not None or draft.pace is not None
    if speed is not None:
        if "travel_time" in matrices or draft.travel_time is not None:
            raise InputError(f"{draft.origin} has a matrix of travel times, so a speed would have no effect")
        length_unit = matrix_unit if "distance" in matrices or draft.degrees else draft.length_unit
        draft.pace = _pace(draft, speed, length_unit or KILOMETRES)
    elif not has_travel_times and _has_windows(draft):
        _check_distance_as_travel_time(draft, matrix_unit)


def _decide_planar_or_degrees(draft: Draft, coordinates: str | None, has_speed: bool) -> None:
    if "x" not in draft.columns:
        if coordinates == DEGREES:
            raise InputError(f"{draft.origin} has no coordinates that could be degrees")
        return
    x, y = draft.columns["x"], draft.columns["y"]
    is_stated = coordinates is not None or draft.length_unit in (DEGREES, *KILOMETRES_IN)
    may_be_degrees = not is_stated and _look_like_degrees(x, y)
    has_road_data = draft.distance is not None and (has_speed or draft.travel_time is not None)
    if lists_latitude_first(draft.origin) and (coordinates == DEGREES or (may_be_degrees and has_road_data)):
        draft.columns["x"], draft.columns["y"] = y, x
        coordinates = DEGREES
    elif may_be_degrees:
        _warn_of_degrees(draft)
    draft.degrees = (coordinates or draft.length_unit) == DEGREES
    if draft.length_unit == DEGREES:
        draft.length_unit = None


def _warn_of_degrees(draft: Draft) -> None:
    message = (
        f"{draft.origin}: x and y look like degrees, but were taken as planar. If they are longitude and latitude, "
        "say --coordinates degrees; if not, --coordinates planar (instances.coordinates in a run)."
    )
    path = Path(draft.origin)
    if draft.distance is None and (matrices := companions_of(path, possible_matrices_beside(path))):
        flags = " ".join(f"{flag_of(kind)} {matrix}" for kind, matrix in matrices.items())
        message += f" For the matrices beside it, add {flags}"
    warnings.warn(message, InputWarning, 2)


def _look_like_degrees(x: np.ndarray, y: np.ndarray) -> bool:
    """Return whether the points could be on the globe, mostly have decimals, and cluster far from the point 0, 0."""
    # Either axis may be the latitude.
    smaller_extent, larger_extent = sorted([np.abs(x).max(), np.abs(y).max()])
    if not (smaller_extent <= 90 and larger_extent <= 180):
        return False
    has_decimals = np.mean((x % 1 != 0) | (y % 1 != 0)) > 0.5
    spread = max(np.ptp(x), np.ptp(y))
    is_far_from_zero = np.hypot(x.mean(), y.mean()) > 1.5 * spread
    # A handful of points may cluster by chance, so they count only if the cluster is no larger than a country.
    return bool(has_decimals and is_far_from_zero and (spread < 15 or len(x) > 10))


def _in_time_unit_of_stops(draft: Draft, matrix: Matrix) -> np.ndarray:
    unit = draft.time_unit or MINUTES
    stops_have_times = _has_windows(draft) or np.any(draft.columns.get("service", 0))
    if matrix.unit in (None, unit) or not stops_have_times:
        return matrix.values
    if draft.time_unit not in SECONDS_IN or matrix.unit not in SECONDS_IN:
        raise InputError(
            f"{matrix.origin} is in {matrix.unit}, and the times of {draft.origin} are in "
            f"{draft.time_unit or 'no stated unit'}. Give both one of {', '.join(SECONDS_IN)}, as in 'due (s)'."
        )
    return convert_times(matrix.values, str(matrix.unit), unit)


def _pace(draft: Draft, speed: float, length_unit: str) -> float:
    """Return the travel time per `length_unit`, in the draft's unit of time, at a speed in km/h."""
    time_unit = draft.time_unit or MINUTES
    for unit, known in ((length_unit, KILOMETRES_IN), (time_unit, SECONDS_IN)):
        if unit not in known:
            raise InputError(f"{draft.origin} counts in {unit}, and a speed needs one of {', '.join(known)}")
    return 3600 / SECONDS_IN[time_unit] * KILOMETRES_IN[length_unit] / speed


def _has_windows(draft: Draft) -> bool:
    ready = draft.columns.get("ready", np.zeros(1))
    due = draft.columns.get("due", np.full(1, np.inf))
    return bool(np.isfinite(restore_infinities(due)).any() or (ready > ready[0]).any())


def _check_distance_as_travel_time(draft: Draft, matrix_unit: str | None) -> None:
    """Refuse to take great-circle distances as travel times, and warn if stated units speak against it."""
    if draft.degrees:
        raise InputError(
            f"{draft.origin} has time windows and places in degrees, but nothing says how long a drive takes. "
            f"Give {_TRAVEL_TIME_OPTIONS}."
        )
    if draft.time_unit not in (None, MINUTES) or matrix_unit not in (None, MINUTES):
        distance = f"distance in {matrix_unit}" if matrix_unit else "distance"
        travel_time = f"travel time in {draft.time_unit}" if draft.time_unit else "travel time"
        warnings.warn(
            f"{draft.origin}: each {distance} was also taken as the {travel_time}. "
            f"If that is wrong, give {_TRAVEL_TIME_OPTIONS}.",
            InputWarning,
            2,
        )
