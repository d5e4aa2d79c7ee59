"""A matrix that is given as an array or a DataFrame."""

from typing import Any

from veabc.problem.readers.draft import Matrix
from veabc.problem.readers.matrices.arcs import ends_in, lists_arcs, matrix_from_arcs
from veabc.problem.readers.sheets.cells import Row, as_cell
from veabc.problem.readers.sheets.frames import as_numbers, labels_of, only_counts
from veabc.problem.readers.sheets.numbers import NumberReader


def matrix_from_array(kind: str, values: Any) -> Matrix:
    """A DataFrame's index and columns are its labels, unless both only count from 0."""
    origin = f"the {kind.replace('_', ' ')} matrix"
    if not hasattr(values, "columns") or not hasattr(values, "iloc"):
        return Matrix(origin, as_numbers(kind, values))
    headings = list(map(str, values.columns))
    if ends_in(headings) and lists_arcs(arcs := _rows_of(headings, values), labels_of(values.index)):
        return matrix_from_arcs(origin, arcs, (), kind, NumberReader(origin, (), ",", "point"))
    if values.shape[1] == values.shape[0] + 1 and only_counts(values.index):
        values = values.set_index(values.columns[0])
    rows, columns = (None if only_counts(side) else labels_of(side) for side in (values.index, values.columns))
    numbers = as_numbers(kind, values)
    if len(set(numbers.shape)) > 1 and not (rows and columns):
        return Matrix(origin, numbers)
    # One side may count only because the ids do.
    counted = labels_of(range(len(numbers)))
    if sorted(rows or columns or []) == sorted(counted) and rows and not columns:
        columns = counted
    return Matrix(origin, numbers, rows or columns, columns or rows)


def _rows_of(headings: list[str], frame: Any) -> list[Row]:
    return list(enumerate([headings, *(list(map(as_cell, row)) for row in frame.itertuples(index=False))], start=1))
