"""Read a matrix from a text file or a workbook's sheet, with or without the stops' ids as labels."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, dropwhile, islice, zip_longest

import numpy as np

from veabc.errors import InputError
from veabc.problem.readers.draft import Matrix, require_size
from veabc.problem.readers.matrices.arcs import is_arc_list, is_arc_value, matrix_from_arcs
from veabc.problem.readers.sheets.cells import Row, Sheet, is_value, tidy_id, trimmed
from veabc.problem.readers.sheets.numbers import NumberReader
from veabc.problem.readers.units import MINUTES, SECONDS_IN, duration_in_minutes, unit_of

# The layout and the decimal mark are detected from this many rows.
_SAMPLE_SIZE = 50


def read_matrix_sheet(sheet: Sheet, kind: str, ids: Sequence[str], decimal: str | None, title: str = "") -> Matrix:
    """Return the matrix on a sheet, which is a square or a list of arcs.

    The stops' `ids` help to tell labels from values, and may be empty. The sheet's `title` may state the unit.
    """
    sample = [(line, trimmed(cells)) for line, cells in islice(sheet.rows, _SAMPLE_SIZE)]
    if not sample:
        raise InputError(f"{sheet.origin} is empty")
    if is_arc_list(sample, ids):
        value_cells = [(line, cell) for line, row in sample for cell in row[2:]]
        numbers = NumberReader(sheet.origin, value_cells, sheet.delimiter, decimal)
        return matrix_from_arcs(sheet.origin, sample, sheet.rows, kind, numbers)
    if remarks := _remark_columns([cells for _, cells in sample], ids):
        rows = _without_columns(remarks, chain(sample, sheet.rows))
        return read_matrix_sheet(sheet._replace(rows=rows), kind, ids, decimal, title)
    return _read_square(sheet, sample, kind, ids, decimal, title)


def _read_square(
    sheet: Sheet, sample: list[Row], kind: str, ids: Sequence[str], decimal: str | None, title: str
) -> Matrix:
    """Read a square matrix, whose first rows have already been taken from the sheet into `sample`."""
    width_counts = Counter(len(cells) for _, cells in sample)
    width = max(width_counts, key=lambda candidate: (width_counts[candidate], candidate))
    require_size(sheet.origin, max(2, width - 1))
    (top_line, top), *sample = dropwhile(lambda row: _is_title(row[1], width), sample)
    width = max(width, min(len(top), width + 1))
    value_cells = [(line, cell) for line, row in sample for cell in row[1:_SAMPLE_SIZE]]
    numbers = NumberReader(sheet.origin, value_cells, sheet.delimiter, decimal)
    reader = _RowReader(sheet.origin, numbers, kind, top[0], title)

    # Whether the top row and the left column are labels shows only at the end, so they are kept as text until then.
    values = np.full((width + 1, width), np.nan)
    lines = [top_line]
    left = [top[0]]
    for line, row in chain(sample, sheet.rows):
        row = trimmed(row)
        if len(lines) > width:
            raise InputError(
                f"{sheet.origin}, line {line}: there are more rows than the {width} columns, so this is no square "
                "matrix. If it is a list of arcs, head its columns from, to and distance or time."
            )
        # A row may lack its last cell, which may be on an empty diagonal.
        if not width - 1 <= len(row) <= width:
            raise InputError(
                f"{sheet.origin}, line {line}: the row has {len(row)} values, and others have {width}. "
                "A matrix needs one whole row on each line; a triangle is not read."
            )
        values[len(lines), 1 : len(row)] = reader.read(line, row[1:])
        if width > _SAMPLE_SIZE:
            _refuse_bad_arc_early(sheet.origin, (line, row), values[len(lines)], len(lines), top, ids)
        lines.append(line)
        left.append(row[0])

    second_diagonal_cell = sample[0][1][1:2] if sample else []
    top_is_labels, left_is_labels = _sides_with_labels(top, left, width, ids, second_diagonal_cell)
    first_row = 1 if top_is_labels else 0
    first_column = 1 if left_is_labels else 0
    if len(left) - first_row != width - first_column:
        raise InputError(f"{sheet.origin} has {len(left)} rows of {width} values, for {len(ids)} stops. Is it cut off?")
    columns = rows = None
    if top_is_labels:
        # The top row may lack its corner cell, so its labels are counted from the right.
        columns = [tidy_id(label) for label in top[len(top) - width + first_column :]]
    else:
        values[0, 1 : len(top)] = reader.read(top_line, top[1:width])
    if left_is_labels:
        rows = [tidy_id(label) for label in left[first_row:]]
    else:
        for index in range(first_row, len(left)):
            values[index, :1] = reader.read(lines[index], [left[index]])
    values = values[first_row : len(left), first_column:]
    if top_is_labels != left_is_labels:
        _check_one_sided_labels(sheet.origin, values, columns or rows or [], ids)
    return Matrix(sheet.origin, values, rows or columns, columns or rows, reader.unit, lines[first_row:])


def _refuse_bad_arc_early(
    origin: str, row: Row, values: np.ndarray, index: int, top: list[str], ids: Sequence[str]
) -> None:
    """Raise InputError for a negative or unreadable cell that is surely an arc, so that the rest need not be read.

    The diagonal may hold anything, and so may the cells of labels that are no stops. Which cells those are is certain
    only at the end, when `match_to_stops` checks all arcs.
    """
    line, cells = row
    width = len(values)
    for column in 1 + np.flatnonzero(~(values[1 : len(cells)] >= 0)):
        labels = {tidy_id(cells[0]), tidy_id(top[column - width])}
        is_between_stops = width == len(ids) or (len(labels) == 2 and labels.issubset(ids))
        if is_between_stops and abs(column - index) > 1:
            raise InputError(
                f"{origin}, line {line}: '{cells[column][:40]}' in column {column + 1} is not a number of 0 or more. "
                "Write inf where an arc is forbidden."
            )


class _RowReader:
    """Reads the rows of one matrix as numbers. `unit` is what its corner cell, its title or its cells state."""

    def __init__(self, origin: str, numbers: NumberReader, kind: str, corner: str, title: str) -> None:
        self._origin = origin
        self._numbers = numbers
        self._is_time = kind == "travel_time"
        self._heading = corner if not is_value(corner) and unit_of(corner, self._is_time) else title
        self.unit = unit_of(self._heading, self._is_time)

    def read(self, line: int, cells: list[str]) -> np.ndarray:
        """Return a row's values. One cell that is not a number is allowed, as NaN, since it may be on the diagonal."""
        if (values := self._numbers.plain_row(cells)) is not None:
            return values
        values = np.array([self._value(cell) for cell in cells], dtype=float)
        unreadable = [cells[index] for index in np.flatnonzero(np.isnan(values))]
        if len(unreadable) > 1:
            cause = f"'{max(unreadable, key=len)[:40]}' is not a number" if any(unreadable) else "cells are empty"
            raise InputError(f"{self._origin}, line {line}: {cause}. Give every arc, and inf where one is forbidden.")
        return values

    def _value(self, cell: str) -> float | None:
        if self._is_time and (minutes := duration_in_minutes(cell, self._heading)) is not None:
            self.unit = self.unit if self.unit in SECONDS_IN else MINUTES
            return minutes * 60 / SECONDS_IN[str(self.unit)]
        return self._numbers.value(cell)


def _remark_columns(rows: list[list[str]], ids: Sequence[str]) -> set[int]:
    """Return the columns that hold only words, and name no stop. The first is kept, because it may hold labels."""
    labels = {*ids, *(row[0] for row in rows)}
    rows = [row for row in rows if len(row) > 2 and not row[0].startswith("#")]
    if len(rows) <= 2:
        return set()
    columns = list(zip_longest(*rows, fillvalue=""))
    remarks = {
        index
        for index, cells in enumerate(columns)
        if index > 0 and any(cells) and not any(map(is_arc_value, cells)) and labels.isdisjoint(filter(None, cells))
    }
    return remarks if len(remarks) < len(columns) / 2 else set()


def _without_columns(columns: set[int], rows: Iterable[Row]) -> Iterator[Row]:
    for line, row in rows:
        if any(cells := [cell for index, cell in enumerate(row) if index not in columns]):
            yield line, cells


def _is_title(cells: list[str], width: int) -> bool:
    """Return whether a row above a matrix of this width is a title, a comment or a line with the size."""
    return len(cells) < width - 1 or (len(cells) < width and (len(cells) == 1 or cells[0].startswith("#")))


def _sides_with_labels(
    top: list[str], left: list[str], width: int, ids: Sequence[str], second_diagonal_cell: list[str]
) -> tuple[bool, bool]:
    """Return whether the top row holds labels, and whether the left column does.

    `second_diagonal_cell` has the second cell of the second row, or is empty if there is none.
    """
    if len(left) != width:
        # One side is longer, so only one has labels, unless the file is cut off.
        is_cut_off = width == len(ids) and all(map(is_value, left))
        return len(left) > width, len(left) < width and not is_cut_off
    if len(top) < width or not all(map(is_value, top[1:])):
        has_labels = set(top[-width + 1 :]) == set(left[1:]) or not any(map(is_value, top[1:]))
    elif is_value(top[0]):
        # The first row and column of any symmetric matrix agree, so only the stops' ids can tell.
        top_ids = set(map(tidy_id, top[1:]))
        left_ids = set(map(tidy_id, left[1:]))
        has_labels = len(ids) not in (0, width) and top_ids == left_ids and set(ids) <= top_ids
    else:
        # An empty corner may be the first cell of an empty diagonal.
        has_labels = second_diagonal_cell != top[:1]
    return has_labels, has_labels


def _check_one_sided_labels(origin: str, values: np.ndarray, labels: list[str], ids: Sequence[str]) -> None:
    """Raise InputError unless labels on one side can stand for both sides.

    A matrix with a row too many or too few has the same shape, and reading it so would shift all its values.
    """
    labels_are_values = len(labels) > len(ids) > 0 and all(map(is_value, labels)) and not set(ids) <= set(labels)
    if labels_are_values or len(np.unique(values.diagonal())) > 1:
        raise InputError(
            f"{origin} seems to have labels on one side only, and its rows do not fit its columns. "
            "It needs one row and one column for each stop; label both, or put them in the same order."
        )
