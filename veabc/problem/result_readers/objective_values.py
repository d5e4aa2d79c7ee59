"""Reads a CSV of objective values without routes: a paper's results, or the user's best-known values."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from veabc.errors import InputError
from veabc.problem.benchmarks.best_known import BestKnown
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import OBJECTIVES, VEHICLES_AND_DISTANCE
from veabc.problem.objectives.names import objective_headings
from veabc.problem.readers.sheets.cells import DASHES, normalised
from veabc.problem.readers.sheets.delimited import as_sheet
from veabc.problem.readers.sheets.numbers import NumberReader
from veabc.problem.readers.sheets.text import read_lines

# The headings that each field may have. If a file has several of them, the last in this list is taken.
_HEADINGS = {
    "instance": ("problem", "instance", "name"),
    "customers": ("customers",),
    "vehicles": ("nv", "vehicles", "routes"),
    "distance": ("td", "totaldistance", "distance", "cost", "length"),
    "rounding": ("rounding",),
}
_BLANK = ("", *DASHES)


class ValueRow(NamedTuple):
    """One row of a file of objective values.

    Attributes:
        line: Its line number.
        instance: The instance's name, as written.
        customers: The instance's size, or None if the row gives none.
        values: The objective values that it gives.
        blank: The objectives that have a column, but no value in this row.
        rounding: The rounding, or None if the row gives none.
        distance_precision: The unit of the last digit of its distance, or 0 if it has no distance.
    """

    line: int
    instance: str
    customers: float | None
    values: dict[str, float]
    blank: list[str]
    rounding: str | None
    distance_precision: float


def read_objective_values(path: str, decimal: str | None, possible: Sequence[str]) -> list[ValueRow]:
    """Read a CSV that has a column for the instance and for at least one of the `possible` objectives.

    It may also have `customers` and `rounding`, and other columns are ignored. The column of a user's objective is
    named after its function. `decimal` is the decimal mark, `point` or `comma`, for a file that leaves it open.
    """
    sheet = as_sheet(path, read_lines(Path(path).expanduser()))
    rows = list(sheet.rows)
    header_index, columns = _find_header([cells for _, cells in rows], possible)
    objectives = [name for name in possible if name in columns]
    if "instance" not in columns or not objectives:
        others = ", or another objective" if set(possible) - set(VEHICLES_AND_DISTANCE) else ""
        raise InputError(f"{path}: no header row names the columns instance and distance{others}")
    records = [
        (line, {field: cells[index] if index < len(cells) else "" for field, index in columns.items()})
        for line, cells in rows[header_index + 1 :]
        if not cells[0].startswith("#")
    ]
    number_cells = [(line, record[name]) for line, record in records for name in objectives]
    numbers = NumberReader(path, number_cells, sheet.delimiter, decimal)
    return [_parse_row(path, line, record, objectives, numbers) for line, record in records]


def _find_header(rows: Sequence[Sequence[str]], possible: Sequence[str]) -> tuple[int, dict[str, int]]:
    """Return the index of the header row, and the index of each field's column.

    A title may name an objective too, so the header is the row that names the instance and the most other fields.
    """
    spellings = {name: (normalised(heading),) for name, heading in objective_headings(possible).items()} | _HEADINGS
    candidates = [(index, _named_columns(cells, spellings)) for index, cells in enumerate(rows)]
    with_instance = [(index, columns) for index, columns in candidates if "instance" in columns]
    return max(with_instance, key=lambda candidate: len(candidate[1]), default=(0, {}))


def _named_columns(cells: Sequence[str], spellings: Mapping[str, Sequence[str]]) -> dict[str, int]:
    named = [normalised(cell) for cell in cells]
    return {field: named.index(name) for field, names in spellings.items() for name in names if name in named}


def _parse_row(
    path: str, line: int, record: Mapping[str, str], objectives: Sequence[str], numbers: NumberReader
) -> ValueRow:
    filled = [field for field in ("customers", *objectives) if record.get(field, "") not in _BLANK]
    values = {field: numbers.read(record[field], line, field) for field in filled}
    for field, value in values.items():
        if not _is_in_range(field, value):
            raise InputError(f"{path}, line {line}: values must be finite and above 0, and {field} is {value:g}")
    customers = values.pop("customers", None)
    blank = [name for name in objectives if name not in values]
    rounding = record.get("rounding", "").lower() or None
    precision = _unit_of_last_written_digit(record["distance"], numbers) if "distance" in values else 0.0
    return ValueRow(line, record["instance"], customers, values, blank, rounding, precision)


def _is_in_range(field: str, value: float) -> bool:
    """Return whether a field can have this value. Most objectives may be 0, and a user's may also be negative."""
    if not math.isfinite(value):
        return False
    if field in ("customers", *VEHICLES_AND_DISTANCE):
        return value > 0
    return value >= 0 or field not in OBJECTIVES


def _unit_of_last_written_digit(cell: str, numbers: NumberReader) -> float:
    """Return the unit of a cell's last digit: 0.01 for 827.00, and 10 for 8.3e2.

    The digit is changed by one and the cell is read again, which works with any decimal mark and grouping of digits.
    """
    digits, letter_e, exponent = cell.lower().partition("e")
    before, last, after = re.split(r"(\d)(?=\D*$)", digits)
    neighbour = int(last) - 1 if int(last) % 2 else int(last) + 1
    changed = f"{before}{neighbour}{after}{letter_e}{exponent}"
    difference = abs((numbers.value(changed) or 0) - (numbers.value(cell) or 0))
    # A digit beyond the precision of a float makes no difference.
    return 10.0 ** round(math.log10(difference or 1e-15))


def read_own_best_known(
    path: str, instances: Sequence[Instance], decimal: str | None = None
) -> dict[Instance, BestKnown]:
    """Read the user's best-known values, and return those of each of these instances that has any.

    Raises InputError if the file has values for none of them, or if it is unclear which row is an instance's.
    """
    best_known: dict[Instance, BestKnown] = {}
    rows = read_objective_values(path, decimal, VEHICLES_AND_DISTANCE)
    for row in rows:
        spellings = (row.instance.lower(), Path(row.instance).stem.lower())
        for instance in instances:
            if instance.name.lower() not in spellings or row.customers not in (None, instance.customers):
                continue
            if "distance" not in row.values or row.rounding not in (None, instance.rounding):
                continue
            if instance in best_known:
                raise InputError(f"{path}, line {row.line}: a second value for {instance.name}")
            best_known[instance] = BestKnown(row.values.get("vehicles"), row.values["distance"])
    if not best_known:
        raise InputError(f"{path} has a value for none of the instances, which are named like '{instances[0].name}'")
    names = [instance.name for instance in best_known]
    if not any(row.customers for row in rows) and len(set(names)) < len(names):
        raise InputError(f"{path} needs a customers column, since the same instance is run at several sizes")
    return best_known
