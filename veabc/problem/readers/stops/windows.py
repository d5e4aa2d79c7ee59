"""Read a table's time windows and service times, and convert them to one unit."""

import re
import warnings

import numpy as np

from veabc.errors import InputError, InputWarning
from veabc.problem.clock import Clock
from veabc.problem.readers.draft import NODE_DEFAULTS, Draft
from veabc.problem.readers.sheets.cells import BLANKS, looks_like_time, plain_number
from veabc.problem.readers.stops.hhmm import add_colons
from veabc.problem.readers.stops.stop_cells import StopCells
from veabc.problem.readers.stops.time_of_day import TIME_FORMAT_ADVICE, read_clock_times
from veabc.problem.readers.units import HHMM, MINUTES, SECONDS_IN, convert_times, duration_in_minutes, unit_of

_WINDOW_FIELDS = ("ready", "due")
# Patterns for what separates the two ends of a window. A bare hyphen or comma comes last, as it may be in a value.
_SEPARATORS = (" - | to |\N{EN DASH}|\N{EM DASH}", ", |;", "-", ",")
_TIME = r"\d{1,6}(?:[:.h]\d\d){0,2}(?: ?[ap]m)?"
_WINDOW = re.compile(rf"{_TIME}\s*(?:-|\u2013|\u2014|to)\s*{_TIME}|[(\[]{_TIME}, ?{_TIME}[)\]]", re.IGNORECASE)


def split_window(cell: str) -> list[str] | None:
    """Return the two ends of a window such as 8:00-10:00 or [20, 70], or None if the cell does not have two."""
    if cell in BLANKS:
        return ["", ""]
    for separator in _SEPARATORS:
        ends = re.split(separator, cell.strip("[]() "))
        if len(ends) == 2:
            return [end.strip() for end in ends]
    return None


def has_several_windows(cell: str) -> bool:
    """Return whether a cell holds more than one range of times. The hyphens of a date do not make a range."""
    return len(_WINDOW.findall(cell[:200])) > 1 and not re.search(r"\d+-\d+-\d+", cell[:200])


def add_times(draft: Draft, stops: StopCells, given_unit: str | None) -> None:
    """Add the windows and service times to the draft, in one unit.

    `given_unit` is the option `time_unit`. It applies to the columns whose headings state no known unit.
    """
    fields = [field for field in (*_WINDOW_FIELDS, "service") if field in stops.cells]
    units = {field: unit_of(stops.headings[field], is_time=True) for field in fields}
    if given_unit:
        default_unit = MINUTES if given_unit == HHMM else given_unit
        units = {field: unit if unit in SECONDS_IN else default_unit for field, unit in units.items()}
    if given_unit == HHMM or not any(units.get(field) in SECONDS_IN for field in _WINDOW_FIELDS):
        add_colons(stops, is_requested=given_unit == HHMM)
    columns, draft.clock = _read_windows(stops)
    if draft.clock:
        units |= dict.fromkeys(columns, MINUTES)
    if "service" in units:
        columns["service"], units["service"] = _read_service_times(stops, units["service"])

    # A column that has only zeros and infinities is the same in every unit.
    with_values = [field for field, values in columns.items() if (np.isfinite(values) & (values != 0)).any()]
    stated = {
        field: unit for field, unit in units.items() if unit and (field in with_values or field in _WINDOW_FIELDS)
    }
    common_unit = _common_unit(stops, stated, unstated=[field for field in with_values if field not in stated])
    for field, unit in (dict.fromkeys(with_values, common_unit) | stated).items():
        if field in _WINDOW_FIELDS:
            draft.written_time_units["windows"] = "clock times" if draft.clock else unit
        else:
            draft.written_time_units[field] = unit
    for field, unit in stated.items():
        if unit != common_unit:
            columns[field] = convert_times(columns[field], unit, str(common_unit))
    window_unit = stated.get("due") or stated.get("ready") or common_unit
    if window_unit != common_unit:
        draft.tick = SECONDS_IN[str(common_unit)] / SECONDS_IN[str(window_unit)]
    draft.columns |= columns
    draft.time_unit = common_unit


def _read_windows(stops: StopCells) -> tuple[dict[str, np.ndarray], Clock | None]:
    """Return the ready and due times, and the file's way of writing them if they are clock times."""
    fields = [field for field in _WINDOW_FIELDS if field in stops.cells]
    nodes = range(len(stops.ids))
    texts = {(field, node): stops.cells[field][node] for node in nodes for field in fields}
    filled = [cell for cell, text in texts.items() if text not in BLANKS]
    clock = None
    if any(map(looks_like_time, texts.values())):
        # Among clock times, a ready time of 0 and an infinite due time mean the same as a blank.
        filled = [(field, node) for field, node in filled if plain_number(texts[field, node]) != NODE_DEFAULTS[field]]
        values, clock = read_clock_times(stops, filled)
    else:
        for cell in filled:
            if re.search(r"\d[:/-]\d", texts[cell]):
                stops.refuse(*cell, f"is not a number, nor a time that is read. {TIME_FORMAT_ADVICE}")
        values = {cell: stops.number(*cell) for cell in filled}
    columns = {field: np.array([values.get((field, node), NODE_DEFAULTS[field]) for node in nodes]) for field in fields}
    return columns, clock


def _read_service_times(stops: StopCells, unit: str | None) -> tuple[np.ndarray, str | None]:
    """Return the service times and their unit. Cells such as `0:05` or `5 min` make an unknown unit minutes."""
    durations = [duration_in_minutes(cell, stops.headings["service"]) for cell in stops.cells["service"]]
    for node, cell in enumerate(stops.cells["service"]):
        if durations[node] is None and re.fullmatch(r"\d+:[0-5]\d", cell):
            stops.refuse("service", node, "could start with hours or minutes. Put (h:mm) or (mm:ss) in the heading.")
    if unit not in SECONDS_IN and any(minutes is not None for minutes in durations):
        unit = MINUTES
    values = [
        stops.number("service", node) if minutes is None else minutes * 60 / SECONDS_IN[str(unit)]
        for node, minutes in enumerate(durations)
    ]
    return np.array(values), unit


def _common_unit(stops: StopCells, stated: dict[str, str], unstated: list[str]) -> str | None:
    """Return the unit that all the fields in `stated` have, or minutes if they differ, or None if there are none.

    The `unstated` fields are taken to be in that unit too. Unless it is minutes, that gives a warning or an error.
    """
    units = set(stated.values())
    statement = " and ".join(f"'{stops.headings[field] or field}' is in {unit}" for field, unit in stated.items())
    if len(units) > 1 and not units <= SECONDS_IN.keys():
        raise InputError(
            f"{stops.origin}: {statement}. The units that can be converted are {', '.join(SECONDS_IN)}. "
            "Name the unknown one with --time-unit."
        )
    if unstated and units - {MINUTES}:
        headings = " and ".join(f"'{stops.headings[field] or field}'" for field in unstated)
        if len(units) > 1 or list(stated) == ["service"]:
            raise InputError(
                f"{stops.origin}: {statement}, but no unit stands in {headings}. Add one, as in 'due (min)'."
            )
        warnings.warn(f"{stops.origin}: {statement}, and that unit was also taken for {headings}", InputWarning, 2)
    return MINUTES if len(units) > 1 else next(iter(units), None)
