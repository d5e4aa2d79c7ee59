"""Sheets of cells, and tests of what a cell holds. Every cell is text, whether it comes from a file or an array."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, time, timedelta
from itertools import islice
from typing import NamedTuple

import numpy as np

from veabc.errors import InputError
from veabc.problem.readers.sheets.text import replace_lookalikes

# A row's line number, and its cells.
Row = tuple[int, list[str]]

MAX_ROWS = 100_000
MAX_ARCS = 5_000_000
MAX_TABLE_COLUMNS = 200
DASHES = ("-", "\N{EN DASH}", "\N{EM DASH}")
BLANKS = ("", *DASHES)

_FLAGS = re.IGNORECASE | re.ASCII
_NUMBER_IN_ANY_LOCALE = re.compile(r"[+-]?(?=[.,]?\d)[\d.,' ]+(e[+-]?\d+)?", _FLAGS)
_PLAIN_NUMBER = re.compile(r"[+-]?((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|inf|infinity)", _FLAGS)
_TIME = re.compile(r"([\d/.-]{5,10}[T ])?\d\d?([:h]\d\d| ?[ap]\.?m)[\dapmz:.+\- ]{0,20}", _FLAGS)


class MergedRange(NamedTuple):
    """A range of merged cells, such as E2:E3. Lines count from 1, columns count from 0, and both ends are included."""

    name: str
    top: int
    bottom: int
    left: int
    right: int


class Sheet(NamedTuple):
    """The rows of a text file or of a workbook's sheet that are not empty. They can be iterated only once."""

    origin: str
    rows: Iterator[Row]
    delimiter: str = ","
    merged_ranges: Callable[[], Sequence[MergedRange]] = tuple


class StoredNumber(str):
    """A cell that a workbook or an array holds as a number. The file's decimal mark does not apply to it."""


class StoredTime(str):
    """A cell that a workbook or an array holds as a time. It always starts with the hours."""


def limit_rows(origin: str, rows: Iterator[Row], max_rows: int) -> Iterator[Row]:
    """Yield the rows, and raise InputError when there are more than `max_rows`."""
    yield from islice(rows, max_rows)
    if next(rows, None):
        raise InputError(f"{origin} is too large: the limit is {max_rows:,} rows")


def as_cell(value: object) -> str:
    """Return a value from a workbook or an array as the text that a person would have typed for it."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        # In nanoseconds, `item` would give an integer instead of a datetime or a timedelta.
        value = value.astype(f"{value.dtype.char}8[us]")
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or str(value) in ("NaT", "<NA>"):
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return StoredNumber(value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        text = f"{minutes // 60:02}:{minutes % 60:02}"
        return StoredTime(f"{text}:{seconds:02}" if seconds else text)
    if isinstance(value, datetime | time):
        precision = "auto" if value.second or value.microsecond else "minutes"
        if isinstance(value, datetime):
            return value.isoformat(" ", precision)
        return StoredTime(value.isoformat(precision))
    return " ".join(replace_lookalikes(str(value)).splitlines()).strip()


def normalised(heading: str) -> str:
    """Return a heading in lower case, without spaces, punctuation or anything in brackets."""
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", heading[:200].lower())


def looks_numeric(cell: str) -> bool:
    """Return whether a cell could be a number, with any decimal mark and any separator of thousands."""
    return _NUMBER_IN_ANY_LOCALE.fullmatch(cell) is not None


def looks_like_time(cell: str) -> bool:
    """Return whether a cell could be a time of day, with or without a date."""
    return _TIME.fullmatch(cell) is not None


def is_value(cell: str) -> bool:
    """Return whether a cell could be a number, infinity or a time, as opposed to a word."""
    return looks_numeric(cell) or looks_like_time(cell) or plain_number(cell) is not None


def trimmed(cells: list[str]) -> list[str]:
    """Return a row's cells without the empty ones at its end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def tidy_id(label: str) -> str:
    """Return an id without the decimal zeros that a spreadsheet may add, such as 35 for 35.00."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", str(label))


def plain_number(cell: str) -> float | None:
    """Return the number in a cell that has no mark but a decimal point, or None. Neither NaN nor 1_000 is a number."""
    return float(cell) if _PLAIN_NUMBER.fullmatch(cell) else None
