"""From cells to numbers, as spreadsheets in any country write them."""

import re
from collections.abc import Iterable

import numpy as np

from veabc.errors import InputError
from veabc.problem.readers.sheets.cells import StoredNumber, looks_numeric, plain_number

_MARKS = {"point": ".", "comma": ","}


class NumberReader:
    """One decimal mark holds for a whole file. Where 1,234 could be either kind of number, it asks."""

    def __init__(self, origin: str, cells: Iterable[tuple[int, str]], delimiter: str, decimal: str | None) -> None:
        self._origin = origin
        self._mark = _MARKS[decimal] if decimal else self._find_mark(cells, delimiter)
        thousands = "," if self._mark == "." else "."
        self._grouped = re.compile(rf"([+-]?[1-9]\d{{0,2}}(?:[{thousands}' ]\d{{3}})+)([{self._mark}]\d*)?")

    def read(self, cell: str, line: int, what: str) -> float:
        if (number := self.value(cell)) is not None:
            return number
        cause = f"'{cell[:40]}' is not a number" if cell else "is empty"
        if self._mark == "," and "." in cell and looks_numeric(cell):
            cause = f"'{cell[:40]}' has a decimal point among decimal commas"
        raise InputError(f"{self._origin}, line {line}: {what} {cause}")

    def value(self, cell: str) -> float | None:
        if isinstance(cell, StoredNumber):
            return plain_number(cell)
        if grouped := self._grouped.fullmatch(cell):
            cell = re.sub(r"[.,' ]", "", grouped[1]) + (grouped[2] or "")
        elif self._mark == "," and "." in cell:
            return None
        return plain_number(cell.replace(self._mark, "."))

    def values_if_plain(self, cells: list[str]) -> np.ndarray | None:
        """A whole row at once, which is many times quicker."""
        if self._mark == ",":
            if "." in (joined := "\n".join(cells)):
                return None
            cells = joined.replace(",", ".").split("\n")
        try:
            return np.array(cells, dtype=float)
        except ValueError:
            return None

    def _find_mark(self, cells: Iterable[tuple[int, str]], delimiter: str) -> str:
        doubtful = None
        for line, cell in cells:
            marks = re.findall(r"[.,]", cell)
            if not marks or isinstance(cell, StoredNumber) or not looks_numeric(cell):
                continue
            if len(set(marks)) < len(marks) and len(set(marks)) == 1:
                return "." if marks[0] == "," else ","
            if not re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", cell):
                return marks[-1]
            # Semicolons come from countries that write a point between thousands.
            if marks == [","] or delimiter == ";":
                doubtful = doubtful or (line, cell)
        if doubtful:
            raise InputError(
                f"{self._origin}, line {doubtful[0]}: '{doubtful[1]}' could be a fraction or thousands. "
                "Name the decimal mark with --decimal point or --decimal comma (instances.decimal in a run)."
            )
        return "."
