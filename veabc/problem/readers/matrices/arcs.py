"""Read a matrix that is given as a list of arcs, with a row for each arc: its start, its end and its values."""

import re
import warnings
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.draft import Matrix, require_size
from veabc.problem.readers.matrices.companions import MATRIX_KINDS
from veabc.problem.readers.sheets.cells import Row, is_value, normalised, tidy_id
from veabc.problem.readers.sheets.numbers import NumberReader
from veabc.problem.readers.units import KILOMETRES_IN, MINUTES, SECONDS_IN, duration_in_minutes, unit_of
from veabc.wording import counted

_NODE_WORDS = r"(id|node|stop|location|loc|name|index|customer|city|point)*"
_START_HEADING = re.compile(rf"{_NODE_WORDS}(from|origin|orig|source|src|start){_NODE_WORDS}")
_END_HEADING = re.compile(rf"{_NODE_WORDS}(to|destination|dest|dst|target|end){_NODE_WORDS}")
_MAX_COLUMNS = 12


def endpoint_columns(headings: Sequence[str]) -> list[int]:
    """Return the two columns that are headed `from` and `to`, or the like, or an empty list unless there are both."""
    names = [normalised(heading) for heading in headings[:_MAX_COLUMNS]]
    starts = [column for column, name in enumerate(names) if _START_HEADING.fullmatch(name)]
    ends = [column for column, name in enumerate(names) if _END_HEADING.fullmatch(name)]
    return [starts[0], ends[0]] if starts and ends else []


def is_arc_list(sample: Sequence[Row], ids: Iterable[str]) -> bool:
    """Return whether the first rows of a sheet are a list of arcs, as opposed to a square matrix.

    The headings decide if they name the two ends. Otherwise there must be too many rows for a square, and their first
    two cells must name the same few nodes.
    """
    rows = [cells for _, cells in sample if len(cells) > 2]
    if not rows or len(rows[0]) > _MAX_COLUMNS:
        return False
    starts = {cells[0] for cells in rows[1:]}
    if endpoints := endpoint_columns(rows[0]):
        # A square matrix may have stops that are called Start and End.
        return rows[0][endpoints[1]] not in {*ids, *starts}
    ends = {cells[1] for cells in rows[1:]}
    is_tall = len(rows) > max(map(len, rows)) + 1
    pairs_are_distinct = len({(cells[0], cells[1]) for cells in rows}) == len(rows)
    starts_repeat = len(starts) < len(rows) - 1
    return is_tall and pairs_are_distinct and starts_repeat and (bool(starts & ends) or len(starts) == 1)


def matrix_from_arcs(
    origin: str, sample: Sequence[Row], rest: Iterable[Row], kind: str, numbers: NumberReader
) -> Matrix:
    """Return the matrix of the arcs in `sample`, which are the first rows, and in `rest`.

    An arc that is not listed gets the value of the reverse arc, with a warning. If neither is listed, it is NaN.
    """
    headings, body = _split_header([(line, cells) for line, cells in sample if len(cells) > 2])
    endpoints = endpoint_columns(headings) or [0, 1]
    column = _value_column(origin, headings, endpoints, [cells for _, cells in body], kind)
    unit = unit_of(headings[column], is_time=kind == "travel_time")
    node_by_id: dict[str, int] = {}
    # The line on which each node first appears.
    lines: list[int] = []
    values = np.full((64, 64), np.nan)
    for line, cells in chain(body, rest):
        if len(cells) <= max(column, *endpoints):
            raise InputError(f"{origin}, line {line}: an arc needs its two ends and its {kind.replace('_', ' ')}")
        arc = tuple(node_by_id.setdefault(tidy_id(cells[endpoint]), len(node_by_id)) for endpoint in endpoints)
        while len(lines) < len(node_by_id):
            lines.append(line)
        if len(node_by_id) > len(values):
            require_size(origin, len(node_by_id))
            values = np.pad(values, (0, len(values) // 2), constant_values=np.nan)
        if kind == "travel_time" and (minutes := duration_in_minutes(cells[column], headings[column])) is not None:
            unit = unit if unit in SECONDS_IN else MINUTES
            value = minutes * 60 / SECONDS_IN[str(unit)]
        elif arc[0] == arc[1]:
            value = 0.0
        else:
            value = numbers.read(cells[column], line, headings[column] or "the value")
        if value < 0 or not (np.isnan(values[arc]) or values[arc] == value):
            cause = "is negative" if value < 0 else "is listed twice, with different values"
            start, end = (cells[endpoint] for endpoint in endpoints)
            raise InputError(f"{origin}, line {line}: the arc from {start} to {end} {cause}")
        values[arc] = value
    values = values[: len(node_by_id), : len(node_by_id)]
    _fill_in_reverse_arcs(origin, values)
    return Matrix(origin, values, list(node_by_id), list(node_by_id), unit, lines, is_arc_list=True)


def is_arc_value(cell: str) -> bool:
    """Return whether a cell could be a distance or a travel time."""
    return is_value(cell) or duration_in_minutes(cell, "") is not None


def _split_header(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Return the headings and the rows below them. Without a header, the headings are empty texts."""
    _, first_row = rows[0]
    if endpoint_columns(first_row) or not any(map(is_arc_value, first_row[2:])):
        return first_row, rows[1:]
    return [""] * len(first_row), rows


def _fill_in_reverse_arcs(origin: str, values: np.ndarray) -> None:
    is_missing = np.isnan(values) & ~np.isnan(values.T)
    if is_missing.any():
        values[is_missing] = values.T[is_missing]
        warnings.warn(
            f"{origin} lists {counted(int(is_missing.sum()), 'arc')} one way only, and the way back was taken to be "
            "the same. Write inf where it is forbidden.",
            InputWarning,
            2,
        )


def _value_column(
    origin: str, headings: Sequence[str], endpoints: list[int], rows: Sequence[list[str]], kind: str
) -> int:
    """Return the column with the values of this kind. One file may list both distances and travel times."""
    numeric = [
        column
        for column, heading in enumerate(headings)
        if column not in endpoints
        and (heading or column > max(endpoints))
        and any(is_arc_value(row[column]) for row in rows if column < len(row))
    ]
    units = KILOMETRES_IN if kind == "distance" else SECONDS_IN
    by_name = [column for column in numeric if re.search(MATRIX_KINDS[kind], normalised(headings[column]))]
    by_unit = [column for column in numeric if unit_of(headings[column]) in units]
    candidates = by_name or by_unit or numeric
    if len(candidates) != 1:
        wanted = kind.replace("_", " ")
        found = ", ".join(headings[column] or f"column {column + 1}" for column in candidates)
        raise InputError(f"{origin} lists arcs, and needs just one column headed '{wanted}'. It has {found or 'none'}.")
    return candidates[0]
