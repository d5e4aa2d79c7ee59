"""Figures without routes: a user's own best-known ones, or those of a paper."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from veabc.errors import InputError
from veabc.problem.benchmarks.best_known import BestKnown
from veabc.problem.instance import Instance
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
    """A row of the file. What it leaves blank is None."""

    line: int
    instance: str
    customers: float | None
    vehicles: float | None
    distance: float | None
    rounding: str | None


def read_figures(path: str, decimal: str | None = None) -> list[Figure]:
    """From a CSV with the columns instance and distance, and optionally vehicles, customers and rounding."""
    sheet = as_sheet(path, read_lines(Path(path).expanduser()))
    rows = list(sheet.rows)
    for start, (_, cells) in enumerate(rows):
        named = [normalised(cell) for cell in cells]
        columns = {field: named.index(name) for field, names in _HEADINGS.items() for name in names if name in named}
        if {"instance", "distance"} <= columns.keys():
            body = [(line, dict(enumerate(cells))) for line, cells in rows[start + 1 :] if not cells[0].startswith("#")]
            break
    else:
        raise InputError(f"{path}: no header row names the columns instance and distance")
    records = [(line, {field: cells.get(index, "") for field, index in columns.items()}) for line, cells in body]
    numbers = NumberReader(path, [(line, record["distance"]) for line, record in records], sheet.delimiter, decimal)
    figures = []
    for line, record in records:
        values = {
            field: None if record.get(field, "") in _BLANK else numbers.read(record[field], line, field)
            for field in ("customers", "vehicles", "distance")
        }
        if not all(value is None or 0 < value < float("inf") for value in values.values()):
            raise InputError(f"{path}, line {line}: figures must be finite and above 0")
        figures.append(Figure(line, record["instance"], **values, rounding=record.get("rounding", "").lower() or None))
    return figures


def read_own_figures(path: str, instances: Sequence[Instance], decimal: str | None = None) -> dict[Instance, BestKnown]:
    """The best-known figure of each instance that has one."""
    figures: dict[Instance, BestKnown] = {}
    rows = read_figures(path, decimal)
    for row in rows:
        spellings = (row.instance.lower(), Path(row.instance).stem.lower())
        for instance in instances:
            if instance.name.lower() not in spellings or row.customers not in (None, instance.customers):
                continue
            if row.distance is None or row.rounding not in (None, instance.rounding):
                continue
            if instance in figures:
                raise InputError(f"{path}, line {row.line}: a second figure for {instance.name}")
            figures[instance] = BestKnown(row.vehicles, row.distance)
    if not figures:
        raise InputError(f"{path} has a figure for none of the instances, which are named like '{instances[0].name}'")
    names = [instance.name for instance in figures]
    if not any(row.customers for row in rows) and len(set(names)) < len(names):
        raise InputError(f"{path} needs a customers column, since the same instance is run at several sizes")
    return figures
