"""A matrix in a file or on a sheet of its own: bare numbers, or with the stops' ids above and beside them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, dropwhile, islice, zip_longest

import numpy as np

from veabc.errors import InputError
from veabc.problem.readers.draft import Matrix, require_size
from veabc.problem.readers.matrices.arcs import lists_arcs, matrix_from_arcs
from veabc.problem.readers.sheets.cells import Row, Sheet, is_value, tidy_id, trimmed
from veabc.problem.readers.sheets.numbers import NumberReader
from veabc.problem.readers.units import MINUTES, SECONDS_IN, length_in_minutes, unit_of

_SAMPLE = 50


def read_matrix_sheet(sheet: Sheet, kind: str, ids: Sequence[str], decimal: str | None, title: str = "") -> Matrix:
    """Whether the first row and column are labels shows only at the end, so they are kept as text until then."""
    sample = [(line, trimmed(cells)) for line, cells in islice(sheet.rows, _SAMPLE)]
    if not sample:
        raise InputError(f"{sheet.origin} is empty")
    if lists_arcs(sample, ids):
        figures = [(line, cell) for line, row in sample for cell in row[2:]]
        numbers = NumberReader(sheet.origin, figures, sheet.delimiter, decimal)
        return matrix_from_arcs(sheet.origin, sample, sheet.rows, kind, numbers)
    if remarks := _columns_of_remarks([cells for _, cells in sample], ids):
        return read_matrix_sheet(
            sheet._replace(rows=_without(remarks, chain(sample, sheet.rows))), kind, ids, decimal, title
        )
    widths = Counter(len(cells) for _, cells in sample)
    width = max(widths, key=lambda width: (widths[width], width))
    require_size(sheet.origin, max(2, width - 1))
    # A title, or a line with the size, may stand above.
    (top_line, top), *sample = dropwhile(lambda row: len(row[1]) < width - 1 or _is_remark(row[1], width), sample)
    width = max(width, min(len(top), width + 1))
    cells = [(line, cell) for line, row in sample for cell in row[1:_SAMPLE]]
    numbers = NumberReader(sheet.origin, cells, sheet.delimiter, decimal)
    reader = _Values(sheet.origin, numbers, kind, top[0], title)
    values, lines, left = np.full((width + 1, width), np.nan), [top_line], [top[0]]
    for line, row in chain(sample, sheet.rows):
        row = trimmed(row)
        if len(lines) > width or not width - 1 <= len(row) <= width:
            raise _not_square(sheet.origin, (line, row), width, len(lines))
        values[len(lines), 1 : len(row)] = reader.read(line, row[1:])
        lines.append(line)
        left.append(row[0])

    has_top, has_left = _sides_with_labels(top, left, width, ids, sample[0][1][1:2] if sample else [])
    if len(left) - has_top != width - has_left:
        raise InputError(f"{sheet.origin} has {len(left)} rows of {width} values, for {len(ids)} stops. Is it cut off?")
    if not has_top:
        values[0, 1 : len(top)] = reader.read(top_line, top[1:width])
    for index in range(has_top, 0 if has_left else len(left)):
        values[index, :1] = reader.read(lines[index], [left[index]])
    columns = [tidy_id(label) for label in top[len(top) - width + has_left :]] if has_top else None
    rows = [tidy_id(label) for label in left[has_top:]] if has_left else None
    block = values[has_top : len(left), has_left:]
    if has_top != has_left:
        _require_one_order(sheet.origin, block, columns or rows or [], ids)
    return Matrix(sheet.origin, block, rows or columns, columns or rows, reader.unit, lines[has_top:])


class _Values:
    def __init__(self, origin: str, numbers: NumberReader, kind: str, corner: str, title: str) -> None:
        self._origin, self._numbers, self._is_time = origin, numbers, kind == "travel_time"
        self._heading = corner if not is_value(corner) and unit_of(corner, self._is_time) else title
        self.unit = unit_of(self._heading, self._is_time)

    def read(self, line: int, cells: list[str]) -> np.ndarray:
        """One cell of a row may be no number, as it may be on the diagonal."""
        if (values := self._numbers.values_if_plain(cells)) is not None:
            return values
        values = np.array([self._value(cell) for cell in cells], dtype=float)
        if len(odd := [cells[index] for index in np.flatnonzero(np.isnan(values))]) > 1:
            cause = f"'{max(odd, key=len)[:40]}' is not a number" if any(odd) else "cells are empty"
            raise InputError(f"{self._origin}, line {line}: {cause}. Give every arc, and inf where one is forbidden.")
        return values

    def _value(self, cell: str) -> float | None:
        if self._is_time and (minutes := length_in_minutes(cell, self._heading)) is not None:
            self.unit = self.unit if self.unit in SECONDS_IN else MINUTES
            return minutes * 60 / SECONDS_IN[str(self.unit)]
        return self._numbers.value(cell)


def _columns_of_remarks(rows: list[list[str]], ids: Sequence[str]) -> set[int]:
    """Those without a figure, and not headed by a place. The first column is left, as it may hold the labels."""
    places, rows = (
        {*ids, *(row[0] for row in rows)},
        [row for row in rows if len(row) > 2 and not row[0].startswith("#")],
    )
    columns = list(zip_longest(*rows, fillvalue="")) if len(rows) > 2 else []

    def is_remarks(cells: Sequence[str]) -> bool:
        has_figures = any(is_value(cell) or length_in_minutes(cell, "") is not None for cell in cells)
        return not has_figures and any(cells) and places.isdisjoint(filter(None, cells))

    remarks = {at for at, cells in enumerate(columns) if at and is_remarks(cells)}
    return remarks if len(remarks) < len(columns) / 2 else set()


def _without(columns: set[int], rows: Iterable[Row]) -> Iterator[Row]:
    for line, row in rows:
        if any(cells := [cell for at, cell in enumerate(row) if at not in columns]):
            yield line, cells


def _is_remark(cells: list[str], width: int) -> bool:
    return len(cells) < width and (len(cells) == 1 or cells[0].startswith("#"))


def _sides_with_labels(
    top: list[str], left: list[str], width: int, ids: Sequence[str], diagonal: list[str]
) -> tuple[bool, bool]:
    """Whether the first row holds labels, and whether the first column does."""
    if len(left) != width:
        is_cut_off = width == len(ids) and all(map(is_value, left))
        return len(left) > width, len(left) < width and not is_cut_off
    if len(top) < width or not all(map(is_value, top[1:])):
        has_labels = set(top[-width + 1 :]) == set(left[1:]) or not any(map(is_value, top[1:]))
    elif is_value(top[0]):
        # The first row and column of any symmetric matrix agree, so only the stops' ids can tell.
        has_labels = len(ids) not in (0, width) and set(ids) <= set(map(tidy_id, top[1:])) == set(
            map(tidy_id, left[1:])
        )
    else:
        # A blank corner may be the first cell of a blank diagonal.
        has_labels = diagonal != top[:1]
    return has_labels, has_labels


def _require_one_order(origin: str, values: np.ndarray, labels: list[str], ids: Sequence[str]) -> None:
    """Labels on one side stand for both. A row too many or too few would look much the same, and shift all values."""
    are_values = len(labels) > len(ids) > 0 and all(map(is_value, labels)) and not set(ids) <= set(labels)
    if are_values or len(np.unique(values.diagonal())) > 1:
        raise InputError(
            f"{origin} seems to have labels on one side only, and its rows do not fit its columns. "
            "It needs one row and one column for each stop; label both, or put them in the same order."
        )


def _not_square(origin: str, row: Row, width: int, above: int) -> InputError:
    line, cells = row
    if above <= width:
        return InputError(
            f"{origin}, line {line}: the row has {len(cells)} values, and others have {width}. "
            "A matrix needs one whole row on each line; a triangle is not read."
        )
    return InputError(
        f"{origin}, line {line}: there are more rows than the {width} columns, so this is no square matrix. "
        "If it is a list of arcs, head its columns from, to and distance or time."
    )
