"""Read a matrix that is given as an array or a DataFrame."""

from typing import Any

from veabc.problem.readers.draft import Matrix
from veabc.problem.readers.matrices.arcs import endpoint_columns, is_arc_list, matrix_from_arcs
from veabc.problem.readers.sheets.cells import Row, as_cell
from veabc.problem.readers.sheets.frames import as_float_array, is_default_index, labels_of
from veabc.problem.readers.sheets.numbers import NumberReader


def matrix_from_array(kind: str, values: Any) -> Matrix:
    """Return an array or a DataFrame as a Matrix of this kind.

    A DataFrame may be a list of arcs. Otherwise its index and columns are the labels, unless both only count from 0.
    """
    origin = f"the {kind.replace('_', ' ')} matrix"
    is_frame = hasattr(values, "columns") and hasattr(values, "iloc")
    if not is_frame:
        return Matrix(origin, as_float_array(kind, values))
    headings = list(map(str, values.columns))
    if endpoint_columns(headings) and is_arc_list(arcs := _as_rows(headings, values), labels_of(values.index)):
        return matrix_from_arcs(origin, arcs, (), kind, NumberReader(origin, (), ",", "point"))
    if values.shape[1] == values.shape[0] + 1 and is_default_index(values.index):
        # The one extra column holds the labels of the rows.
        values = values.set_index(values.columns[0])
    rows = None if is_default_index(values.index) else labels_of(values.index)
    columns = None if is_default_index(values.columns) else labels_of(values.columns)
    numbers = as_float_array(kind, values)
    is_square = len(set(numbers.shape)) == 1
    if not is_square and not (rows and columns):
        return Matrix(origin, numbers)
    # If the rows are labelled 0, 1, 2 ... in some order, then the default column numbers are ids too.
    default_labels = labels_of(range(len(numbers)))
    if rows and not columns and sorted(rows) == sorted(default_labels):
        columns = default_labels
    return Matrix(origin, numbers, rows or columns, columns or rows)


def _as_rows(headings: list[str], frame: Any) -> list[Row]:
    body = [list(map(as_cell, row)) for row in frame.itertuples(index=False)]
    return list(enumerate([headings, *body], start=1))
