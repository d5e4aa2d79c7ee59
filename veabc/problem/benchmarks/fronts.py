"""The reference fronts of Solomon's instances. Nothing under `solvers` may import this."""

import csv
from collections import defaultdict
from functools import cache
from typing import NamedTuple

from veabc.problem.benchmarks.catalogue import BENCHMARK_ROUNDING, DATA_FOLDER
from veabc.problem.proof import Bounds, bounds_of_points

# experiments/study/reference_fronts.py writes it.
FRONTS_FILE = DATA_FOLDER / "solomon-fronts.csv"


class ReferencePoint(NamedTuple):
    vehicles: int
    distance: float
    proved: bool


def reference_front(benchmark: str | None, customers: int, rounding: str) -> list[ReferencePoint]:
    """Fewest vehicles first. Empty where none is shipped."""
    rows = _shipped().get((benchmark, customers), []) if rounding == BENCHMARK_ROUNDING else []
    return [ReferencePoint(int(row["vehicles"]), float(row["distance"]), row["proved"] == "True") for row in rows]


def shipped_bounds(benchmark: str | None, customers: int) -> list[Bounds]:
    """One or none, under BENCHMARK_ROUNDING."""
    if not (rows := _shipped().get((benchmark, customers))):
        return []
    fleets, bounds = [int(row["vehicles"]) for row in rows], [float(row["bound"]) for row in rows]
    return [bounds_of_points(int(rows[0]["fewest_vehicles_bound"]), fleets, bounds, customers)]


@cache
def _shipped() -> dict[tuple[str | None, int], list[dict[str, str]]]:
    fronts: dict[tuple[str | None, int], list[dict[str, str]]] = defaultdict(list)
    with FRONTS_FILE.open() as file:
        for row in csv.DictReader(file):
            fronts[row["instance"], int(row["customers"])].append(row)
    return dict(fronts)
