"""The best value of each objective on a Pareto front, for any objectives.

The table `ends` has these values for each instance, and the table `objectives` has their means for each size.
"""

from collections.abc import Sequence

import pandas as pd

from veabc.analysis.comparison.conditions import flag_counts
from veabc.analysis.comparison.groups import on_shared_seeds
from veabc.analysis.measures.same_problem import PROBLEM, variants
from veabc.analysis.result_frames import attempted_trials, points_of
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.table import FLAGGED_COLUMN, LABELS, Column, Kind, Table
from veabc.problem.objectives.built_in import is_count
from veabc.problem.objectives.names import objective_headings, parse_objectives
from veabc.problem.objectives.pareto import non_dominated_rows

_NOTE = "Each objective has its best value at a point of its own, so a row is seldom one solution."


def objectives_table(inputs: TableInputs) -> Table:
    """Build the table `objectives`, with a row for each size and setting."""
    listing, objectives = _best_values(inputs)
    has_several_settings = listing["setting"].nunique() > 1
    flags = _finished_trials(inputs).dropna(subset="timing_flag")
    rows = [
        {
            "customers": size,
            "setting": setting if has_several_settings else None,
            "instances": len(instances),
            **_value_cells(instances[[*objectives, "points", "seconds"]].mean(), objectives),
            "unsolved": instances["unsolved"].sum() if listing["unsolved"].any() else None,
            "flagged": flag_counts(flags[(flags["size_group"] == size) & (flags["setting"] == setting)]),
        }
        for (size, setting), instances in listing.groupby(["size_group", "setting"], sort=False)
    ]
    note = f"Means over the instances, of the trials that found something. {_NOTE}"
    return Table("objectives", "Points, the best of each objective, and time", rows, _columns(objectives), [note])


def extreme_points_table(inputs: TableInputs) -> Table:
    """Build the table `ends`, with a row for each instance and setting."""
    listing, objectives = _best_values(inputs)
    listing = listing.assign(problem=variants(listing)).sort_values(PROBLEM, kind="stable")
    has_several_settings = listing["setting"].nunique() > 1
    rows = [
        {
            "customers": row["customers"],
            "instance": row["instance"],
            "problem": row["problem"],
            "setting": row["setting"] if has_several_settings else None,
            **_value_cells(row, objectives),
            "unsolved": row["unsolved"] or None,
        }
        for _, row in listing.iterrows()
    ]
    return Table("ends", "The extreme points of each instance's Pareto front", rows, _columns(objectives), [_NOTE])


def _finished_trials(inputs: TableInputs) -> pd.DataFrame:
    trials = attempted_trials(inputs.results)
    return (on_shared_seeds(trials, best_of_seeds=True) if inputs.best_of_seeds else trials).query("not failed")


def _best_values(inputs: TableInputs) -> tuple[pd.DataFrame, Sequence[str]]:
    """Return a row for each problem and setting with its seeds combined, and the objectives that any of them has."""
    trials = _finished_trials(inputs)
    points = points_of(inputs.results)
    objectives = list(parse_objectives(trials["objectives"].unique()))
    keys = ["size_group", *PROBLEM, "setting"]
    trials = trials[["trial_id", *keys, "seconds", "unsolved"]].assign(points=trials["front_size"])
    seeds = trials.join(points.groupby("trial_id")[objectives].min(), on="trial_id").groupby(keys, sort=False)
    if inputs.best_of_seeds:
        listing = seeds.agg(dict.fromkeys([*objectives, "unsolved"], "min") | {"points": "mean", "seconds": "sum"})
        # Where the seeds found anything, the number of points is that of their joint front.
        for key, found in trials[["trial_id", *keys]].merge(points).groupby(keys):
            values = found[found["objectives"].iloc[0].split(",")].to_numpy(float)
            listing.loc[key, "points"] = len(non_dominated_rows(values))
    else:
        listing = seeds.agg(dict.fromkeys([*objectives, "unsolved", "points", "seconds"], "mean"))
    return listing.reset_index(), objectives


def _value_cells(values: pd.Series, objectives: Sequence[str]) -> dict[str, float]:
    best = {f"best {heading}": values[name] for name, heading in objective_headings(objectives).items()}
    return {"points": values["points"], **best, "mean s": values["seconds"]}


def _columns(objectives: Sequence[str]) -> dict[str, Column]:
    columns = LABELS | {
        "instances": Column(Kind.COUNT),
        "points": Column(Kind.COUNT),
        "mean s": Column(Kind.DECIMAL, 2, heading="seconds"),
        "unsolved": Column(Kind.COUNT),
        "flagged": FLAGGED_COLUMN,
    }
    for name, heading in objective_headings(objectives).items():
        kind = Kind.COUNT if is_count(name) else Kind.DECIMAL
        columns[f"best {heading}"] = Column(kind, 2, heading=heading, group="best")
    return columns
