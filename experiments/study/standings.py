"""Each rival against hybrid, instance by instance, as the tables of docs/benchmarks.md."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import veabc
from experiments.common.publishing import markdown
from experiments.common.rivalry import SECONDS

SIZES = tuple(SECONDS)
NAMES = {"pyvrp": "PyVRP", "pyvrp_fleet": "PyVRP", "commiv": "commiv", "vroom": "VROOM", "ortools": "OR-Tools"}


def standings_tables(folder: Path) -> dict[str, str]:
    distance = ["Mean gap, %", "Its tour is shorter", "equal", "longer"]
    vehicles = ["Vehicles in all", "Its fleet is smaller", "equal", "larger", "Tour at equal fleets, % over hybrid's"]
    return {
        objective: markdown(
            ["Customers", "Solver", *headings, "Where it beats hybrid"],
            [row for size in SIZES for row in _rows(folder, objective, size)],
        )
        for objective, headings in (("distance", distance), ("vehicles", vehicles))
    }


def _rows(folder: Path, objective: str, size: int) -> Iterator[list[object]]:
    results = veabc.load_results(folder, f"{objective}-{size}")
    if results.trials["distance"].isna().any():
        raise ValueError(f"a trial of {objective}-{size} has no solution, and these tables would hide it")
    points = results.fronts.sort_values(objective).drop_duplicates(["solver", "instance"])
    ends = {solver: own.set_index("instance").sort_index() for solver, own in points.groupby("solver")}
    hybrid = ends.pop("hybrid")
    compared = _on_distance if objective == "distance" else _on_vehicles
    cells = compared(hybrid, hybrid)
    yield [f"{size:,}", "**hybrid**", cells[0], *[""] * len(cells[1:])]
    for solver, name in NAMES.items():
        if solver in ends:
            yield ["", name, *compared(ends[solver], hybrid)]


def _on_distance(own: pd.DataFrame, hybrid: pd.DataFrame) -> list[object]:
    excess = own["distance"] - hybrid["distance"]
    return [f"{own['gap'].mean():.3f}", *_by_sign(excess), ", ".join(own.index[excess < 0])]


def _on_vehicles(own: pd.DataFrame, hybrid: pd.DataFrame) -> list[object]:
    more = own["vehicles"] - hybrid["vehicles"]
    longer = (100 * (own["distance"] / hybrid["distance"] - 1))[more == 0]
    wins = [f"{name} (a smaller fleet)" for name in own.index[more < 0]] + list(longer.index[longer < 0])
    return [own["vehicles"].sum(), *_by_sign(more), f"{longer.mean():+.2f}" if len(longer) else "", ", ".join(wins)]


def _by_sign(differences: pd.Series) -> list[int]:
    return [int((np.sign(differences) == sign).sum()) for sign in (-1, 0, 1)]
