"""Reads the objective values of one solution from cells, which may also say that no solution was found."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from veabc.errors import InputError
from veabc.problem.objectives.built_in import OBJECTIVES, VEHICLES_AND_DISTANCE
from veabc.problem.readers.sheets.cells import BLANKS
from veabc.problem.readers.sheets.numbers import NumberReader

_NO_VALUE = re.compile(r"-+|-?nan|#?n/?a|n\.a\.|<na>|none|null|\?", re.IGNORECASE)
_FAILURE = re.compile(
    r"\+?inf(inity)?|\N{INFINITY}|(in|un|not[ _])feasible|infeas\.?|invalid|fail(ed|ure)?|error|crash(ed)?|unsolved|"
    r"no[ _]?sol(ution)?([ _]found)?",
    re.IGNORECASE,
)
_TIMEOUT = re.compile(r"time(d[ _]?)?[ _-]?out|time[ _]?limit", re.IGNORECASE)
# Programs write these in place of the values of a run that found nothing, and also the largest float.
_STAND_INS = (0, -1)
_LEAST_STAND_IN_FOR_INFINITY = 1e30


class ValueRow(NamedTuple):
    """One solution's objective values, or the word that a run found none.

    Attributes:
        place: Its file and line, for messages.
        values: The objective values. There are none if no feasible solution was found.
        distance_precision: The unit of the last digit of its distance, or 0 if it has no distance.
        instance: The instance's name as written, or nothing if the row names none. The same goes for the rest.
        customers: The instance's size.
        setting: The name of the algorithm or setting.
        seed: The number of the run.
        rounding: The rounding.
    """

    place: str
    values: dict[str, float]
    distance_precision: float = 0.0
    instance: str = ""
    customers: int | None = None
    setting: str = ""
    seed: int | None = None
    rounding: str | None = None


def says_failure(cell: str) -> bool:
    """Return whether a cell says that a run found no feasible solution."""
    return _FAILURE.fullmatch(cell) is not None


def says_no_result(cell: str) -> bool:
    """Return whether a cell is blank, or has one of the marks and words that stand in place of a value."""
    return cell in BLANKS or any(pattern.fullmatch(cell) for pattern in (_NO_VALUE, _FAILURE, _TIMEOUT))


def read_values(origin: str, line: int, cells: Mapping[str, str], numbers: NumberReader) -> ValueRow:
    """Return the row that has these cells for its objectives. Raises InputError for a value that no solution has."""
    place = f"{origin}, line {line}"
    values = {name: numbers.read(cell, line, name) for name, cell in cells.items() if not says_no_result(cell)}
    positive = [values[name] for name in VEHICLES_AND_DISTANCE if name in values]
    has_stand_ins = positive and all(value in _STAND_INS for value in positive)
    # Beside a distance such as NaN or inf, a program may still count the vehicles of the attempt.
    lacks_distance = cells.get("distance", "") not in BLANKS and not (
        values.get("distance", math.inf) < _LEAST_STAND_IN_FOR_INFINITY
    )
    if has_stand_ins or lacks_distance:
        return ValueRow(place, {})
    for name, value in values.items():
        # Most objectives may be 0, and a user's may also be negative.
        if not math.isfinite(value) or (name in VEHICLES_AND_DISTANCE and value <= 0):
            raise InputError(f"{place}: values must be finite and above 0, and {name} is {value:g}")
        if value < 0 and name in OBJECTIVES:
            raise InputError(f"{place}: {name} cannot be below 0, and is {value:g}")
    precision = _unit_of_last_written_digit(cells["distance"], numbers) if "distance" in values else 0.0
    return ValueRow(place, values, precision)


def _unit_of_last_written_digit(cell: str, numbers: NumberReader) -> float:
    """Return the unit of a cell's last digit: 0.01 for 827.00, and 10 for 8.3e2.

    The digit is changed by one and the cell is read again, which works with any decimal mark and grouping of digits.
    """
    digits, letter_e, exponent = cell.lower().partition("e")
    before, last, after = re.split(r"(\d)(?=\D*$)", digits)
    neighbour = int(last) - 1 if int(last) % 2 else int(last) + 1
    # A number that a workbook stores must stay one, since the file's decimal mark does not apply to it.
    changed = type(cell)(f"{before}{neighbour}{after}{letter_e}{exponent}")
    difference = abs((numbers.value(changed) or 0) - (numbers.value(cell) or 0))
    # A digit beyond the precision of a float makes no difference.
    return 10.0 ** round(math.log10(difference or 1e-15))
