"""The table `instances`: both extreme points of each instance's Pareto front, beside its reference solution."""

from itertools import repeat

import pandas as pd

from veabc.analysis.comparison.best_values import Contender, unbeaten
from veabc.analysis.measures.references import OWN
from veabc.analysis.measures.same_problem import PROBLEM, variants
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.paper_data import PaperData
from veabc.analysis.tables.table import LABELS, Column, Kind, Table, best_cells

_DIGITS = 2
_AVERAGED = ("best_vehicles", "best_distance", "vehicles", "its_distance", "its_vehicles", "distance", "gap", "seconds")
_COLUMNS = LABELS | {
    "Best_v": Column(Kind.COUNT, group="reference"),
    "Best_t": Column(Kind.DECIMAL, _DIGITS, group="reference"),
    "Opt_v": Column(Kind.COUNT, group="fewest vehicles"),
    "its tour": Column(
        Kind.DECIMAL,
        _DIGITS,
        heading="its distance",
        group="fewest vehicles",
        also_called=("fewest vehicles its tour",),
    ),
    "its vehicles": Column(
        Kind.COUNT, group="least distance", also_called=("shortest tour", "shortest tour its vehicles")
    ),
    "Opt_t": Column(
        Kind.DECIMAL, _DIGITS, group="least distance", also_called=("shortest tour", "shortest tour Opt_t")
    ),
    "gap %": Column(Kind.DECIMAL, 2, group="least distance", also_called=("shortest tour", "shortest tour gap %")),
    "mean s": Column(Kind.DECIMAL, 2),
    "trials": Column(Kind.COUNT),
    "unsolved": Column(Kind.COUNT),
    "flag": Column(Kind.FLAGS),
}


def instances_table(inputs: TableInputs) -> Table:
    """Build the table, with a row for each instance and setting."""
    data = inputs.paper_data
    flags = _flags(data)
    listing = _means_over_seeds(data, flags)
    has_several_references = listing["reference"].nunique() > 1
    labelled = listing.reset_index()
    labelled["problem"] = variants(labelled, "rounding")
    rows = [
        {
            "customers": row["customers"],
            "instance": row["instance"],
            "problem": row["problem"],
            **data.labels(row["rounding"], row["setting"]),
            "Best_v": row["best_vehicles"],
            "Best_t": row["best_distance"],
            "Opt_v": row["vehicles"],
            "its tour": row["its_distance"],
            "its vehicles": row["its_vehicles"],
            "Opt_t": row["distance"],
            "gap %": row["gap"],
            "mean s": row["seconds"],
            "trials": row["seeds"],
            "unsolved": row["unsolved"] or None,
            "reference": row["reference"] if has_several_references else None,
            "flag": [flag for flag in flags if row[flag]],
        }
        for row in labelled.to_dict("records")
    ]
    title = "Each instance"
    note = (
        "Best_v and Best_t are the vehicles and distance of the reference solution. Opt_v is the fewest vehicles "
        "found, and Opt_t the least distance found. These are the two extreme points of the front, so Opt_v and Opt_t "
        "together are often no solution."
    )
    if listing["seeds"].max() > 1:
        title += ", as means over seeds"
        note += " A row of several trials gives means over those that found something, and so shows no one solution."
    return Table("instances", title, rows, _COLUMNS, [note], _best(listing, data.overran))


def _flags(data: PaperData) -> dict[str, pd.Series]:
    """Return, for each flag, which of the trials have it."""
    trials = data.trials
    return {
        "proved": trials["proved"],
        "over fleet": trials["trial_id"].isin(data.points.loc[data.points["exceeds_fleet"], "trial_id"]),
        **{flag: trials["timing_flag"] == flag for flag in trials["timing_flag"].dropna().unique()},
    }


def _means_over_seeds(data: PaperData, flags: dict[str, pd.Series]) -> pd.DataFrame:
    """Return a row for each problem and setting, which are its index. It has a flag if any of its seeds does."""
    trials = data.trials.assign(**flags)
    # Where the user gave only a best-known distance, `best_vehicles` comes from another solution, so it is not shown.
    is_borrowed = (trials["reference"] == OWN) & trials["instance_digest"].isin(data.lacking_best_vehicles)
    trials["best_vehicles"] = trials["best_vehicles"].mask(is_borrowed)
    trials[["vehicles", "gap"]] = trials[["vehicles", "gap"]].mask(trials["unsolved"], axis=0)
    means = trials.groupby([*PROBLEM, "setting"], sort=False).agg(
        **{name: (name, "mean") for name in _AVERAGED},
        **{flag: (flag, "any") for flag in flags},
        seeds=("seed", "size"),
        unsolved=("unsolved", "sum"),
        reference=("reference", "first"),
        precision=("precision", "mean"),
        has_failed_seed=("has_failed_seed", "any"),
    )
    return means.sort_values(PROBLEM, kind="stable")


def _best(listing: pd.DataFrame, overran: set[str]) -> set[tuple[int, str]]:
    problems = listing.index.droplevel("setting")
    # A mean over only the seeds that found something would reward giving up.
    values = listing[["vehicles", "distance"]].mask(listing["has_failed_seed"] | (listing["unsolved"] > 0), axis=0)
    on_vehicles = unbeaten(list(map(Contender, problems, values["vehicles"], repeat(0.0))), _DIGITS)
    on_distance = unbeaten(list(map(Contender, problems, values["distance"], listing["precision"])), _DIGITS)
    is_on_time = ~listing.index.get_level_values("setting").isin(overran)
    return best_cells(is_on_time & on_vehicles, "Opt_v") | best_cells(is_on_time & on_distance, "Opt_t")
