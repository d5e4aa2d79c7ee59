"""The table `counts`, which is the paper's Table 1. As there, a "tour" is the total distance of a solution."""

import numpy as np
import pandas as pd

from veabc.analysis.measures.gaps import EQUAL_WITHIN_PERCENT, gap
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.table import LABELS, Column, Kind, Table

# The three rows of a size compare vehicles with the reference solution's, and the three columns compare tours.
_VEHICLES = {"Opt_v > Best_v": "more", "Opt_v = Best_v": "equal", "Opt_v < Best_v": "fewer"}
_TOURS = {">": "longer", "=": "equal", "<": "shorter"}
# What is counted: its name in the CSV, and its heading.
_UNITS = {"point": "front points", "instance": "instances", "paper": "in the paper"}
_COLUMNS = {
    **LABELS,
    # A short first heading lets the front points and the paper's counts stand side by side in 80 columns.
    "customers": Column(Kind.SIZE, heading="size", is_label=True),
    "vehicles": Column(is_label=True, wording={value: f"{value}, {word}" for value, word in _VEHICLES.items()}),
    **{
        f"{unit} t{sign}": Column(Kind.COUNT, heading=f"Opt_t {sign} Best_t {word}", group=group)
        for unit, group in _UNITS.items()
        for sign, word in _TOURS.items()
    },
}


def counts_table(inputs: TableInputs) -> Table:
    """Build the table, with three rows for each size and setting."""
    data = inputs.paper_data
    rows = []
    for labels, paper, trials in data.by_size_and_setting():
        trials = trials.dropna(subset="reference")
        points = trials[["trial_id", "weight", "best_vehicles", "best_distance"]].merge(data.points, on="trial_id")
        tallies = {"point": _tally(points)}
        if paper:
            tallies["paper"] = np.array(paper.cells)
        tallies["instance"] = _tally(trials)
        for row, vehicles in enumerate(_VEHICLES):
            counts = {
                f"{unit} t{sign}": tally[row, column]
                for unit, tally in tallies.items()
                for column, sign in enumerate(_TOURS)
            }
            rows.append({**labels, "vehicles": vehicles, **counts})
    note = (
        "This is Table 1 of the paper. Opt is what the run found, and Best the reference solution; v is the number of "
        f"vehicles, and t the length of the tour, which is equal within {EQUAL_WITHIN_PERCENT}%. "
        '"Front points" counts every point of a front. "Instances" counts each once, by its fewest vehicles and its '
        "shortest tour. The paper defines the second count, but its cells fit the first."
    )
    if data.trials["unsolved"].any():
        note += " An instance left unsolved has no point, and counts as worse in both vehicles and tour."
    return Table("counts", "Vehicles and tour length against the reference solution", rows, _COLUMNS, [note])


def _tally(solutions: pd.DataFrame) -> np.ndarray:
    """Sum the solutions' weights in a 3 by 3 array, in the order of _VEHICLES and _TOURS."""
    gaps = gap(solutions["distance"], solutions["best_distance"])
    rows = 1 - np.sign(solutions["vehicles"] - solutions["best_vehicles"])
    columns = 1 - np.sign(gaps.where(gaps.abs() > EQUAL_WITHIN_PERCENT, 0))
    # A trial without a solution counts as worse in both.
    is_solved = solutions["distance"].notna()
    cells = (rows.where(is_solved, 0).to_numpy(int), columns.where(is_solved, 0).to_numpy(int))
    tally = np.zeros((3, 3))
    np.add.at(tally, cells, solutions["weight"].to_numpy())
    return tally
