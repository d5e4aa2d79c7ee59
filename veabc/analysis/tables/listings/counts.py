"""The table `counts`, which is the paper's Table 1. As there, a "tour" is the total distance of a solution."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from veabc.analysis.measures.gaps import EQUAL_WITHIN_PERCENT, gap
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.table import LABELS, Column, Kind, Table

# The three rows of a size compare vehicles with the reference solution's, and the three columns compare tours.
_VEHICLES = ("Opt_v > Best_v", "Opt_v = Best_v", "Opt_v < Best_v")
_TOURS = {">": "longer", "=": "equal", "<": "shorter"}
# What is counted: its name in the CSV, and the word by which --columns asks for it.
_UNITS = {"point": "front points", "instance": "instances", "paper": "in the paper"}
# A longer table may be cut between two rows of one size, so each of its rows names the size.
_MOST_ROWS_WITHOUT_REPEATS = 27
_NOTE = (
    "Opt is what the run found, and Best the reference solution. Opt_v > Best_v means more vehicles, and "
    "Opt_t > Best_t a longer tour."
)
_DETAIL = (
    f"This is Table 1 of the paper. Tours are equal within {EQUAL_WITHIN_PERCENT}%. It counts every point of a front. "
    "--columns instances counts each instance once instead, by its fewest vehicles and its shortest tour. The paper "
    "defines that second count, but its cells fit the first."
)
_UNSOLVED_NOTE = "An instance left unsolved has no point, and counts as worse in both vehicles and tour."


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
    note = _NOTE
    if (data.trials["weight"] < 1).any():
        note += " Counts are means over the seeds."
    return Table(
        "counts",
        "Solutions found, by vehicles and tour length against the reference",
        rows,
        _columns(rows, is_imported=data.trials["imported"].any()),
        notes=[note, _UNSOLVED_NOTE] if data.trials["unsolved"].any() else [note],
        hidden=[f"instance t{sign}" for sign in _TOURS],
        details=[_DETAIL],
    )


def _columns(rows: list[dict[str, Any]], is_imported: bool) -> dict[str, Column]:
    omits_repeats = len(rows) <= _MOST_ROWS_WITHOUT_REPEATS
    columns = {name: replace(column, omits_repeats=omits_repeats) for name, column in LABELS.items()}
    # With this short heading, veabc's counts and the paper's fit side by side in 80 columns.
    columns["customers"] = replace(columns["customers"], heading="size")
    columns["vehicles"] = Column(is_label=True)
    groups = {"point": "found" if is_imported else "veabc", "instance": "counting instances", "paper": "the paper"}
    for unit, word in _UNITS.items():
        counts = np.array([row.get(f"{unit} t{sign}", 0) for row in rows for sign in _TOURS])
        # Means over seeds may have fractions, and then all three columns get a decimal.
        printed_format = ".0f" if np.allclose(counts, counts.round()) else ".1f"
        for sign, meaning in _TOURS.items():
            columns[f"{unit} t{sign}"] = Column(
                Kind.COUNT,
                heading=f"{sign} Best_t",
                group=f"Opt_t, {groups[unit]}",
                printed_format=printed_format,
                also_called=(word, f"{word} Opt_t {sign} Best_t {meaning}"),
            )
    return columns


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
