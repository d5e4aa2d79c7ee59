"""Finds the header and the stops on a sheet: Solomon's text, CSV, TSV or a workbook's."""

import re
import warnings
from collections import Counter
from itertools import islice
from typing import NamedTuple

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.draft import MOST_CUSTOMERS, NODE_DEFAULTS, Draft, require_size
from veabc.problem.readers.sheets.cells import (
    TABLE_COLUMNS,
    Row,
    Sheet,
    is_value,
    looks_numeric,
    normalised,
    tidy_id,
    trimmed,
)
from veabc.problem.readers.sheets.delimited import SPACES
from veabc.problem.readers.sheets.foreign import refuse_foreign_rows
from veabc.problem.readers.stops.corrections import Corrections, has_all
from veabc.problem.readers.stops.drafting import Table, TableOptions, draft_from_rows
from veabc.problem.readers.stops.headings import PLACE_FIELDS, SOLOMON_ORDER, VEHICLE_FIELDS, field_of, find_columns
from veabc.problem.readers.stops.merged import doubt_merged, filled_down
from veabc.problem.readers.stops.vehicles import add_vehicles
from veabc.problem.readers.units import unit_of

HEADER_WITHIN = 50


class _Parts(NamedTuple):
    """A missing header has blank headings."""

    preamble: list[Row]
    header_line: int
    headings: list[str]
    body: list[Row]


def read_table(sheet: Sheet, options: TableOptions) -> Draft:
    origin, written = sheet.origin, list(islice(sheet.rows, MOST_CUSTOMERS + 2 * HEADER_WITHIN))
    # A table that is far too long is refused before its rest is read, which in a workbook is slow.
    filled = sum(not cells[0].startswith("#") and any(map(is_value, cells)) for _, cells in written)
    if filled > MOST_CUSTOMERS + HEADER_WITHIN:
        require_size(origin, filled)
    written += sheet.rows
    rows = [(line, trimmed(cells)) for line, cells in written]
    refuse_foreign_rows(origin, rows)
    parts = _under_known_headings(rows, sheet.delimiter, options.columns) or _under_any_headings(origin, rows)
    require_size(origin, len(parts.body))
    widths, merged = {line: len(cells) for line, cells in written}, sheet.merged()
    body, headings = filled_down(parts.body, merged), parts.headings
    if any(headings) and sheet.delimiter != SPACES:
        # A header that ends in blank cells has columns without a heading.
        headings = headings + [""] * (
            min(widths[parts.header_line], max(len(cells) for _, cells in body)) - len(headings)
        )
    place = f"{origin}, line {parts.header_line}"
    columns = find_columns(place, headings, [cells for _, cells in body], options.has_matrix, options.columns)
    doubt_merged(origin, parts.body, merged, columns)
    _check_widths(table := Table(origin, headings, columns, body, sheet.delimiter), widths)
    draft = draft_from_rows(table, options)
    if absent := [field for field in NODE_DEFAULTS if field not in (*draft.columns, *options.columns)]:
        defaults = ", ".join(f"{field} {NODE_DEFAULTS[field]:g}" for field in absent)
        warnings.warn(f"{origin}: columns are missing, so every place gets {defaults}", InputWarning, 2)
    used = add_vehicles(draft, parts.preamble, sheet.delimiter, options.decimal, has_header=any(headings))
    used |= {parts.header_line, *dict(body)}
    draft.unused_lines = [(line, " ".join(filter(None, cells))) for line, cells in rows if line not in used]
    return draft


def is_header(headings: list[str], corrections: Corrections) -> bool:
    if len(headings) > 1 and has_all(headings[:TABLE_COLUMNS], corrections):
        return True
    fields = {field_of(heading) for heading in headings[:TABLE_COLUMNS]}
    has_places = len(fields.intersection(PLACE_FIELDS)) > 1
    return (has_places or len(fields.intersection(SOLOMON_ORDER)) > 2) and not any(map(looks_numeric, headings))


def _under_known_headings(rows: list[Row], delimiter: str, corrections: Corrections) -> _Parts | None:
    for index, (line, cells) in enumerate(rows):
        if _is_row_of_values(cells):
            return None
        if is_header(headings := _spaced_headings(cells) if delimiter == SPACES else cells, corrections):
            body = _places(rows[index + 1 :], cells)
            # A first column of row numbers may have no heading, which spaces cannot show.
            is_unnamed = delimiter == SPACES and body and len(body[0][1]) == len(headings) + 1
            has_id = "id" in map(field_of, headings)
            return _Parts(rows[:index], line, ["id", *headings] if is_unnamed and not has_id else headings, body)
    return None


def _under_any_headings(origin: str, rows: list[Row]) -> _Parts:
    """The header is a row of words, as wide as the table, just above the first values. There may be none."""
    start = next((index for index, (_, cells) in enumerate(rows) if _is_row_of_values(cells)), None)
    widths = Counter(len(cells) for _, cells in rows[start or 0 :])
    for index in range(len(rows) - 1) if start is None else range(max(0, start - 1), start):
        line, cells = rows[index]
        is_as_wide = len(cells) > 1 and len(cells) in (widths.most_common(1)[0][0], len(rows[index + 1][1]))
        is_above_figures = len(cells) == len(below := rows[index + 1][1]) > 2 and any(map(is_value, below))
        is_likely = start or is_above_figures or any(map(field_of, cells[:TABLE_COLUMNS]))
        if is_as_wide and not any(map(is_value, cells)) and is_likely:
            return _Parts(rows[:index], line, cells, _places(rows[index + 1 :], cells))
    if start is None:
        raise InputError(
            f"{origin} is not Solomon text, VRPLIB or a CSV table: no header and no row of numbers was found"
        )
    line, cells = rows[start]
    # What pandas or R write above columns that have no names.
    is_numbering = any(cells == [str(first + index) for index in range(len(cells))] for first in (0, 1))
    return _Parts(rows[:start], line, [""] * len(cells), _places(rows[start + is_numbering :], []))


def _is_row_of_values(cells: list[str]) -> bool:
    return sum(map(is_value, cells)) >= max(4, len(cells) - 2) and not cells[0].startswith("#")


def _spaced_headings(words: list[str]) -> list[str]:
    """Where spaces part the columns, they also part READY from TIME."""
    with_units = re.findall(r"[^\s(\[]+(?: ?[(\[].*?[)\]])?", " ".join(words[:TABLE_COLUMNS])[:5000])
    words, headings = [word for word in with_units if normalised(word)], []
    while words:
        length = next((count for count in (3, 2) if field_of(" ".join(words[:count]))), 1)
        headings.append(" ".join(words[:length]))
        words = words[length:]
    return headings


def _places(rows: list[Row], header: list[str]) -> list[Row]:
    """Without comments, rules, repeats of the header, and a closing row."""
    places = [
        (line, cells)
        for line, cells in rows
        if cells != header
        and not re.fullmatch(r"[-=_+ ]+", "".join(cells))
        and not (cells[0].startswith("#") and sum(map(looks_numeric, cells)) < 3)
    ]
    if len(places) > 1:
        before, (label, *rest) = tidy_id(places[-2][1][0]), map(tidy_id, places[-1][1])
        filler = set(rest) <= {"0", "-1", "999", ""} or rest == [tidy_id(cell) for cell in places[0][1][1:]]
        if (label == "999" and filler and (before != "998" or not rest)) or (label.upper() == "EOF" and not rest):
            places.pop()
    return places


def _check_widths(table: Table, written_widths: dict[int, int]) -> None:
    """A row that ends in blank cells is whole; one that ends before them is cut off."""
    origin, headings, columns, body, delimiter = table
    needed = 1 + max(columns.get(field, 0) for field in (*SOLOMON_ORDER, *PLACE_FIELDS, "window"))
    if delimiter == SPACES:
        # With no empty cells to hold their places, one missing value would shift all after it.
        needed = max(needed, len(body[0][1]) - sum(field in columns for field in VEHICLE_FIELDS))
    if len(body[0][1]) > 1 and not any(map(is_value, body[0][1])) and any(map(unit_of, body[0][1][1:])):
        raise InputError(f"{origin}, line {body[0][0]}: put these units into the headings, as in 'Service (min)'")
    for line, cells in body:
        if written_widths[line] < needed or len(cells) > len(headings):
            cause = "is short or cut off" if len(cells) < needed else "is too long"
            label = cells[columns["id"]] if columns.get("id", len(cells)) < len(cells) else cells[0]
            hint = ". If it is about the vehicles, take it out and give --capacity." if line == body[0][0] else ""
            raise InputError(
                f"{origin}, line {line}: the row with id {label[:40]} {cause}: "
                f"it has {len(cells)} values, and the table has {len(headings)} columns{hint}"
            )
