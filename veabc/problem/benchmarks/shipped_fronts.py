"""The reference fronts of Solomon's instances. Nothing under `solvers` may import this."""

import csv
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from veabc.problem.benchmarks.catalogue import BENCHMARK_ROUNDING, DATA_FOLDER
from veabc.problem.instance import alters_what_is_feasible
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.objectives.names import Objectives
from veabc.problem.proof import Bounds, bounds_of_points


class KnownFront(NamedTuple):
    """`points` has a column for each objective, and is sorted."""

    points: np.ndarray
    proved: np.ndarray

    @property
    def label(self) -> str:
        return "proved front" if self.proved.all() else "best-known front"


def fronts_file(objectives: Objectives) -> Path:
    """experiments/study/reference_fronts.py writes them. Further objectives need only a further file."""
    return DATA_FOLDER / f"solomon-fronts-{'-'.join(objectives)}.csv"


def reference_front(
    benchmark: str | None, customers: int, rounding: str, objectives: Objectives = DEFAULT_OBJECTIVES, rules: str = ""
) -> KnownFront:
    """Empty where none is shipped."""
    # When vehicles leave changes no tour, but it does change their times.
    is_altered = alters_what_is_feasible(rules) if objectives == DEFAULT_OBJECTIVES else bool(rules)
    holds = rounding == BENCHMARK_ROUNDING and not is_altered
    rows = _shipped(objectives).get((benchmark, customers), []) if holds else []
    points = np.array([[row[name] for name in objectives] for row in rows], dtype=float).reshape(-1, len(objectives))
    return KnownFront(points, np.array([row.get("proved") == "True" for row in rows], dtype=bool))


def shipped_bounds(benchmark: str | None, customers: int) -> list[Bounds]:
    """One or none, under BENCHMARK_ROUNDING."""
    if not (rows := _shipped(DEFAULT_OBJECTIVES).get((benchmark, customers))):
        return []
    fleets, bounds = [int(row["vehicles"]) for row in rows], [float(row["bound"]) for row in rows]
    return [bounds_of_points(int(rows[0]["fewest_vehicles_bound"]), fleets, bounds, customers)]


@cache
def _shipped(objectives: Objectives) -> dict[tuple[str | None, int], list[dict[str, str]]]:
    fronts: dict[tuple[str | None, int], list[dict[str, str]]] = defaultdict(list)
    # The names of a user's own objectives may be too long for a file's.
    if (path := fronts_file(objectives)) in DATA_FOLDER.iterdir():
        with path.open() as file:
            for row in csv.DictReader(file):
                fronts[row["instance"], int(row["customers"])].append(row)
    return dict(fronts)
