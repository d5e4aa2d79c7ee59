"""Read numbers from cells, with the decimal marks and thousands separators of any country."""

import re
from collections.abc import Iterable

import numpy as np

from veabc.errors import InputError
from veabc.problem.readers.sheets.cells import StoredNumber, looks_numeric, plain_number

_DECIMAL_MARKS = {"point": ".", "comma": ","}


class NumberReader:
    """Reads the numbers of one file, which all have the same decimal mark.

    The mark is `decimal`, "point" or "comma", if that is given. Otherwise it is detected from `cells`, which are pairs
    of a line number and a text. If they leave open whether 1,234 has decimals or thousands, InputError is raised.
    """

    def __init__(self, origin: str, cells: Iterable[tuple[int, str]], delimiter: str, decimal: str | None) -> None:
        self._origin = origin
        self._mark = _DECIMAL_MARKS[decimal] if decimal else self._detect_mark(cells, delimiter)
        thousands = "," if self._mark == "." else "."
        self._with_thousands = re.compile(rf"([+-]?[1-9]\d{{0,2}}(?:[{thousands}' ]\d{{3}})+)([{self._mark}]\d*)?")

    def read(self, cell: str, line: int, what: str) -> float:
        """Return the number in a cell, or raise an InputError that gives the line and calls the cell `what`."""
        if (number := self.value(cell)) is not None:
            return number
        if not cell:
            cause = "is empty"
        elif self._mark == "," and "." in cell and looks_numeric(cell):
            cause = f"'{cell[:40]}' has a decimal point among decimal commas"
        else:
            cause = f"'{cell[:40]}' is not a number"
        raise InputError(f"{self._origin}, line {line}: {what} {cause}")

    def value(self, cell: str) -> float | None:
        """Return the number in a cell, or None if it holds none."""
        if isinstance(cell, StoredNumber):
            return plain_number(cell)
        if parts := self._with_thousands.fullmatch(cell):
            cell = re.sub(r"[.,' ]", "", parts[1]) + (parts[2] or "")
        elif self._mark == "," and "." in cell:
            return None
        return plain_number(cell.replace(self._mark, "."))

    def plain_row(self, cells: list[str]) -> np.ndarray | None:
        """Return a whole row at once, which is many times faster, or None unless all its cells are plain numbers."""
        if self._mark == ",":
            joined = "\n".join(cells)
            if "." in joined:
                return None
            cells = joined.replace(",", ".").split("\n")
        try:
            return np.array(cells, dtype=float)
        except ValueError:
            return None

    def _detect_mark(self, cells: Iterable[tuple[int, str]], delimiter: str) -> str:
        """Return the decimal mark of the first number that shows it, or else the point."""
        first_ambiguous = None
        for line, cell in cells:
            marks = re.findall(r"[.,]", cell)
            if not marks or isinstance(cell, StoredNumber) or not looks_numeric(cell):
                continue
            if len(marks) > 1 and len(set(marks)) == 1:
                # A mark that is repeated separates thousands, so the other one is the decimal mark.
                return "." if marks[0] == "," else ","
            if not re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", cell):
                return marks[-1]
            # 1.234 is ambiguous only among semicolons, which come from countries that write a point between thousands.
            if marks == [","] or delimiter == ";":
                first_ambiguous = first_ambiguous or (line, cell)
        if first_ambiguous:
            line, cell = first_ambiguous
            raise InputError(
                f"{self._origin}, line {line}: '{cell}' could be a fraction or thousands. "
                "Name the decimal mark with --decimal point or --decimal comma (instances.decimal in a run)."
            )
        return "."
