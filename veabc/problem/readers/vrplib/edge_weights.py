"""VRPLIB's explicit matrices, straight into an array: as Python numbers they would take several times the memory."""

from collections.abc import Sequence

import numpy as np

from veabc.errors import InputError, unknown
from veabc.problem.readers.sheets.cells import plain_number

# The columns that each row lists, as offsets from the diagonal; None is the matrix's edge.
_LAYOUTS = {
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


def read_matrix(origin: str, start: int, lines: Sequence[tuple[int, str]], layout: str, nodes: int) -> np.ndarray:
    """The values may be wrapped over the lines in any way."""
    if layout not in _LAYOUTS:
        raise InputError(f"{origin}: {unknown('EDGE_WEIGHT_FORMAT', layout, _LAYOUTS)}")
    first, last = _LAYOUTS[layout]
    spans = [(0 if first is None else row + first, nodes if last is None else row + last) for row in range(nodes)]
    values, count = np.empty(sum(end - begin for begin, end in spans)), 0
    for line, text in lines:
        numbers = _numbers(origin, line, text)
        if count + len(numbers) > len(values):
            raise InputError(f"{origin}, line {line}: the matrix has more than the {len(values):,} values of {layout}")
        values[count : count + len(numbers)] = numbers
        count += len(numbers)
    if count < len(values):
        line = next(
            (line for line, text in lines if len(lines) == nodes and len(text.split()) < len(lines[0][1].split())),
            start,
        )
        raise InputError(f"{origin}, line {line}: the matrix is cut short, at {count:,} of {len(values):,} values")
    if layout == "FULL_MATRIX":
        return values.reshape(nodes, nodes)
    matrix, taken = np.zeros((nodes, nodes)), 0
    for row, (begin, end) in enumerate(spans):
        matrix[row, begin:end] = matrix[begin:end, row] = values[taken : taken + end - begin]
        taken += end - begin
    return matrix


def _numbers(origin: str, line: int, text: str) -> np.ndarray:
    cells = text.split()
    try:
        numbers = np.array(cells, dtype=float)
    except ValueError:
        numbers = np.array([np.nan if (number := plain_number(cell)) is None else number for cell in cells])
    for index in np.flatnonzero(~(numbers >= 0)):
        raise InputError(f"{origin}, line {line}: '{cells[index][:40]}' is not a number of 0 or more")
    return numbers
