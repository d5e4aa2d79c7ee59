"""From rows of cells, whose columns are known, to a draft. Files, workbooks and DataFrames all come this way."""

import re
import warnings
from collections.abc import Sequence
from types import MappingProxyType
from typing import NamedTuple

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.draft import Draft
from veabc.problem.readers.sheets.cells import Row, normalised, tidy_id
from veabc.problem.readers.sheets.numbers import NumberReader
from veabc.problem.readers.stops.corrections import Corrections
from veabc.problem.readers.stops.fields import Stops
from veabc.problem.readers.stops.headings import NUMERIC_FIELDS, PLACE_FIELDS, VEHICLE_FIELDS, field_of, option
from veabc.problem.readers.stops.identities import cells_of, depot_first
from veabc.problem.readers.stops.unused import doubt_unused_columns
from veabc.problem.readers.stops.windows import add_times, has_several_windows, window_ends
from veabc.problem.readers.units import DEGREES, KILOMETRES_IN, unit_of


class TableOptions(NamedTuple):
    """What the caller has said, as far as it bears on reading a table."""

    decimal: str | None = None
    coordinates: str | None = None
    has_matrix: bool = False
    columns: Corrections = MappingProxyType({})
    time_unit: str | None = None


class Table(NamedTuple):
    origin: str
    headings: Sequence[str]
    columns: dict[str, int]
    body: list[Row]
    delimiter: str = ","


def draft_from_rows(table: Table, options: TableOptions) -> Draft:
    origin, body = table.origin, table.body
    order = depot_first([cells for _, cells in body], table.columns, lambda index: f"{origin}, line {body[index][0]}")
    stops = _as_stops(table := table._replace(body=[body[index] for index in order]), options.decimal)
    draft = Draft(origin, stops.ids, {}, {"id": stops.lines}, positions=order, place_names=stops.cells.get("name"))
    draft.read_as = {
        field: table.headings[at] or str(at + 1)
        for field, at in sorted(table.columns.items(), key=lambda pair: pair[1])
    }
    draft.details = _other_columns(table)
    draft.depot_is_marked = order[0] > 0 or "depot" in table.columns or "depot" in stops.ids[0].lower()
    if "" in draft.ids:
        draft.refuse(draft.ids.index(""), "id", "has no id")
    if normalised(draft.ids[-1]) in ("total", "totals", "grandtotal", "sum"):
        draft.refuse(len(order) - 1, "id", "looks like a row of totals. Remove it, or rename the customer.")
    _add_places(draft, stops, options)
    if "demand" in stops.cells:
        draft.load_unit = _unit_in_cells(stops) or unit_of(stops.headings["demand"])
        draft.columns["demand"] = stops.column("demand")
    add_times(draft, stops, options.time_unit)
    doubt_unused_columns(draft, stops.cells.get("demand", [""] * len(order)))
    for field in VEHICLE_FIELDS:
        if field in stops.cells:
            setattr(draft, field, _the_one_figure(stops, field))
    draft.require_load_unit(unit_of(stops.headings.get("capacity", "")))
    return draft


def _as_stops(table: Table, decimal: str | None) -> Stops:
    lines, columns = [line for line, _ in table.body], table.columns
    cells = {field: [row[at] if at < len(row) else "" for _, row in table.body] for field, at in columns.items()}
    headings = {field: table.headings[index] for field, index in columns.items()}
    for times in (cells[field] for field in ("window", "ready", "due") if field in cells):
        for line, cell in zip(lines, times, strict=True):
            if has_several_windows(cell):
                raise InputError(
                    f"{table.origin}, line {line}: '{cell[:40]}' gives several windows, which are not modelled"
                )
    if "window" in cells and not {"ready", "due"} & cells.keys():
        ends = [window_ends(cell) for cell in cells["window"]]
        if None in ends:
            line, cell = lines[ends.index(None)], cells["window"][ends.index(None)]
            raise InputError(f"{table.origin}, line {line}: '{cell[:40]}' is not one window, such as 8:00-10:30")
        for side, field in enumerate(("ready", "due")):
            cells[field], headings[field] = [both[side] for both in ends if both], headings["window"]
    numeric = sorted(
        pair for field in NUMERIC_FIELDS if field in cells for pair in zip(lines, cells[field], strict=True)
    )
    ids = [tidy_id(cell) for cell in cells["id"]] if "id" in cells else [str(node) for node in range(len(lines))]
    numbers = NumberReader(table.origin, numeric, table.delimiter, decimal)
    return Stops(table.origin, ids, lines, cells, headings, numbers)


def _other_columns(table: Table) -> list[tuple[str, tuple[str, ...]]]:
    """Those that hold anything. One without a heading, or with a second of its kind, goes by its number."""
    columns: dict[str, tuple[str, ...]] = {}
    for at, heading in enumerate(table.headings):
        if at not in table.columns.values() and any(cells := cells_of([row for _, row in table.body], at)):
            name = str(heading) if heading and heading not in columns else f"{heading or 'column'} {at + 1}"
            columns[name] = tuple(map(str, cells))
    return list(columns.items())


def _unit_in_cells(stops: Stops) -> str | None:
    """Takes it off demands such as `5 kg`. Beside those, a bare number is in the heading's unit."""
    units, cells = dict[str, str](), stops.cells["demand"]
    parts = [re.fullmatch(r"(\d[\d.,' ]*?) ?(?!e\d)([^\W\d][^\W_]{0,11})\.?", cell, re.IGNORECASE) for cell in cells]
    for node, found in enumerate(parts if any(parts) else ()):
        if found:
            unit = unit_of(f"({found[2]})") or found[2].lower()
        elif stops.number("demand", node):
            unit = unit_of(stops.headings["demand"]) or "no unit"
        else:
            continue
        units.setdefault(re.sub("e?s?$", "", unit), unit)
        if len(units) > 1:
            stops.refuse("demand", node, f"leaves the demands in {' and '.join(units.values())}. Use one unit.")
    cells[:] = [found[1] if found else cell for found, cell in zip(parts, cells, strict=True)]
    return next(iter(units.values()), None)


def _add_places(draft: Draft, stops: Stops, options: TableOptions) -> None:
    """Of a table that has both kinds, x and y are taken unless degrees are asked for."""
    coordinates = options.coordinates
    takes_degrees = {"longitude", "latitude"} <= stops.cells.keys() and (
        "x" not in stops.cells or coordinates == DEGREES
    )
    fields = ("longitude", "latitude") if takes_degrees else ("x", "y")
    if fields[0] not in stops.cells:
        return
    if (
        coordinates == DEGREES
        and not takes_degrees
        and field_of(stops.headings["x"]) != "x"
        and "x" not in options.columns
    ):
        first, second = (draft.read_as[field] for field in fields)
        warnings.warn(
            f"{stops.origin}: the column {first} was taken as the longitude. If it is the latitude, give "
            f"{option('latitude', first)} {option('longitude', second)}.",
            InputWarning,
            2,
        )
    draft.read_as = {field: own for field, own in draft.read_as.items() if field in fields or field not in PLACE_FIELDS}
    draft.columns["x"], draft.columns["y"] = (stops.column(field) for field in fields)
    units = {unit_of(stops.headings[field]) for field in fields} - {None}
    if takes_degrees:
        # Brackets after lat and lon mostly name an axis or a side, so only a unit that cannot be right is refused.
        if foreign := [unit for unit in units if unit in KILOMETRES_IN or str(unit).startswith("rad")]:
            raise InputError(f"{stops.origin}: latitude and longitude must be in degrees, not in {foreign[0]}")
        draft.length_unit = DEGREES
        return
    if len(units) > 1 and units & KILOMETRES_IN.keys():
        raise InputError(f"{stops.origin}: x and y must be in one unit, and are in {' and '.join(map(str, units))}")
    draft.length_unit = min(map(str, units), default=None)


def _the_one_figure(stops: Stops, field: str) -> float | None:
    filled = [(line, cell) for line, cell in zip(stops.lines, stops.cells[field], strict=True) if cell]
    lines_by_value = {stops.numbers.read(cell, line, field): line for line, cell in reversed(filled)}
    lines_by_value.pop(0, None)  # A spreadsheet's filler below the one figure
    if len(lines_by_value) > 1:
        line = sorted(lines_by_value.values())[1]
        raise InputError(f"{stops.origin}, line {line}: a second {field}; vehicles of several kinds are not modelled")
    return next(iter(lines_by_value), None)
