"""Warn of values that are valid but probably a mistake, such as a misplaced stop or times in the wrong unit."""

import warnings

import numpy as np

from veabc.errors import InputWarning
from veabc.problem.globe import flat_km
from veabc.problem.readers.draft import Draft, restore_infinities
from veabc.problem.readers.units import SECONDS_IN, TIME_UNIT_HINT
from veabc.wording import listed

# A stop is an outlier if it is this many times as far from the centre of the stops as the median stop is.
_OUTLIER_FACTOR = 40
# On the globe, an outlier is also at least this far away.
_OUTLIER_KM = 150
HOURS_IN_TWO_DAYS = 48
_MINUTES_IN_TWO_DAYS = 2880
_SECONDS_IN_TWO_DAYS = 172_800
# The range of plausible speeds, measured along a straight line.
_MIN_KMH = 2
_MAX_KMH = 250
# A plausible working day is at most this many times as long as the longest trip from the depot.
_MAX_TRIPS_IN_A_DAY = 150


def warn_of_implausible_values(draft: Draft) -> None:
    """Give an InputWarning for each sign of a mistake in the draft. The draft is not changed."""
    for warning in (_outlier_warning(draft), _window_unit_warning(draft), _speed_warning(draft)):
        if warning:
            warnings.warn(f"{draft.origin}: {warning}", InputWarning, 2)


def _planar_coordinates(draft: Draft) -> np.ndarray:
    coordinates = np.column_stack([draft.columns["x"], draft.columns["y"]])
    return flat_km(coordinates) if draft.degrees else coordinates


def _outlier_warning(draft: Draft) -> str | None:
    if "x" not in draft.columns or draft.distance is not None or len(draft.ids) < (2 if draft.degrees else 3):
        return None
    x, y = draft.columns["x"], draft.columns["y"]
    points = _planar_coordinates(draft)
    from_centre = np.hypot(*(points - np.median(points, axis=0)).T)
    is_outlier = from_centre > _OUTLIER_FACTOR * np.median(from_centre)
    cause = "Are the coordinates right?"
    if draft.degrees:
        is_at_zero = (x == 0) & (y == 0)
        is_outlier = (is_outlier | is_at_zero) & (from_centre > _OUTLIER_KM)
        if (is_outlier & is_at_zero).any():
            cause = "An address that was not found often ends up at 0, 0."
    elif np.median(from_centre) == 0 or is_outlier.sum() > max(1, len(points) / 5):
        # Most stops are at one point, or so many are far away that they are probably meant to be.
        return None
    outliers = [f"id {draft.ids[node]} at {x[node]:g}, {y[node]:g}" for node in np.flatnonzero(is_outlier)]
    return f"far from all the other stops: {listed(outliers, most=3)}. {cause}" if outliers else None


def _window_bounds(draft: Draft) -> np.ndarray:
    """Return the ready and due times that are finite and above zero."""
    times = restore_infinities(np.concatenate([draft.columns.get(name, np.zeros(1)) for name in ("ready", "due")]))
    return times[np.isfinite(times) & (times > 0)]


def _apparent_unit(times: np.ndarray, latest_opening: float) -> str | None:
    """Return "seconds" or "hours" if the windows' times are too large or too small to be minutes, and else None."""
    # A large due time alone may only stand for "no deadline", so it counts only if all times are multiples of 60.
    is_too_large = latest_opening > _MINUTES_IN_TWO_DAYS or (
        times.max() > _MINUTES_IN_TWO_DAYS and not (times % 60).any()
    )
    is_unix_time = 1e9 < latest_opening < 1e10
    if (is_too_large and times.max() <= _SECONDS_IN_TWO_DAYS) or is_unix_time:
        return "seconds"
    return "hours" if times.max() <= HOURS_IN_TWO_DAYS else None


def _window_unit_warning(draft: Draft) -> str | None:
    """Return a warning if windows without a unit do not fit the travel times from a speed or a time matrix."""
    if draft.time_unit is not None or not len(times := _window_bounds(draft)):
        return None
    ready = draft.columns.get("ready", np.zeros(1))
    unit = _apparent_unit(times, ready.max())
    were_taken = f"the windows, from {times.min():.12g} to {times.max():.12g}, were taken"
    if draft.pace is not None:
        advice = f"If they are {unit}, say --time-unit {unit}; if not, --time-unit minutes {TIME_UNIT_HINT}."
        return f"{were_taken} as minutes, as the trips are. {advice}" if unit else None
    if draft.travel_time is None:
        return None
    day_length = np.ptp(times if unit == "seconds" else ready)
    is_day_too_long = 0 < _MAX_TRIPS_IN_A_DAY * _longest_trip_from_depot(draft.travel_time) < day_length
    if not (is_day_too_long or _implausible_speed(draft, unit)):
        return None
    return (
        f"{were_taken} to be in the unit of the travel times. If they are not, state both units, as in 'due (s)' and "
        "`minutes` in the matrix's corner."
    )


def _speed_warning(draft: Draft) -> str | None:
    if not (speed := _implausible_speed(draft, draft.time_unit)):
        return None
    return (
        f"the travel times were taken as {draft.time_unit}, which makes {speed:.2g} km/h. If they are in another unit, "
        "write that in the matrix's corner, such as `seconds`."
    )


def _implausible_speed(draft: Draft, unit: str | None) -> float | None:
    """Return the median speed from the depot in km/h, with the travel times in `unit`, or None if it is plausible."""
    if not draft.degrees or draft.travel_time is None or unit not in SECONDS_IN:
        return None
    times = draft.travel_time[0]
    points = _planar_coordinates(draft)
    km = np.hypot(*(points - points[0]).T)
    is_usable = np.isfinite(times) & (times > 0) & (times < 2**31 - 1) & (km > 0.5)
    if not is_usable.any():
        return None
    speed = float(np.median(km[is_usable] / times[is_usable])) * 3600 / SECONDS_IN[unit]
    return None if _MIN_KMH <= speed <= _MAX_KMH else speed


def _longest_trip_from_depot(travel_time: np.ndarray) -> float:
    times = restore_infinities(travel_time[0].copy())
    return times[np.isfinite(times)].max(initial=0)
