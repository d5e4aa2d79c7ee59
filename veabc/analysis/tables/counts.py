"""The paper's Table 1."""

from typing import Any

import numpy as np
import pandas as pd

from veabc.analysis.measures.gaps import EQUAL_WITHIN_PERCENT, gap
from veabc.analysis.tables.table import Heading, Table, count
from veabc.analysis.tables.table_data import TableData

_SIGNS = (">", "=", "<")
_FLEETS = dict(zip(_SIGNS, ("more", "equal", "fewer"), strict=True))
_TOURS = dict(zip(_SIGNS, ("longer", "equal", "shorter"), strict=True))
_UNITS = {"point": "front points", "instance": "instances", "paper": "in the paper"}
# A short first heading lets the front points and the paper's figures stand side by side in 80 columns.
_HEADINGS = {"customers": Heading("size")} | {
    f"{unit} t{sign}": Heading(f"Opt_t {sign} Best_t {word}", group)
    for unit, group in _UNITS.items()
    for sign, word in _TOURS.items()
}


def counts_table(data: TableData) -> Table:
    rows = []
    for labels, paper, trials in data.groups():
        trials = trials.dropna(subset="reference")
        points = trials[["trial_id", "weight", "best_vehicles", "best_distance"]].merge(data.points, on="trial_id")
        tallies: dict[str, Any] = {
            "point": _tally(points),
            **({"paper": paper.cells} if paper else {}),
            "instance": _tally(trials),
        }
        for row, sign in enumerate(_SIGNS):
            cells = {
                f"{unit} t{t}": count(tally[row][column])
                for unit, tally in tallies.items()
                for column, t in enumerate(_SIGNS)
            }
            rows.append(labels | {"vehicles": f"Opt_v {sign} Best_v"} | cells)
    note = (
        "This is Table 1 of the paper. Opt is what the run found, and Best the reference solution; v is the number of "
        f"vehicles, and t the length of the tour, which is equal within {EQUAL_WITHIN_PERCENT}%. "
        '"Front points" counts every point of a front. "Instances" counts each once, by its fewest vehicles and its '
        "shortest tour. The paper defines the second count, but its cells fit the first."
    )
    if data.trials["unsolved"].any():
        note += " An instance left unsolved has no point, and counts as worse in both vehicles and tour."
    return Table(
        "counts",
        "Vehicles and tour length against the reference solution",
        rows,
        [note],
        headings=_HEADINGS,
        wording={f"Opt_v {sign} Best_v": f"Opt_v {sign} Best_v, {word}" for sign, word in _FLEETS.items()},
        labels=("customers", "rounding", "setting", "vehicles"),
    )


def _tally(solutions: pd.DataFrame) -> np.ndarray:
    excess = gap(solutions["distance"], solutions["best_distance"])
    rows = 1 - np.sign(solutions["vehicles"] - solutions["best_vehicles"])
    columns = 1 - np.sign(excess) * (excess.abs() > EQUAL_WITHIN_PERCENT)
    # A trial without a solution is worse on both counts.
    rows, columns = (place.where(solutions["distance"].notna(), 0) for place in (rows, columns))
    tally = np.zeros((3, 3))
    np.add.at(tally, (rows.to_numpy(int), columns.to_numpy(int)), solutions["weight"].to_numpy())
    return tally
