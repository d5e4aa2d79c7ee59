"""Where distances and travel times come from: matrices, a plane or the globe, and a speed."""

import warnings
from pathlib import Path

import numpy as np

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.draft import Draft, Matrix, with_infinities
from veabc.problem.readers.matrices.companions import companions_of, files_beside, lists_latitude_first
from veabc.problem.readers.units import DEGREES, KILOMETRES, KILOMETRES_IN, MINUTES, SECONDS_IN, converted

COORDINATES = ("planar", DEGREES)
_TIMES = "--speed KMH or --travel-time FILE (instances.speed in a run, speed= in Python)"


def settle_travel(draft: Draft, matrices: dict[str, Matrix], coordinates: str | None, speed: float | None) -> None:
    """The matrices are in the order of the draft's stops."""
    length_unit = matrices["distance"].unit if "distance" in matrices else None
    if "distance" in matrices:
        draft.distance = matrices["distance"].values
    if "travel_time" in matrices:
        draft.travel_time, draft.pace = _in_the_stops_unit(draft, matrices["travel_time"]), None
    _settle_coordinates(draft, coordinates, has_speed=speed is not None)
    if "x" not in draft.columns and draft.distance is None:
        draft.distance, draft.travel_time = draft.travel_time, None
        is_timed = True
    else:
        is_timed = draft.travel_time is not None or draft.pace is not None
    if speed is not None:
        if "travel_time" in matrices or draft.travel_time is not None:
            raise InputError(f"{draft.origin} has a matrix of travel times, so a speed would have no effect")
        unit = length_unit if "distance" in matrices or draft.degrees else draft.length_unit
        draft.pace = _pace(draft, speed, unit or KILOMETRES)
    elif not is_timed and _has_windows(draft):
        _doubt_distance_as_time(draft, length_unit)


def _settle_coordinates(draft: Draft, coordinates: str | None, has_speed: bool) -> None:
    if "x" not in draft.columns:
        if coordinates == DEGREES:
            raise InputError(f"{draft.origin} has no coordinates that could be degrees")
        return
    x, y = draft.columns["x"], draft.columns["y"]
    is_stated = coordinates is not None or draft.length_unit in (DEGREES, *KILOMETRES_IN)
    is_doubtful = not is_stated and _look_like_degrees(x, y)
    is_by_road = draft.distance is not None and (has_speed or draft.travel_time is not None)
    if lists_latitude_first(draft.origin) and (coordinates == DEGREES or (is_doubtful and is_by_road)):
        draft.columns["x"], draft.columns["y"], coordinates, is_doubtful = y, x, DEGREES, False
    draft.degrees = (coordinates or draft.length_unit) == DEGREES
    if draft.length_unit == DEGREES:
        draft.length_unit = None
    if is_doubtful:
        beside = companions_of(Path(draft.origin), files_beside(Path(draft.origin))) if draft.distance is None else {}
        options = " ".join(f"--{kind.replace('_', '-')} {path}" for kind, path in beside.items())
        hint = f" For the matrices beside it, add {options}" if beside else ""
        warnings.warn(
            f"{draft.origin}: x and y look like degrees, but were taken as planar. If they are longitude and latitude, "
            f"say --coordinates degrees; if not, --coordinates planar (instances.coordinates in a run).{hint}",
            InputWarning,
            2,
        )


def _look_like_degrees(x: np.ndarray, y: np.ndarray) -> bool:
    """On the globe either way round, with fractions, and in a patch that is small for its distance from zero."""
    furthest = sorted([np.abs(x).max(), np.abs(y).max()])
    if not (furthest[0] <= 90 and furthest[1] <= 180):
        return False
    has_fractions = np.mean((x % 1 != 0) | (y % 1 != 0)) > 0.5
    spread = max(np.ptp(x), np.ptp(y))
    # A handful of points fall into such a patch by chance, unless it is also no larger than a country.
    return bool(has_fractions and np.hypot(x.mean(), y.mean()) > 1.5 * spread and (spread < 15 or len(x) > 10))


def _in_the_stops_unit(draft: Draft, matrix: Matrix) -> np.ndarray:
    values, unit = matrix.values, draft.time_unit or MINUTES
    has_times = _has_windows(draft) or np.any(draft.columns.get("service", 0))
    if matrix.unit in (None, unit) or not has_times:
        return values
    if draft.time_unit not in SECONDS_IN or matrix.unit not in SECONDS_IN:
        raise InputError(
            f"{matrix.origin} is in {matrix.unit}, and the times of {draft.origin} are in "
            f"{draft.time_unit or 'no stated unit'}. Give both one of {', '.join(SECONDS_IN)}, as in 'due (s)'."
        )
    return converted(values, str(matrix.unit), unit)


def _pace(draft: Draft, speed: float, length_unit: str) -> float:
    time_unit = draft.time_unit or MINUTES
    for unit, known in ((length_unit, KILOMETRES_IN), (time_unit, SECONDS_IN)):
        if unit not in known:
            raise InputError(f"{draft.origin} counts in {unit}, and a speed needs one of {', '.join(known)}")
    return 3600 / SECONDS_IN[time_unit] * KILOMETRES_IN[length_unit] / speed


def _has_windows(draft: Draft) -> bool:
    ready, due = draft.columns.get("ready", np.zeros(1)), draft.columns.get("due", np.full(1, np.inf))
    return bool(np.isfinite(with_infinities(due)).any() or (ready > ready[0]).any())


def _doubt_distance_as_time(draft: Draft, matrix_unit: str | None) -> None:
    if draft.degrees:
        raise InputError(
            f"{draft.origin} has time windows and places in degrees, but nothing says how long a drive takes. "
            f"Give {_TIMES}."
        )
    if draft.time_unit not in (None, MINUTES) or matrix_unit not in (None, MINUTES):
        warnings.warn(
            f"{draft.origin}: each distance{f' in {matrix_unit}' if matrix_unit else ''} was also taken as the travel "
            f"time{f' in {draft.time_unit}' if draft.time_unit else ''}. If that is wrong, give {_TIMES}.",
            InputWarning,
            2,
        )
