"""A sheet of cells, which are text, and what a cell looks like."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import NamedTuple

import numpy as np

from veabc.errors import InputError
from veabc.problem.readers.sheets.text import replace_lookalikes

Row = tuple[int, list[str]]

MOST_ROWS, MOST_ARCS, TABLE_COLUMNS = 100_000, 5_000_000, 200
_NUMERIC = re.compile(r"[+-]?(?=[.,]?\d)[\d.,' ]+(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_PLAIN = re.compile(r"[+-]?((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.IGNORECASE | re.ASCII)
_TIME = re.compile(r"([\d/.-]{5,10}[T ])?\d\d?([:h]\d\d| ?[ap]\.?m)[\dapmz:.+\- ]{0,20}", re.IGNORECASE | re.ASCII)
DASHES = ("-", "\u2013", "\u2014")


class Merged(NamedTuple):
    """Cells such as E2:E3, by their lines from 1 and their columns from 0."""

    name: str
    top: int
    bottom: int
    left: int
    right: int


class Sheet(NamedTuple):
    """The rows that hold anything, each with its line number. They can be gone through once."""

    origin: str
    rows: Iterator[Row]
    delimiter: str = ","
    merged: Callable[[], Sequence[Merged]] = tuple


def at_most(most: int, origin: str, rows: Iterator[Row]) -> Iterator[Row]:
    yield from islice(rows, most)
    if next(rows, None):
        raise InputError(f"{origin} is too large: the limit is {most:,} rows")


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
    return " ".join(replace_lookalikes(str(value)).splitlines()).strip()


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
