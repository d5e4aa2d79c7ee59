"""What can be read as it stands, but is more likely a slip. Each gives a warning, and changes nothing."""

import warnings

import numpy as np

from veabc.errors import InputWarning
from veabc.problem.globe import flat_km
from veabc.problem.readers.draft import Draft, with_infinities
from veabc.problem.readers.units import SECONDS_IN, TIME_UNIT_OPTION
from veabc.wording import listed

# In times the median distance from the middle of the stops; and on the globe, no less than so many kilometres.
FAR, FAR_KM = 40, 150
HOURS_IN_TWO_DAYS, MINUTES_IN_TWO_DAYS, SECONDS_IN_TWO_DAYS = 48, 2880, 172_800
# As the crow flies, in km/h.
PLAUSIBLE_SPEEDS = (2, 250)
# Of the longest from the depot.
MOST_TRIPS_IN_A_DAY = 150


def doubt_the_reading(draft: Draft) -> None:
    for doubt in (_far_stops(draft), _scale_of_windows(draft), _speed_of_matrix(draft)):
        if doubt:
            warnings.warn(f"{draft.origin}: {doubt}", InputWarning, 2)


def _places(draft: Draft) -> np.ndarray:
    places = np.column_stack([draft.columns["x"], draft.columns["y"]])
    return flat_km(places) if draft.degrees else places


def _far_stops(draft: Draft) -> str | None:
    if "x" not in draft.columns or draft.distance is not None or len(draft.ids) < (2 if draft.degrees else 3):
        return None
    away = np.hypot(*((places := _places(draft)) - np.median(places, axis=0)).T)
    is_far = (away > FAR * np.median(away)) & (away > FAR_KM if draft.degrees else np.median(away) > 0)
    is_at_zero = (draft.columns["x"] == 0) & (draft.columns["y"] == 0) & draft.degrees & (away > FAR_KM)
    if not len(far := np.flatnonzero(is_far | is_at_zero)) or (len(far) > max(1, len(away) / 5) and not draft.degrees):
        return None
    where = [f"id {draft.ids[at]} at {draft.columns['x'][at]:g}, {draft.columns['y'][at]:g}" for at in far]
    cause = "An address that was not found often ends up at 0, 0." if is_at_zero.any() else "Are the coordinates right?"
    return f"far from all the other stops: {listed(where, most=3)}. {cause}"


def _window_times(draft: Draft) -> np.ndarray:
    times = with_infinities(np.concatenate([draft.columns.get(name, np.zeros(1)) for name in ("ready", "due")]))
    return times[np.isfinite(times) & (times > 0)]


def _apparent_unit(times: np.ndarray, latest_opening: float) -> str | None:
    """Of windows that state none, if their size does not suit minutes."""
    # A deadline alone may be any large number that stands for none.
    is_long = latest_opening > MINUTES_IN_TWO_DAYS or (times.max() > MINUTES_IN_TWO_DAYS and not (times % 60).any())
    if (is_long and times.max() <= SECONDS_IN_TWO_DAYS) or 1e9 < latest_opening < 1e10:
        return "seconds"
    return "hours" if times.max() <= HOURS_IN_TWO_DAYS else None


def _scale_of_windows(draft: Draft) -> str | None:
    """Only where the windows state no unit, and the trips come from a speed or a matrix of their own."""
    if draft.time_unit is not None or not len(times := _window_times(draft)):
        return None
    ready = draft.columns.get("ready", np.zeros(1))
    unit = _apparent_unit(times, ready.max())
    taken = f"the windows, from {times.min():.12g} to {times.max():.12g}, were taken"
    if draft.pace is not None:
        advice = f"If they are {unit}, say --time-unit {unit}; if not, --time-unit minutes {TIME_UNIT_OPTION}."
        return unit and f"{taken} as minutes, as the trips are. {advice}"
    if draft.travel_time is None:
        return None
    day = np.ptp(times if unit == "seconds" else ready)
    dwarf_the_trips = 0 < MOST_TRIPS_IN_A_DAY * _from_the_depot(draft.travel_time).max(initial=0) < day
    if not (dwarf_the_trips or _implausible_speed(draft, unit)):
        return None
    return (
        f"{taken} to be in the unit of the travel times. If they are not, state both units, as in 'due (s)' and "
        "`minutes` in the matrix's corner."
    )


def _speed_of_matrix(draft: Draft) -> str | None:
    if not (speed := _implausible_speed(draft, draft.time_unit)):
        return None
    return (
        f"the travel times were taken as {draft.time_unit}, which makes {speed:.2g} km/h. If they are in another unit, "
        "write that in the matrix's corner, such as `seconds`."
    )


def _implausible_speed(draft: Draft, unit: str | None) -> float | None:
    """Of the trips from the depot, in km/h, if the matrix of travel times is in this unit."""
    if not draft.degrees or draft.travel_time is None or unit not in SECONDS_IN:
        return None
    times, places = draft.travel_time[0], _places(draft)
    km = np.hypot(*(places - places[0]).T)
    if not (is_driven := np.isfinite(times) & (times > 0) & (times < 2**31 - 1) & (km > 0.5)).any():
        return None
    speed = float(np.median(km[is_driven] / times[is_driven])) * 3600 / SECONDS_IN[unit]
    return None if PLAUSIBLE_SPEEDS[0] <= speed <= PLAUSIBLE_SPEEDS[1] else speed


def _from_the_depot(matrix: np.ndarray) -> np.ndarray:
    row = with_infinities(matrix[0].copy())
    return row[np.isfinite(row)]
