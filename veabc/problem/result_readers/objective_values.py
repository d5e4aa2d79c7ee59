"""Figures without routes: a user's own best-known ones, or those of a paper."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from veabc.errors import InputError
from veabc.problem.benchmarks.best_known import BestKnown
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.objectives.names import headings, own_among
from veabc.problem.readers.sheets.cells import DASHES, normalised
from veabc.problem.readers.sheets.delimited import as_sheet
from veabc.problem.readers.sheets.numbers import NumberReader
from veabc.problem.readers.sheets.text import read_lines

_HEADINGS = {
    "instance": ("problem", "instance", "name"),
    "customers": ("customers",),
    "vehicles": ("nv", "vehicles", "routes"),
    "distance": ("td", "totaldistance", "distance", "cost", "length"),
    "rounding": ("rounding",),
}
_BLANK = ("", *DASHES)


class Figure(NamedTuple):
    """A row of the file. What it leaves blank is None, or is `blank` instead of among the objectives' `values`."""

    line: int
    instance: str
    customers: float | None
    values: dict[str, float]
    blank: list[str]
    rounding: str | None
    distance_precision: float


def read_objective_values(path: str, decimal: str | None, possible: Sequence[str]) -> list[Figure]:
    """From a CSV with the columns instance and some `possible` objectives, and optionally customers and rounding.

    A user's own objective has a column named after its function. Other columns are not read.
    """
    sheet, own = as_sheet(path, read_lines(Path(path).expanduser())), own_among(possible)
    spellings = {name: (normalised(heading),) for name, heading in headings(possible).items()} | _HEADINGS
    rows = list(sheet.rows)
    each = [_columns(cells, spellings) for _, cells in rows]
    # A title may name an objective too, so the header is the row that names the most.
    start = max(range(len(rows)), key=lambda row: len(each[row]) * ("instance" in each[row]), default=0)
    columns = each[start] if rows else {}
    if "instance" not in columns or not (objectives := [name for name in possible if name in columns]):
        others = ", or another objective" * (len(possible) > len(DEFAULT_OBJECTIVES))
        raise InputError(f"{path}: no header row names the columns instance and distance{others}")
    body = [(line, dict(enumerate(cells))) for line, cells in rows[start + 1 :] if not cells[0].startswith("#")]
    records = [(line, {field: cells.get(index, "") for field, index in columns.items()}) for line, cells in body]
    written = [(line, record[name]) for line, record in records for name in objectives]
    numbers, figures = NumberReader(path, written, sheet.delimiter, decimal), []
    for line, record in records:
        filled = [field for field in ("customers", *objectives) if record.get(field, "") not in _BLANK]
        values = {field: numbers.read(record[field], line, field) for field in filled}
        for field, value in values.items():
            is_too_low = field not in own and (value <= 0 if field in _HEADINGS else value < 0)
            if is_too_low or not math.isfinite(value):
                raise InputError(f"{path}, line {line}: figures must be finite and above 0, and {field} is {value:g}")
        rounding = record.get("rounding", "").lower() or None
        blank = [name for name in objectives if name not in values]
        precision = _last_digit(record["distance"], numbers) if "distance" in values else 0.0
        size = values.pop("customers", None)
        figures.append(Figure(line, record["instance"], size, values, blank, rounding, precision))
    return figures


def _last_digit(cell: str, numbers: NumberReader) -> float:
    """Its unit: how much the figure moves if that digit does."""
    digits, mark, exponent = cell.lower().partition("e")
    before, last, after = re.split(r"(\d)(?=\D*$)", digits)
    moved = f"{before}{int(last) ^ 1}{after}{mark}{exponent}"
    return 10.0 ** round(math.log10(abs((numbers.value(moved) or 0) - (numbers.value(cell) or 0)) or 1e-15))


def _columns(cells: Sequence[str], spellings: Mapping[str, Sequence[str]]) -> dict[str, int]:
    named = [normalised(cell) for cell in cells]
    return {field: named.index(name) for field, names in spellings.items() for name in names if name in named}


def read_own_best_known(
    path: str, instances: Sequence[Instance], decimal: str | None = None
) -> dict[Instance, BestKnown]:
    """The best-known figure of each instance that has one."""
    figures: dict[Instance, BestKnown] = {}
    rows = read_objective_values(path, decimal, DEFAULT_OBJECTIVES)
    for row in rows:
        spellings = (row.instance.lower(), Path(row.instance).stem.lower())
        for instance in instances:
            if instance.name.lower() not in spellings or row.customers not in (None, instance.customers):
                continue
            if "distance" not in row.values or row.rounding not in (None, instance.rounding):
                continue
            if instance in figures:
                raise InputError(f"{path}, line {row.line}: a second figure for {instance.name}")
            figures[instance] = BestKnown(row.values.get("vehicles"), row.values["distance"])
    if not figures:
        raise InputError(f"{path} has a figure for none of the instances, which are named like '{instances[0].name}'")
    names = [instance.name for instance in figures]
    if not any(row.customers for row in rows) and len(set(names)) < len(names):
        raise InputError(f"{path} needs a customers column, since the same instance is run at several sizes")
    return figures
