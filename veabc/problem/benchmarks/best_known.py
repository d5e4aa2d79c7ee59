"""The published best-known values of the benchmarks. No solver may import this module."""

import csv
from functools import cache
from typing import NamedTuple

from veabc.problem.benchmarks.catalogue import DATA_FOLDER


class BestKnown(NamedTuple):
    """The values of an instance's best-known solution. A user may give a distance without the vehicles."""

    vehicles: float | None
    distance: float


class Reference(NamedTuple):
    """A published table of best-known values: the rounding under which they hold, and whom to credit for them."""

    rounding: str
    credit: str


# Each has a CSV file of the same name in DATA_FOLDER.
REFERENCES = {
    "solomon-shortest": Reference(
        "trunc1", "M. Solomon's tables of optimal solutions, completed from CVRPLIB and K. Helsgaun's LKH-3 results"
    ),
    "solomon-page": Reference("trunc1", "M. Solomon's tables of optimal solutions, as printed"),
    "sintef": Reference(
        "exact", "SINTEF TOP; fewest vehicles first, so a shorter solution with more vehicles is no record"
    ),
    "homberger200-shortest": Reference("trunc1", "CVRPLIB"),
    "homberger-large-shortest": Reference("trunc1", "CVRPLIB, as of November 2024"),
}
_PREFERRED = ("solomon-shortest", "homberger200-shortest", "homberger-large-shortest", "sintef")


@cache
def published_values(reference: str) -> dict[tuple[str, int], BestKnown]:
    """Return a reference's values by benchmark and number of customers. Rows that it leaves blank are left out."""
    with (DATA_FOLDER / f"{reference}.csv").open() as file:
        return {
            (row["instance"], int(row["customers"])): BestKnown(int(row["vehicles"]), float(row["distance"]))
            for row in csv.DictReader(file)
            if row["distance"]
        }


def default_reference(benchmark: str | None, customers: int, rounding: str) -> str | None:
    """Return the preferred reference that has a value for this benchmark under this rounding, or None."""
    for name in _PREFERRED:
        if REFERENCES[name].rounding == rounding and (benchmark, customers) in published_values(name):
            return name
    return None
