"""The tables of docs/benchmarks.md that compare each rival solver with `hybrid`, instance by instance.

`python experiments/rebuild.py` makes them, from the results that solvers.py has stored.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import veabc
from experiments.common.publishing import markdown
from experiments.common.run_conditions import SECONDS

SIZES = tuple(SECONDS)
LABELS = {"pyvrp": "PyVRP", "pyvrp_fleet": "PyVRP", "commiv": "commiv", "vroom": "VROOM", "ortools": "OR-Tools"}
HEADINGS = {
    "distance": ["Mean gap, %", "Its distance is shorter", "equal", "longer"],
    "vehicles": [
        "Vehicles in all",
        "Its fleet is smaller",
        "equal",
        "larger",
        "Distance at equal fleets, % over hybrid's",
    ],
}


def standings_tables(folder: Path) -> dict[str, str]:
    """Return the Markdown tables "distance" and "vehicles", made from the results in this folder."""
    tables = {}
    for objective, headings in HEADINGS.items():
        rows = [row for size in SIZES for row in _rows(folder, objective, size)]
        tables[objective] = markdown(["Customers", "Solver", *headings, "Where it beats hybrid"], rows)
    return tables


def _rows(folder: Path, objective: str, size: int) -> Iterator[list[object]]:
    """Yield hybrid's row and then each rival's. A solver is represented by its best point in the objective."""
    results = veabc.load_results(folder, f"{objective}-{size}")
    if results.trials["distance"].isna().any():
        raise ValueError(f"a trial of {objective}-{size} has no solution, and these tables would hide it")
    points = results.fronts.sort_values(objective).drop_duplicates(["solver", "instance"])
    best = {solver: rows.set_index("instance").sort_index() for solver, rows in points.groupby("solver")}
    hybrid = best.pop("hybrid")
    cells_of = _distance_cells if objective == "distance" else _vehicle_cells
    # Only the first cell means anything when hybrid is compared with itself.
    first_cell, *other_cells = cells_of(hybrid, hybrid)
    yield [f"{size:,}", "**hybrid**", first_cell, *("" for _ in other_cells)]
    for solver, label in LABELS.items():
        if solver in best:
            yield ["", label, *cells_of(best[solver], hybrid)]


def _distance_cells(rival: pd.DataFrame, hybrid: pd.DataFrame) -> list[object]:
    excess = rival["distance"] - hybrid["distance"]
    return [f"{rival['gap'].mean():.3f}", *_count_signs(excess), ", ".join(rival.index[excess < 0])]


def _vehicle_cells(rival: pd.DataFrame, hybrid: pd.DataFrame) -> list[object]:
    more_vehicles = rival["vehicles"] - hybrid["vehicles"]
    # Distances are compared only where the fleets are equal.
    excess = (100 * (rival["distance"] / hybrid["distance"] - 1))[more_vehicles == 0]
    mean_excess = f"{excess.mean():+.2f}" if len(excess) else ""
    wins = [f"{name} (a smaller fleet)" for name in rival.index[more_vehicles < 0]] + list(excess.index[excess < 0])
    return [rival["vehicles"].sum(), *_count_signs(more_vehicles), mean_excess, ", ".join(wins)]


def _count_signs(differences: pd.Series) -> list[int]:
    """Return how many of the differences are negative, zero and positive."""
    return [int((np.sign(differences) == sign).sum()) for sign in (-1, 0, 1)]
