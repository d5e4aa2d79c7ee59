"""A table's windows and service times, brought to one unit."""

import re
import warnings

import numpy as np

from veabc.errors import InputError, InputWarning
from veabc.problem.clock import Clock
from veabc.problem.readers.draft import NODE_DEFAULTS, Draft
from veabc.problem.readers.sheets.cells import DASHES, looks_like_time, plain_number
from veabc.problem.readers.stops.colons import add_colons
from veabc.problem.readers.stops.fields import Stops
from veabc.problem.readers.stops.time_of_day import FORMS, read_clock_times
from veabc.problem.readers.units import (
    HHMM,
    MINUTES,
    SECONDS_IN,
    converted,
    length_in_minutes,
    unit_of,
)

_WINDOW = ("ready", "due")
_BLANK = ("", *DASHES)


def window_ends(cell: str) -> list[str] | None:
    """The two times of 8:00-10:00 or of [20, 70]."""
    if cell in _BLANK:
        return ["", ""]
    splits = (re.split(between, cell.strip("[]() ")) for between in (" - | to |\u2013|\u2014", ", |;", "-", ","))
    return next(([end.strip() for end in ends] for ends in splits if len(ends) == 2), None)


def has_several_windows(cell: str) -> bool:
    time = r"\d{1,6}(?:[:.h]\d\d){0,2}(?: ?[ap]m)?"
    ranges = re.findall(
        rf"{time}\s*(?:-|\u2013|\u2014|to)\s*{time}|[(\[]{time}, ?{time}[)\]]", cell[:200], re.IGNORECASE
    )
    return len(ranges) > 1 and not re.search(r"\d+-\d+-\d+", cell[:200])


def add_times(draft: Draft, stops: Stops, given_unit: str | None) -> None:
    """`given_unit` is for the times whose headings state none that is known."""
    units = {field: unit_of(stops.headings[field], True) for field in (*_WINDOW, "service") if field in stops.cells}
    if given_unit:
        fallback = MINUTES if given_unit == HHMM else given_unit
        units = {field: unit if unit in SECONDS_IN else fallback for field, unit in units.items()}
    if given_unit == HHMM or not any(units.get(field) in SECONDS_IN for field in _WINDOW):
        add_colons(stops, is_told=given_unit == HHMM)
    columns, draft.clock = _windows(stops)
    if draft.clock:
        units |= dict.fromkeys(columns, MINUTES)
    if "service" in units:
        columns["service"], units["service"] = _service(stops, units["service"])
    used = [field for field, values in columns.items() if (np.isfinite(values) & (values != 0)).any()]
    stated = {field: unit for field, unit in units.items() if unit and (field in used or field in _WINDOW)}
    unit = _common_unit(stops, stated, unstated=[field for field in used if field not in stated])
    draft.time_units = {
        "windows" if field in _WINDOW else field: "clock times" if draft.clock and field in _WINDOW else own
        for field, own in (dict.fromkeys(used, unit) | stated).items()
    }
    for field in (field for field in stated if stated[field] != unit):
        columns[field] = converted(columns[field], stated[field], str(unit))
    given = stated.get("due") or stated.get("ready") or unit
    draft.tick = 1.0 if given == unit else SECONDS_IN[str(unit)] / SECONDS_IN[str(given)]
    draft.columns, draft.time_unit = draft.columns | columns, unit


def _windows(stops: Stops) -> tuple[dict[str, np.ndarray], Clock | None]:
    fields, nodes = [field for field in _WINDOW if field in stops.cells], range(len(stops.ids))
    texts = {(field, node): stops.cells[field][node] for node in nodes for field in fields}
    filled, clock = [cell for cell, text in texts.items() if text not in _BLANK], None
    if any(map(looks_like_time, texts.values())):
        # Among clock times, an opening of 0 and an endless deadline are as good as blank.
        filled = [cell for cell in filled if plain_number(texts[cell]) != NODE_DEFAULTS[cell[0]]]
        values, clock = read_clock_times(stops, filled)
    else:
        for cell in filled:
            if re.search(r"\d[:/-]\d", texts[cell]):
                stops.refuse(*cell, f"is not a number, nor a time that is read. {FORMS}")
        values = {cell: stops.number(*cell) for cell in filled}
    columns = {field: np.array([values.get((field, node), NODE_DEFAULTS[field]) for node in nodes]) for field in fields}
    return columns, clock


def _service(stops: Stops, unit: str | None) -> tuple[np.ndarray, str | None]:
    lengths = [length_in_minutes(cell, stops.headings["service"]) for cell in stops.cells["service"]]
    for node, cell in enumerate(stops.cells["service"]):
        if lengths[node] is None and re.fullmatch(r"\d+:[0-5]\d", cell):
            stops.refuse("service", node, "could start with hours or minutes. Put (h:mm) or (mm:ss) in the heading.")
    if any(length is not None for length in lengths):
        unit = unit if unit in SECONDS_IN else MINUTES
    values = [
        stops.number("service", node) if length is None else length * 60 / SECONDS_IN[str(unit)]
        for node, length in enumerate(lengths)
    ]
    return np.array(values), unit


def _common_unit(stops: Stops, stated: dict[str, str], unstated: list[str]) -> str | None:
    """The unit that all state, or minutes if they differ."""
    units = set(stated.values())
    listed = " and ".join(f"'{stops.headings[field] or field}' is in {unit}" for field, unit in stated.items())
    if len(units) > 1 and not units <= SECONDS_IN.keys():
        raise InputError(
            f"{stops.origin}: {listed}. The units that can be converted are {', '.join(SECONDS_IN)}. "
            "Name the unknown one with --time-unit."
        )
    if unstated and units - {MINUTES}:
        bare = " and ".join(f"'{stops.headings[field] or field}'" for field in unstated)
        if len(units) > 1 or list(stated) == ["service"]:
            raise InputError(f"{stops.origin}: {listed}, but no unit stands in {bare}. Add one, as in 'due (min)'.")
        warnings.warn(f"{stops.origin}: {listed}, and that unit was also taken for {bare}", InputWarning, 2)
    return MINUTES if len(units) > 1 else next(iter(units), None)
