"""What can be read as it stands, but is more likely a slip. Each gives a warning, and changes nothing."""

import warnings

import numpy as np

from veabc.errors import InputWarning
from veabc.problem.globe import flat_km
from veabc.problem.readers.draft import Draft, with_infinities
from veabc.problem.readers.units import MINUTES, SECONDS_IN, TIME_UNIT_OPTION
from veabc.wording import listed

# In times the median distance from the middle of the stops; and on the globe, no less than so many kilometres.
FAR, FAR_KM = 40, 150
HOURS_IN_TWO_DAYS, MINUTES_IN_TWO_DAYS, SECONDS_IN_TWO_DAYS = 48, 2880, 172_800
# As the crow flies, in km/h.
PLAUSIBLE_SPEEDS = (2, 250)


def doubt_the_reading(draft: Draft) -> None:
    for doubt in (_far_stops(draft), _scale_of_windows(draft), _speed_of_matrix(draft)):
        if doubt:
            warnings.warn(f"{draft.origin}: {doubt}", InputWarning, 2)


def _places(draft: Draft) -> np.ndarray:
    places = np.column_stack([draft.columns["x"], draft.columns["y"]])
    return flat_km(places) if draft.degrees else places


def _far_stops(draft: Draft) -> str | None:
    if "x" not in draft.columns or draft.distance is not None or len(draft.ids) < (2 if draft.degrees else 6):
        return None
    away = np.hypot(*((places := _places(draft)) - np.median(places, axis=0)).T)
    is_far = (away > FAR * np.median(away)) & (away > FAR_KM if draft.degrees else np.median(away) > 0)
    is_at_zero = (draft.columns["x"] == 0) & (draft.columns["y"] == 0) & draft.degrees & (away > FAR_KM)
    if not len(far := np.flatnonzero(is_far | is_at_zero)) or (len(far) > len(away) / 5 and not draft.degrees):
        return None
    where = [f"id {draft.ids[at]} at {draft.columns['x'][at]:g}, {draft.columns['y'][at]:g}" for at in far]
    cause = "An address that was not found often ends up at 0, 0." if is_at_zero.any() else "Are the coordinates right?"
    return f"far from all the other stops: {listed(where, most=3)}. {cause}"


def _scale_of_windows(draft: Draft) -> str | None:
    """Only where the windows state no unit, and the trips come from a speed or a matrix of their own."""
    if draft.time_unit is not None or (draft.pace is None and draft.travel_time is None):
        return None
    times = with_infinities(np.concatenate([draft.columns.get(name, np.zeros(1)) for name in ("ready", "due")]))
    if not len(times := times[np.isfinite(times) & (times > 0)]):
        return None
    ready = draft.columns.get("ready", np.zeros(1))
    if draft.pace is not None:
        taken, are_hours = "as minutes, as the trips are", times.max() <= HOURS_IN_TWO_DAYS
        # A deadline alone may be any large number that stands for none.
        is_long = ready.max() > MINUTES_IN_TWO_DAYS or (times.max() > MINUTES_IN_TWO_DAYS and not (times % 60).any())
        are_seconds = (is_long and times.max() <= SECONDS_IN_TWO_DAYS) or 1e9 < ready.max() < 1e10
    else:
        assert draft.travel_time is not None
        longest = _from_the_depot(draft.travel_time).max(initial=0)
        taken, are_hours = "to be in the unit of the travel times", False
        are_seconds = 0 < 200 * longest < np.ptp(ready)
    if not (are_hours or are_seconds):
        return None
    unit = "hours" if are_hours else "seconds"
    advice = f"If they are {unit}, say --time-unit {unit}; if not, --time-unit minutes {TIME_UNIT_OPTION}."
    if draft.pace is None:
        advice = "If they are not, state both units, as in 'due (s)' and `minutes` in the matrix's corner."
    return f"the windows, from {times.min():.12g} to {times.max():.12g}, were taken {taken}. {advice}"


def _speed_of_matrix(draft: Draft) -> str | None:
    if not draft.degrees or draft.travel_time is None or (unit := draft.time_unit or MINUTES) not in SECONDS_IN:
        return None
    times, places = draft.travel_time[0], _places(draft)
    is_driven = (
        np.isfinite(times) & (times > 0) & (times < 2**31 - 1) & ((km := np.hypot(*(places - places[0]).T)) > 0.5)
    )
    if not is_driven.any() or draft.time_unit is None:
        return None
    speed = float(np.median(km[is_driven] / times[is_driven])) * 3600 / SECONDS_IN[unit]
    if PLAUSIBLE_SPEEDS[0] <= speed <= PLAUSIBLE_SPEEDS[1]:
        return None
    return (
        f"the travel times were taken as {unit}, which makes {speed:.2g} km/h. If they are in another unit, "
        "write that in the matrix's corner, such as `seconds`."
    )


def _from_the_depot(matrix: np.ndarray) -> np.ndarray:
    row = with_infinities(matrix[0].copy())
    return row[np.isfinite(row)]
