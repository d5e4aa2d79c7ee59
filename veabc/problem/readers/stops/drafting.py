"""Make a draft from a table whose columns have been identified. Files, workbooks and DataFrames all come this way."""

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
from veabc.problem.readers.stops.headings import (
    COORDINATE_FIELDS,
    NUMERIC_FIELDS,
    VEHICLE_FIELDS,
    column_flag,
    field_of,
)
from veabc.problem.readers.stops.ids_and_depot import column_cells, depot_first
from veabc.problem.readers.stops.stop_cells import StopCells
from veabc.problem.readers.stops.unused_columns import warn_of_unused_columns
from veabc.problem.readers.stops.windows import add_times, has_several_windows, split_window
from veabc.problem.readers.units import DEGREES, KILOMETRES_IN, unit_of

# A number and then a word, as in `5 kg`. The e of 1e3 is not a word.
_NUMBER_AND_UNIT = re.compile(r"(\d[\d.,' ]*?) ?(?!e\d)([^\W\d][^\W_]{0,11})\.?", re.IGNORECASE)


class TableOptions(NamedTuple):
    """The reading options that affect a table of stops, and whether a matrix comes with it."""

    decimal: str | None = None
    coordinates: str | None = None
    has_matrix: bool = False
    corrections: Corrections = MappingProxyType({})
    time_unit: str | None = None


class StopTable(NamedTuple):
    """A table with a row for each stop in its `body`. `columns` gives the column of each field."""

    origin: str
    headings: Sequence[str]
    columns: dict[str, int]
    body: list[Row]
    delimiter: str = ","


def draft_from_table(table: StopTable, options: TableOptions) -> Draft:
    """Return the draft of a table, with the depot first and the times in one unit."""
    named_depot = options.corrections.get("depot")
    order = depot_first(table.origin, table.body, table.columns, named_depot)
    table = table._replace(body=[table.body[index] for index in order])
    stops = _cells_by_field(table, options.decimal)
    fields_from_left = sorted(table.columns.items(), key=lambda pair: pair[1])
    draft = Draft(
        table.origin,
        stops.ids,
        columns={},
        lines={"id": stops.lines},
        positions=order,
        place_names=stops.cells.get("name"),
        details=_unused_columns(table),
        headings={field: table.headings[column] or str(column + 1) for field, column in fields_from_left},
        depot_is_marked=bool(order[0] or named_depot) or "depot" in table.columns or "depot" in stops.ids[0].lower(),
    )
    if "" in draft.ids:
        draft.refuse(draft.ids.index(""), "id", "has no id")
    if normalised(draft.ids[-1]) in ("total", "totals", "grandtotal", "sum"):
        draft.refuse(len(order) - 1, "id", "looks like a row of totals. Remove it, or rename the customer.")
    _add_coordinates(draft, stops, options)
    if "demand" in stops.cells:
        draft.load_unit = _strip_demand_unit(stops) or unit_of(stops.headings["demand"])
        draft.columns["demand"] = stops.column("demand")
    add_times(draft, stops, options.time_unit)
    warn_of_unused_columns(draft, stops.cells.get("demand", [""] * len(order)))
    for field in VEHICLE_FIELDS:
        if field in stops.cells:
            setattr(draft, field, _single_value(stops, field))
    draft.require_load_unit(unit_of(stops.headings.get("capacity", "")))
    return draft


def _cells_by_field(table: StopTable, decimal: str | None) -> StopCells:
    lines = [line for line, _ in table.body]
    rows = [row for _, row in table.body]
    cells = {field: column_cells(rows, column) for field, column in table.columns.items()}
    headings = {field: table.headings[column] for field, column in table.columns.items()}
    for field in ("window", "ready", "due"):
        if field in cells:
            _refuse_several_windows(table.origin, lines, cells[field])
    if "window" in cells and not {"ready", "due"} & cells.keys():
        cells["ready"], cells["due"] = _split_windows(table.origin, lines, cells["window"])
        headings["ready"] = headings["due"] = headings["window"]
    ids = [tidy_id(cell) for cell in cells["id"]] if "id" in cells else [str(node) for node in range(len(lines))]
    numeric_cells = sorted(
        pair for field in NUMERIC_FIELDS if field in cells for pair in zip(lines, cells[field], strict=True)
    )
    numbers = NumberReader(table.origin, numeric_cells, table.delimiter, decimal)
    return StopCells(table.origin, ids, lines, cells, headings, numbers)


def _refuse_several_windows(origin: str, lines: list[int], cells: list[str]) -> None:
    for line, cell in zip(lines, cells, strict=True):
        if has_several_windows(cell):
            raise InputError(f"{origin}, line {line}: '{cell[:40]}' gives several windows, which are not modelled")


def _split_windows(origin: str, lines: list[int], cells: list[str]) -> tuple[list[str], list[str]]:
    """Return the ready times and the due times of a column of whole windows."""
    ready, due = [], []
    for line, cell in zip(lines, cells, strict=True):
        if (window := split_window(cell)) is None:
            raise InputError(f"{origin}, line {line}: '{cell[:40]}' is not one window, such as 8:00-10:30")
        ready.append(window[0])
        due.append(window[1])
    return ready, due


def _unused_columns(table: StopTable) -> list[tuple[str, tuple[str, ...]]]:
    """Return the heading and the cells of each column that gives no field and is not empty.

    If a heading is missing or repeated, the column's number is added to it.
    """
    rows = [row for _, row in table.body]
    unused: dict[str, tuple[str, ...]] = {}
    for column, heading in enumerate(table.headings):
        if column not in table.columns.values() and any(cells := column_cells(rows, column)):
            name = str(heading) if heading and heading not in unused else f"{heading or 'column'} {column + 1}"
            unused[name] = tuple(map(str, cells))
    return list(unused.items())


def _strip_demand_unit(stops: StopCells) -> str | None:
    """Remove the unit from demands such as `5 kg`, and return it. Bare numbers among them have the heading's unit."""
    cells = stops.cells["demand"]
    matches = [_NUMBER_AND_UNIT.fullmatch(cell) for cell in cells]
    if not any(matches):
        return None
    unit_by_stem: dict[str, str] = {}
    for node, match in enumerate(matches):
        if match:
            unit = unit_of(f"({match[2]})") or match[2].lower()
        elif stops.number("demand", node):
            unit = unit_of(stops.headings["demand"]) or "no unit"
        else:
            continue
        # The singular and the plural, such as box and boxes, are one unit.
        unit_by_stem.setdefault(re.sub("e?s?$", "", unit), unit)
        if len(unit_by_stem) > 1:
            stops.refuse("demand", node, f"leaves the demands in {' and '.join(unit_by_stem.values())}. Use one unit.")
    stops.cells["demand"] = [match[1] if match else cell for match, cell in zip(matches, cells, strict=True)]
    return next(iter(unit_by_stem.values()))


def _add_coordinates(draft: Draft, stops: StopCells, options: TableOptions) -> None:
    """Add x and y, or else longitude and latitude. If a table has both pairs, the option `coordinates` may choose."""
    wants_degrees = options.coordinates == DEGREES
    uses_lat_lon = {"longitude", "latitude"} <= stops.cells.keys() and ("x" not in stops.cells or wants_degrees)
    fields = ("longitude", "latitude") if uses_lat_lon else ("x", "y")
    if fields[0] not in stops.cells:
        return
    if wants_degrees and not uses_lat_lon and field_of(stops.headings["x"]) != "x" and "x" not in options.corrections:
        # Only their order made these columns x and y, and people often put the latitude first.
        first, second = draft.headings["x"], draft.headings["y"]
        warnings.warn(
            f"{stops.origin}: the column {first} was taken as the longitude. If it is the latitude, give "
            f"{column_flag('latitude', first)} {column_flag('longitude', second)}.",
            InputWarning,
            2,
        )
    draft.headings = {
        field: heading for field, heading in draft.headings.items() if field in fields or field not in COORDINATE_FIELDS
    }
    draft.columns["x"], draft.columns["y"] = (stops.column(field) for field in fields)
    units = {unit for field in fields if (unit := unit_of(stops.headings[field]))}
    if uses_lat_lon:
        # Brackets after lat and lon mostly name an axis or a hemisphere, so only a clearly wrong unit is refused.
        if wrong := [unit for unit in units if unit in KILOMETRES_IN or unit.startswith("rad")]:
            raise InputError(f"{stops.origin}: latitude and longitude must be in degrees, not in {wrong[0]}")
        draft.length_unit = DEGREES
        return
    if len(units) > 1 and units & KILOMETRES_IN.keys():
        raise InputError(f"{stops.origin}: x and y must be in one unit, and are in {' and '.join(units)}")
    draft.length_unit = min(units, default=None)


def _single_value(stops: StopCells, field: str) -> float | None:
    """Return the one value in the column of the capacity or the fleet. It may be given once or in every row."""
    filled = [(line, cell) for line, cell in zip(stops.lines, stops.cells[field], strict=True) if cell]
    first_line_by_value = {stops.numbers.read(cell, line, field): line for line, cell in reversed(filled)}
    # A spreadsheet may fill the rest of the column with zeros.
    first_line_by_value.pop(0, None)
    if len(first_line_by_value) > 1:
        line = sorted(first_line_by_value.values())[1]
        raise InputError(f"{stops.origin}, line {line}: a second {field}; vehicles of several kinds are not modelled")
    return next(iter(first_line_by_value), None)
