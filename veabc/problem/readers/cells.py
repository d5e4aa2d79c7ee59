"""From lines to cells, and from cells to numbers, as spreadsheets in any country write them."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import NamedTuple

import numpy as np

from veabc.errors import InputError
from veabc.problem.readers.text import plain

Row = tuple[int, list[str]]

SPACES = " "
MOST_ROWS = 100_000
_LONGEST_LINE = 100_000
_MOST_LINES_IN_A_CELL = 10
_SAMPLE_LINES, _SAMPLE_SIGNS = 100, 2000
_NUMERIC = re.compile(r"[+-]?(?=[.,]?\d)[\d.,' ]+(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_PLAIN = re.compile(r"[+-]?((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.IGNORECASE | re.ASCII)
_TIME = re.compile(r"([\d/.-]{5,10}[T ])?\d\d?([:h]\d\d| ?[ap]\.?m)[\dapmz:.+\- ]{0,20}", re.IGNORECASE | re.ASCII)
# Where spaces part the cells, they also part a time from its date and from PM.
_SPACED_CELL = re.compile(r"(?:\d{4}-\d\d-\d\d (?=\d+:))?\S+(?:(?<=\d) [ap]\.?m\.?(?!\S))?", re.IGNORECASE)
_MARKS = {"point": ".", "comma": ","}
DASHES = ("-", "\u2013", "\u2014")


class Sheet(NamedTuple):
    """The rows that hold anything, each with its line number. They can be gone through once."""

    origin: str
    rows: Iterator[Row]
    delimiter: str = ","


class StoredNumber(str):
    """A cell that a workbook or an array holds as a number, so that no decimal mark applies to it."""


class StoredTime(str):
    """The same for a time, whose first figure is therefore hours."""


def as_cell(value: object) -> str:
    """A value of a workbook or an array, as a person would have typed it."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.char}8[us]")
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or str(value) in ("NaT", "<NA>"):
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return StoredNumber(value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return StoredTime(f"{minutes // 60:02}:{minutes % 60:02}" + f":{seconds:02}" * (seconds > 0))
    if isinstance(value, datetime | time):
        digits = "auto" if value.second or value.microsecond else "minutes"
        return value.isoformat(" ", digits) if isinstance(value, date) else StoredTime(value.isoformat(digits))
    return " ".join(plain(str(value)).splitlines()).strip()


def normalised(heading: str) -> str:
    """Without case, spacing, punctuation or a unit in brackets."""
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", heading[:200].lower())


def looks_numeric(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell) is not None


def looks_like_time(cell: str) -> bool:
    return _TIME.fullmatch(cell) is not None


def is_value(cell: str) -> bool:
    return looks_numeric(cell) or looks_like_time(cell) or plain_number(cell) is not None


def trimmed(cells: list[str]) -> list[str]:
    """Without the blank cells at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def tidy_id(label: str) -> str:
    """35.00 is 35."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", str(label))


def plain_number(cell: str) -> float | None:
    """Unlike `float`, this takes neither NaN nor 1_000."""
    return float(cell) if _PLAIN.fullmatch(cell) else None


def as_sheet(origin: str, lines: Sequence[str]) -> Sheet:
    def filled() -> Iterator[tuple[int, str]]:
        return ((number, line[:_LONGEST_LINE]) for number, line in _whole_rows(lines) if line.strip(' \t,;|"'))

    delimiter = _delimiter([line[:_SAMPLE_SIGNS] for _, line in islice(filled(), _SAMPLE_LINES)])
    rows = ((number, cells) for number, line in filled() if any(cells := _split(line, delimiter)))
    return Sheet(origin, islice(rows, MOST_ROWS), delimiter)


def _whole_rows(lines: Sequence[str]) -> Iterator[tuple[int, str]]:
    """A cell in quotes, such as an address, may run over a few lines."""
    index = 0
    while index < len(lines):
        end = index + 1
        if lines[index].count('"') % 2 and re.search(r'(^|[,;\t|])"[^"]*$', lines[index]):
            following = range(end, min(end + _MOST_LINES_IN_A_CELL, len(lines)))
            closing = next((later for later in following if lines[later].count('"') % 2), None)
            if closing is not None and re.match(r'(?:[^"]|"")*"([,;\t|]|\s*$)', lines[closing]):
                end = closing + 1
        yield index + 1, " ".join(lines[index:end])
        index = end


def _delimiter(lines: Sequence[str]) -> str:
    def numbers_found(delimiter: str) -> int:
        rows = (trimmed(_split(line, delimiter)) for line in lines)
        return sum(is_value(cell) and "  " not in cell for cells in rows if len(cells) > 1 for cell in cells)

    # Tabs that only line up columns differ in number from row to row; tabs that part cells do not.
    tab_counts = {line.count("\t") for line in lines if len(line.split()) >= 5 and not line.startswith("#")}
    aligned = len(tab_counts) > 1 and any("\t\t" in line.strip() or line.startswith("\t") for line in lines)
    candidates = [";", *([] if aligned else ["\t"]), ",", "|", SPACES]
    counts = {delimiter: numbers_found(delimiter) for delimiter in candidates}
    if not any(counts.values()):
        return max(candidates[:-1], key="".join(lines).count)
    # A name or title with a number in it must not tip the scale towards spaces.
    return next(delimiter for delimiter in candidates if counts[delimiter] >= 0.7 * max(counts.values()))


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return _SPACED_CELL.findall(line) if ":" in line else line.split()
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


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
