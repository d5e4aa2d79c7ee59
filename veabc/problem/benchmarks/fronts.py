"""The reference fronts of Solomon's instances. Nothing under `solvers` may import this."""

import csv
from collections import defaultdict
from functools import cache
from typing import NamedTuple

from veabc.problem.benchmarks.catalogue import BENCHMARK_ROUNDING, DATA_FOLDER

# experiments/study/reference_fronts.py writes it.
FRONTS_FILE = DATA_FOLDER / "solomon-fronts.csv"


class ReferencePoint(NamedTuple):
    vehicles: int
    distance: float
    proved: bool


def reference_front(benchmark: str | None, customers: int, rounding: str) -> list[ReferencePoint]:
    """Fewest vehicles first. Empty where none is shipped."""
    return _shipped().get((benchmark, customers), []) if rounding == BENCHMARK_ROUNDING else []


@cache
def _shipped() -> dict[tuple[str | None, int], list[ReferencePoint]]:
    fronts: dict[tuple[str | None, int], list[ReferencePoint]] = defaultdict(list)
    with FRONTS_FILE.open() as file:
        for row in csv.DictReader(file):
            point = ReferencePoint(int(row["vehicles"]), float(row["distance"]), row["proved"] == "True")
            fronts[row["instance"], int(row["customers"])].append(point)
    return dict(fronts)
