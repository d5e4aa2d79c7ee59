"""The best-known Pareto fronts of Solomon's instances, which come with veabc. No solver may import this module."""

import csv
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from veabc.problem.benchmarks.catalogue import BENCHMARK_ROUNDING, DATA_FOLDER
from veabc.problem.instance import alters_feasible_routes, max_vehicles_in
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES, VEHICLES_AND_DISTANCE
from veabc.problem.objectives.names import Objectives
from veabc.problem.proof import Bounds, bounds_of_points

_FILE_PREFIX = "solomon-fronts-"


class KnownFront(NamedTuple):
    """A best-known Pareto front.

    `points` has a sorted row for each point and a column for each objective. `proved` says which are proved optimal.
    """

    points: np.ndarray
    proved: np.ndarray

    @property
    def label(self) -> str:
        """Return the front's name in a legend."""
        return "proved front" if self.proved.all() else "best-known front"


def fronts_file(objectives: Objectives) -> Path:
    """Return the path of the file for the fronts on these objectives, in any order. The file may not exist.

    experiments/study/reference_fronts.py writes these files. Fronts on other objectives need only a further file.
    """
    for path in DATA_FOLDER.glob(f"{_FILE_PREFIX}*.csv"):
        if set(path.stem.removeprefix(_FILE_PREFIX).split("-")) == set(objectives):
            return path
    return DATA_FOLDER / f"{_FILE_PREFIX}{'-'.join(objectives)}.csv"


def reference_front(
    benchmark: str | None,
    customers: int,
    rounding: str,
    objectives: Objectives = DEFAULT_OBJECTIVES,
    constraints: str = "",
) -> KnownFront:
    """Return the shipped front of a problem. It is empty if none applies under this rounding and these constraints.

    Under `max_vehicles`, a front that has the vehicles as an objective keeps its points up to that number. Any other
    front is unknown, because solutions that it dominates may take the place of those with too many vehicles.
    """
    # A constraint on when vehicles leave changes the times of a solution, but not its vehicles or its distance.
    ignores_times = set(objectives) <= set(VEHICLES_AND_DISTANCE)
    is_other_problem = alters_feasible_routes(constraints) or ("departure=" in constraints and not ignores_times)
    applies = rounding == BENCHMARK_ROUNDING and not is_other_problem
    rows = _shipped_rows(objectives).get((benchmark, customers), []) if applies else []
    if (cap := max_vehicles_in(constraints)) < customers:
        rows = [row for row in rows if "vehicles" in objectives and int(row["vehicles"]) <= cap]
    points = np.array([[row[name] for name in objectives] for row in rows], dtype=float).reshape(-1, len(objectives))
    proved = np.array([row.get("proved") == "True" for row in rows], dtype=bool)
    order = np.lexsort(points.T[::-1])
    return KnownFront(points[order], proved[order])


def shipped_bounds(benchmark: str | None, customers: int) -> list[Bounds]:
    """Return a list of the benchmark's proved bounds under BENCHMARK_ROUNDING. It has one entry, or none."""
    rows = _shipped_rows(VEHICLES_AND_DISTANCE).get((benchmark, customers))
    if not rows:
        return []
    fleets = [int(row["vehicles"]) for row in rows]
    bounds = [float(row["bound"]) for row in rows]
    return [bounds_of_points(int(rows[0]["fewest_vehicles_bound"]), fleets, bounds, customers)]


@cache
def _shipped_rows(objectives: Objectives) -> dict[tuple[str | None, int], list[dict[str, str]]]:
    """Return the rows of the file for these objectives, by benchmark and number of customers."""
    fronts: dict[tuple[str | None, int], list[dict[str, str]]] = defaultdict(list)
    # `path.exists()` would raise an error if the names of the user's objectives made the file's name too long.
    if (path := fronts_file(objectives)) in DATA_FOLDER.iterdir():
        with path.open() as file:
            for row in csv.DictReader(file):
                fronts[row["instance"], int(row["customers"])].append(row)
    return dict(fronts)
