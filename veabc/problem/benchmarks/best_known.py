"""The published best-known figures. Nothing under `solvers` may import this."""

import csv
from functools import cache
from typing import NamedTuple

from veabc.problem.benchmarks.catalogue import DATA_FOLDER


class BestKnown(NamedTuple):
    vehicles: float | None
    distance: float


class Reference(NamedTuple):
    rounding: str
    credit: str


REFERENCES = {
    "solomon-shortest": Reference(
        "trunc1", "M. Solomon's tables of optimal solutions, completed from CVRPLIB and K. Helsgaun's LKH-3 results"
    ),
    "solomon-page": Reference("trunc1", "M. Solomon's tables of optimal solutions, as printed"),
    "sintef": Reference(
        "exact", "SINTEF TOP; fewest vehicles first, so a shorter tour with more vehicles is no record"
    ),
    "homberger200-shortest": Reference("trunc1", "CVRPLIB"),
    "homberger-large-shortest": Reference("trunc1", "CVRPLIB, as of November 2024"),
}
_DEFAULTS = ("solomon-shortest", "homberger200-shortest", "homberger-large-shortest", "sintef")


@cache
def published_values(reference: str) -> dict[tuple[str, int], BestKnown]:
    """By benchmark and size. Rows that the source leaves blank are left out."""
    with (DATA_FOLDER / f"{reference}.csv").open() as file:
        return {
            (row["instance"], int(row["customers"])): BestKnown(int(row["vehicles"]), float(row["distance"]))
            for row in csv.DictReader(file)
            if row["distance"]
        }


def default_reference(benchmark: str | None, customers: int, rounding: str) -> str | None:
    """The reference that has a figure for this benchmark under this very rounding, if there is one."""
    for name in _DEFAULTS:
        if REFERENCES[name].rounding == rounding and (benchmark, customers) in published_values(name):
            return name
    return None
