"""The published best-known values of the benchmarks. No solver may import this module."""

import csv
from functools import cache
from typing import NamedTuple

from veabc.problem.benchmarks.catalogue import DATA_FOLDER
from veabc.problem.instance import alters_feasible_routes, max_vehicles_in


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


def published_solution(reference: str, benchmark: str | None, customers: int, constraints: str) -> BestKnown | None:
    """Return a reference's values for a benchmark, or None if it has none that hold under this `constraints_text`.

    A solution that keeps to `max_vehicles` is still the best known, since that constraint only rules out others.
    """
    if benchmark is None or alters_feasible_routes(constraints):
        return None
    best = published_values(reference).get((benchmark, customers))
    return best if best and best.vehicles and best.vehicles <= max_vehicles_in(constraints) else None


def default_reference(benchmark: str | None, customers: int, rounding: str, constraints: str = "") -> str | None:
    """Return the preferred reference with a value for this benchmark under this rounding and these constraints."""
    for name in _PREFERRED:
        if REFERENCES[name].rounding == rounding and published_solution(name, benchmark, customers, constraints):
            return name
    return None
