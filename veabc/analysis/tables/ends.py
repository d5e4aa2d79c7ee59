"""The best value of each objective, whatever the objectives are: by instance, and as means for each size."""

from collections.abc import Sequence

import pandas as pd

from veabc.analysis.fairness import on_shared_seeds
from veabc.analysis.measures.same_problem import PROBLEM, variants
from veabc.analysis.measures.timing import count_flags
from veabc.analysis.results import ResultFrames, points_of, tried
from veabc.analysis.tables.table import Heading, Table, count, number
from veabc.problem.objectives.built_in import is_count
from veabc.problem.objectives.names import headings, parse_objectives
from veabc.problem.objectives.pareto import non_dominated_rows

_NOTE = "Each objective has its best value at a point of its own, so a row is seldom one solution."


def objectives_table(results: ResultFrames, best_of_seeds: bool) -> Table:
    listing, names = _listing(results, best_of_seeds)
    rows = [
        {"customers": size, "setting": setting * (listing["setting"].nunique() > 1), "instances": str(len(own))}
        | _cells(own[[*names, "points", "seconds"]].mean(), names)
        | {"unsolved": count(own["unsolved"].sum()) if listing["unsolved"].any() else "", "flagged": count_flags(own)}
        for (size, setting), own in listing.groupby(["size_group", "setting"], sort=False)
    ]
    note = f"Means over the instances, of the trials that found something. {_NOTE}"
    return Table("objectives", "Points, the best of each objective, and time", rows, [note], _headings(names))


def ends_table(results: ResultFrames, best_of_seeds: bool) -> Table:
    listing, names = _listing(results, best_of_seeds)
    listing = listing.assign(problem=variants(listing)).sort_values(PROBLEM, kind="stable")
    several_settings = listing["setting"].nunique() > 1
    rows = [
        {"customers": str(row["customers"]), "instance": row["instance"], "problem": row["problem"]}
        | {"setting": row["setting"] * several_settings}
        | _cells(row, names)
        | {"unsolved": count(row["unsolved"]) if row["unsolved"] else ""}
        for _, row in listing.iterrows()
    ]
    return Table("ends", "The ends of each instance's front", rows, [_NOTE], _headings(names))


def _listing(results: ResultFrames, best_of_seeds: bool) -> tuple[pd.DataFrame, Sequence[str]]:
    """A row for each problem and setting, and the objectives that any of them has."""
    trials, points = tried(results), points_of(results)
    trials = (on_shared_seeds(trials, best_of_seeds) if best_of_seeds else trials).query("not failed")
    names, keys = list(parse_objectives(trials["objectives"].unique())), ["size_group", *PROBLEM, "setting"]
    trials = trials[["trial_id", *keys, "seconds", "unsolved", "timing_flag"]].assign(points=trials["front_size"])
    grouped = trials.join(points.groupby("trial_id")[names].min(), on="trial_id").groupby(keys, sort=False)
    how = dict.fromkeys([*names, "unsolved"], "min" if best_of_seeds else "mean")
    listing = grouped.agg(how | {"points": "mean", "seconds": "sum" if best_of_seeds else "mean"})
    if best_of_seeds:
        for key, found in trials[["trial_id", *keys]].merge(points).groupby(keys):
            listing.loc[key, "points"] = len(
                non_dominated_rows(found[found["objectives"].iloc[0].split(",")].to_numpy(float))
            )
    return listing.assign(timing_flag=grouped["timing_flag"].first()).reset_index(), names


def _cells(values: pd.Series, names: Sequence[str]) -> dict[str, str]:
    best = {
        f"best {heading}": count(values[name]) if is_count(name) else number(values[name], 2)
        for name, heading in headings(names).items()
    }
    return {"points": count(values["points"]), **best, "mean s": number(values["seconds"], 2)}


def _headings(names: Sequence[str]) -> dict[str, Heading]:
    best = {f"best {heading}": Heading(heading, "best") for heading in headings(names).values()}
    return best | {"mean s": Heading("seconds")}
