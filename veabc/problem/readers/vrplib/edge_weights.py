"""Read a VRPLIB file's EDGE_WEIGHT_SECTION straight into an array. Python floats would need far more memory."""

import re
from array import array
from bisect import bisect_right

import numpy as np

from veabc.errors import InputError, unknown_name_error
from veabc.problem.readers.draft import MAX_CUSTOMERS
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
# A whole matrix may stand on one line, which is then split into values a piece at a time.
_PIECE_OF_LINE = re.compile(r".{1,100000}\S*")


class EdgeWeights:
    """The values of an EDGE_WEIGHT_SECTION, which may be wrapped over its lines in any way."""

    def __init__(self, origin: str) -> None:
        self._origin = origin
        self._values = array("d")
        # For each line: its number, and how many values there are up to its end.
        self._lines = array("I")
        self._counts = array("I")

    def add(self, line: int, text: str) -> None:
        """Read the section's next line, or raise InputError if it holds anything but numbers of 0 or more."""
        for piece in _PIECE_OF_LINE.finditer(text):
            self._values.frombytes(_read_numbers(self._origin, line, piece[0]).tobytes())
            if len(self._values) > (MAX_CUSTOMERS + 1) ** 2:
                raise InputError(
                    f"{self._origin}, line {line}: the matrix is for more than {MAX_CUSTOMERS:,} customers"
                )
        self._lines.append(line)
        self._counts.append(len(self._values))

    def as_matrix(self, section_line: int, layout: str, nodes: int) -> np.ndarray:
        """Return the full matrix, or raise InputError unless the values are as many as this layout needs."""
        origin = self._origin
        if layout not in _FORMATS:
            raise InputError(f"{origin}: {unknown_name_error('EDGE_WEIGHT_FORMAT', layout, _FORMATS)}")
        first, last = _FORMATS[layout]
        spans = [(0 if first is None else row + first, nodes if last is None else row + last) for row in range(nodes)]
        needed = sum(end - begin for begin, end in spans)
        values = np.frombuffer(self._values)
        if len(values) > needed:
            line = self._lines[bisect_right(self._counts, needed)]
            raise InputError(f"{origin}, line {line}: the matrix has more than the {needed:,} values of {layout}")
        if len(values) < needed:
            line = self._first_short_line(nodes) or section_line
            raise InputError(f"{origin}, line {line}: the matrix is cut short, at {len(values):,} of {needed:,} values")
        if layout == "FULL_MATRIX":
            return values.reshape(nodes, nodes)
        matrix = np.zeros((nodes, nodes))
        used = 0
        for row, (begin, end) in enumerate(spans):
            matrix[row, begin:end] = matrix[begin:end, row] = values[used : used + end - begin]
            used += end - begin
        return matrix

    def _first_short_line(self, nodes: int) -> int | None:
        """Return the first line with fewer values than the top one, if the matrix has one line for each node."""
        if len(self._lines) != nodes:
            return None
        widths = np.diff(self._counts, prepend=0)
        return next((line for line, width in zip(self._lines, widths, strict=True) if width < widths[0]), None)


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
