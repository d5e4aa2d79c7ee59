"""Find the header and the rows of stops on a sheet, which comes from Solomon's text format, CSV, TSV or a workbook."""

import re
import warnings
from collections import Counter
from itertools import islice
from typing import NamedTuple

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.draft import MAX_CUSTOMERS, NODE_DEFAULTS, Draft, require_size
from veabc.problem.readers.sheets.cells import (
    MAX_TABLE_COLUMNS,
    Row,
    Sheet,
    is_value,
    looks_numeric,
    normalised,
    tidy_id,
    trimmed,
)
from veabc.problem.readers.sheets.delimited import SPACES
from veabc.problem.readers.sheets.unsupported import refuse_unsupported_layout
from veabc.problem.readers.stops.corrections import Corrections, has_corrected_headings
from veabc.problem.readers.stops.drafting import StopTable, TableOptions, draft_from_table
from veabc.problem.readers.stops.headings import (
    COORDINATE_FIELDS,
    SOLOMON_ORDER,
    VEHICLE_FIELDS,
    field_of,
    find_columns,
)
from veabc.problem.readers.stops.merged import check_merged_cells, fill_merged_cells
from veabc.problem.readers.stops.vehicles import add_vehicles
from veabc.problem.readers.units import unit_of

MAX_ROWS_TO_HEADER = 50


class _Layout(NamedTuple):
    """A sheet divided into the rows above the header, the header, and the stops. A missing header has empty texts."""

    preamble: list[Row]
    header_line: int
    headings: list[str]
    body: list[Row]


def read_table(sheet: Sheet, options: TableOptions) -> Draft:
    """Return the draft of a sheet that has a row for each stop, and perhaps data on the vehicles above those."""
    origin = sheet.origin
    written_rows = _read_rows(sheet)
    written_widths = {line: len(cells) for line, cells in written_rows}
    rows = [(line, trimmed(cells)) for line, cells in written_rows]
    refuse_unsupported_layout(origin, rows)
    layout = _layout_with_known_header(rows, sheet.delimiter, options.corrections) or _layout_by_shape(
        origin, rows, options.corrections
    )
    require_size(origin, len(layout.body))

    merged_ranges = sheet.merged_ranges()
    body = fill_merged_cells(layout.body, merged_ranges)
    headings = layout.headings
    if any(headings) and sheet.delimiter != SPACES:
        # Empty cells at the end of the header may stand above columns without a heading.
        width = min(written_widths[layout.header_line], max(len(cells) for _, cells in body))
        headings = headings + [""] * (width - len(headings))
    location = f"{origin}, line {layout.header_line}"
    columns = find_columns(location, headings, [cells for _, cells in body], options.has_matrix, options.corrections)
    check_merged_cells(origin, layout.body, merged_ranges, columns)
    table = StopTable(origin, headings, columns, body, sheet.delimiter)
    _check_rows(table, written_widths)

    draft = draft_from_table(table, options)
    if missing := [field for field in NODE_DEFAULTS if field not in (*draft.columns, *options.corrections)]:
        defaults = ", ".join(f"{field} {NODE_DEFAULTS[field]:g}" for field in missing)
        warnings.warn(f"{origin}: columns are missing, so every place gets {defaults}", InputWarning, 2)
    used_lines = add_vehicles(draft, layout.preamble, sheet.delimiter, options.decimal, has_header=any(headings))
    used_lines |= {layout.header_line, *(line for line, _ in body)}
    draft.unused_lines = [(line, " ".join(filter(None, cells))) for line, cells in rows if line not in used_lines]
    return draft


def is_header(row: list[str], corrections: Corrections) -> bool:
    """Return whether a row has the headings that the user named, or enough known ones and no number."""
    if len(row) > 1 and has_corrected_headings(row[:MAX_TABLE_COLUMNS], corrections):
        return True
    fields = {field_of(heading) for heading in row[:MAX_TABLE_COLUMNS]}
    has_coordinates = len(fields.intersection(COORDINATE_FIELDS)) > 1
    return (has_coordinates or len(fields.intersection(SOLOMON_ORDER)) > 2) and not any(map(looks_numeric, row))


def _read_rows(sheet: Sheet) -> list[Row]:
    """Return all rows. A table that is far too long is refused before the rest is read, which is slow in a workbook."""
    rows = list(islice(sheet.rows, MAX_CUSTOMERS + 2 * MAX_ROWS_TO_HEADER))
    rows_with_values = sum(not cells[0].startswith("#") and any(map(is_value, cells)) for _, cells in rows)
    if rows_with_values > MAX_CUSTOMERS + MAX_ROWS_TO_HEADER:
        require_size(sheet.origin, rows_with_values)
    return [*rows, *sheet.rows]


def _layout_with_known_header(rows: list[Row], delimiter: str, corrections: Corrections) -> _Layout | None:
    """Return the layout if a row of known headings comes before the first row of values, and else None."""
    for index, (line, cells) in enumerate(rows):
        if _is_row_of_values(cells):
            return None
        headings = _join_words_of_headings(cells) if delimiter == SPACES else cells
        if is_header(headings, corrections):
            body = _stop_rows(rows[index + 1 :], cells)
            # A first column of row numbers may have no heading, and spaces cannot show an empty cell.
            lacks_a_heading = delimiter == SPACES and body and len(body[0][1]) == len(headings) + 1
            if lacks_a_heading and "id" not in map(field_of, headings):
                headings = ["id", *headings]
            return _Layout(rows[:index], line, headings, body)
    return None


def _layout_by_shape(origin: str, rows: list[Row], corrections: Corrections) -> _Layout:
    """Return the layout of a table whose headings are unknown, or that has none.

    A header is then a row of words, as wide as the table, just above the first row of values.
    """
    first_values = next((index for index, (_, cells) in enumerate(rows) if _is_row_of_values(cells)), None)
    # A narrow table has too few values in a row to be recognised by them, so any row may be its header.
    candidates = range(len(rows) - 1) if first_values is None else range(max(0, first_values - 1), first_values)
    width_counts = Counter(len(cells) for _, cells in rows[first_values or 0 :])
    for index in candidates:
        line, cells = rows[index]
        _, next_row = rows[index + 1]
        usual_width, _ = width_counts.most_common(1)[0]
        is_as_wide = len(cells) > 1 and len(cells) in (usual_width, len(next_row))
        is_above_values = len(cells) == len(next_row) > 2 and any(map(is_value, next_row))
        is_likely = first_values is not None or is_above_values or any(map(field_of, cells[:MAX_TABLE_COLUMNS]))
        if is_as_wide and is_likely and not any(map(is_value, cells)):
            return _Layout(rows[:index], line, cells, _stop_rows(rows[index + 1 :], cells))
    if first_values is None and any(map(str.isdecimal, corrections.values())):
        # The user has numbered the columns of a narrow table without a header.
        first_values = next((index for index, (_, cells) in enumerate(rows) if any(map(is_value, cells[1:]))), None)
    if first_values is None:
        raise InputError(
            f"{origin} is not Solomon text, VRPLIB or a CSV table: no header and no row of numbers was found"
        )
    line, cells = rows[first_values]
    # pandas and R write 0, 1, 2 ... or 1, 2, 3 ... above columns that have no names.
    is_numbering = any(cells == [str(first + index) for index in range(len(cells))] for first in (0, 1))
    first_stop = first_values + 1 if is_numbering else first_values
    return _Layout(rows[:first_values], line, [""] * len(cells), _stop_rows(rows[first_stop:], []))


def _is_row_of_values(cells: list[str]) -> bool:
    return sum(map(is_value, cells)) >= max(4, len(cells) - 2) and not cells[0].startswith("#")


def _join_words_of_headings(words: list[str]) -> list[str]:
    """Return the headings of a header that was split at spaces, which also split READY TIME and `x (km)`."""
    with_units = re.findall(r"[^\s(\[]+(?: ?[(\[].*?[)\]])?", " ".join(words[:MAX_TABLE_COLUMNS])[:5000])
    words = [word for word in with_units if normalised(word)]
    headings = []
    while words:
        length = next((count for count in (3, 2) if field_of(" ".join(words[:count]))), 1)
        headings.append(" ".join(words[:length]))
        words = words[length:]
    return headings


def _stop_rows(rows: list[Row], header: list[str]) -> list[Row]:
    """Return the rows without repeats of the header, dividing lines, comments, and a last row that marks the end."""
    stops = [
        (line, cells)
        for line, cells in rows
        if cells != header
        and not re.fullmatch(r"[-=_+ ]+", "".join(cells))
        and not (cells[0].startswith("#") and sum(map(looks_numeric, cells)) < 3)
    ]
    if len(stops) > 1 and _ends_with_marker([cells for _, cells in stops]):
        stops.pop()
    return stops


def _ends_with_marker(rows: list[list[str]]) -> bool:
    """Return whether the last row is EOF or 999, either alone or with filler values or a copy of the first row's."""
    label, *values = map(tidy_id, rows[-1])
    if not values:
        return label == "999" or label.upper() == "EOF"
    is_filler = set(values) <= {"0", "-1", "999", ""} or values == [tidy_id(cell) for cell in rows[0][1:]]
    # After customer 998, the row is a real customer.
    return label == "999" and is_filler and tidy_id(rows[-2][0]) != "998"


def _check_rows(table: StopTable, written_widths: dict[int, int]) -> None:
    """Raise InputError for a row of units below the header, and for a row that is too short or too long.

    `written_widths` gives each line's number of cells, with the empty ones at its end. Those show that it is whole.
    """
    origin, headings, columns, body, delimiter = table
    first_line, first_row = body[0]
    needed = 1 + max(columns.get(field, 0) for field in (*SOLOMON_ORDER, *COORDINATE_FIELDS, "window"))
    if delimiter == SPACES:
        # Spaces cannot show an empty cell, so one missing value would shift all those after it.
        needed = max(needed, len(first_row) - sum(field in columns for field in VEHICLE_FIELDS))
    if len(first_row) > 1 and not any(map(is_value, first_row)) and any(map(unit_of, first_row[1:])):
        raise InputError(f"{origin}, line {first_line}: put these units into the headings, as in 'Service (min)'")
    for line, cells in body:
        if written_widths[line] < needed or len(cells) > len(headings):
            cause = "is short or cut off" if len(cells) < needed else "is too long"
            label = cells[columns["id"]] if columns.get("id", len(cells)) < len(cells) else cells[0]
            hint = ". If it is about the vehicles, take it out and give --capacity." if line == first_line else ""
            raise InputError(
                f"{origin}, line {line}: the row with id {label[:40]} {cause}: "
                f"it has {len(cells)} values, and the table has {len(headings)} columns{hint}"
            )
