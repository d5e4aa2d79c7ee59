"""Read a VRPLIB file's EDGE_WEIGHT_SECTION straight into an array. Python floats would need far more memory."""

from collections.abc import Sequence

import numpy as np

from veabc.errors import InputError, unknown_name_error
from veabc.problem.readers.sheets.cells import plain_number

# For each EDGE_WEIGHT_FORMAT, the slice of columns that a row lists, as offsets from the diagonal. None is the edge of
# the matrix. The matrix is symmetric, so one triangle by columns is the same as the other one by rows.
_FORMATS = {
    "FULL_MATRIX": (None, None),
    "LOWER_ROW": (None, 0),
    "LOWER_DIAG_ROW": (None, 1),
    "UPPER_ROW": (1, None),
    "UPPER_DIAG_ROW": (0, None),
    "UPPER_COL": (None, 0),
    "UPPER_DIAG_COL": (None, 1),
    "LOWER_COL": (1, None),
    "LOWER_DIAG_COL": (0, None),
}


def read_edge_weights(
    origin: str, section_line: int, lines: Sequence[tuple[int, str]], layout: str, nodes: int
) -> np.ndarray:
    """Return the full matrix from the section's numbered lines, over which the values may be wrapped in any way."""
    if layout not in _FORMATS:
        raise InputError(f"{origin}: {unknown_name_error('EDGE_WEIGHT_FORMAT', layout, _FORMATS)}")
    first, last = _FORMATS[layout]
    spans = [(0 if first is None else row + first, nodes if last is None else row + last) for row in range(nodes)]
    values = np.empty(sum(end - begin for begin, end in spans))
    count = 0
    for line, text in lines:
        numbers = _read_numbers(origin, line, text)
        if count + len(numbers) > len(values):
            raise InputError(f"{origin}, line {line}: the matrix has more than the {len(values):,} values of {layout}")
        values[count : count + len(numbers)] = numbers
        count += len(numbers)
    if count < len(values):
        line = _first_short_line(lines, nodes) or section_line
        raise InputError(f"{origin}, line {line}: the matrix is cut short, at {count:,} of {len(values):,} values")
    if layout == "FULL_MATRIX":
        return values.reshape(nodes, nodes)
    matrix = np.zeros((nodes, nodes))
    used = 0
    for row, (begin, end) in enumerate(spans):
        matrix[row, begin:end] = matrix[begin:end, row] = values[used : used + end - begin]
        used += end - begin
    return matrix


def _first_short_line(lines: Sequence[tuple[int, str]], nodes: int) -> int | None:
    """Return the first line with fewer values than the top one, if the matrix has one line for each node."""
    if len(lines) != nodes:
        return None
    width = len(lines[0][1].split())
    return next((line for line, text in lines if len(text.split()) < width), None)


def _read_numbers(origin: str, line: int, text: str) -> np.ndarray:
    cells = text.split()
    try:
        numbers = np.array(cells, dtype=float)
    except ValueError:
        numbers = np.array([np.nan if (number := plain_number(cell)) is None else number for cell in cells])
    is_valid = numbers >= 0
    if not is_valid.all():
        raise InputError(f"{origin}, line {line}: '{cells[is_valid.argmin()][:40]}' is not a number of 0 or more")
    return numbers
