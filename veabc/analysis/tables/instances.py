"""Each instance beside its reference solution."""

from veabc.analysis.fairness import Entry, winners
from veabc.analysis.measures.references import OWN
from veabc.analysis.measures.same_problem import PROBLEM, variants
from veabc.analysis.tables.table import Heading, Table, bold_if, count, number
from veabc.analysis.tables.table_data import TableData

_AVERAGED = ("best_vehicles", "best_distance", "vehicles", "its_distance", "its_vehicles", "distance", "gap", "seconds")
_HEADINGS = {
    name: Heading(name, group)
    for group, names in {
        "reference": ("Best_v", "Best_t"),
        "fewest vehicles": ("Opt_v", "its tour"),
        "shortest tour": ("its vehicles", "Opt_t", "gap %"),
    }.items()
    for name in names
}


def instances_table(data: TableData) -> Table:
    trials = data.trials.copy()
    borrowed = (trials["reference"] == OWN) & trials["instance_digest"].isin(data.own_figures_without_vehicles)
    trials["best_vehicles"] = trials["best_vehicles"].mask(borrowed)
    trials[["vehicles", "gap"]] = trials[["vehicles", "gap"]].mask(trials["unsolved"], axis=0)
    flags = {
        "proved": trials["proved"],
        "over fleet": trials["trial_id"].isin(data.points.loc[data.points["exceeds_fleet"], "trial_id"]),
        **{flag: trials["timing_flag"] == flag for flag in trials["timing_flag"].dropna().unique()},
    }
    listing = (
        trials.assign(**flags)
        .groupby([*PROBLEM, "setting"], sort=False)
        .agg(
            **{name: (name, "mean") for name in _AVERAGED},
            **{flag: (flag, "any") for flag in flags},
            seeds=("seed", "size"),
            unsolved=("unsolved", "sum"),
            reference=("reference", "first"),
            precision=("precision", "max"),
            may_win=("may_win", "all"),
        )
        .sort_values(PROBLEM, kind="stable")
    )
    several_references = listing["reference"].nunique() > 1
    rows = [
        {
            "customers": str(row["customers"]),
            "instance": row["instance"],
            "problem": row["problem"],
            **data.labels(row["rounding"], row["setting"]),
            "Best_v": count(row["best_vehicles"]),
            "Best_t": number(row["best_distance"], 2),
            "Opt_v": count(row["vehicles"]),
            "its tour": number(row["its_distance"], 2),
            "its vehicles": count(row["its_vehicles"]),
            "Opt_t": number(row["distance"], 2),
            "gap %": number(row["gap"], 2),
            "mean s": number(row["seconds"], 2),
            "trials": str(row["seeds"]),
            "unsolved": str(row["unsolved"] or ""),
            "reference": row["reference"] if several_references and isinstance(row["reference"], str) else "",
            "flag": ", ".join(flag for flag in flags if row[flag]),
        }
        for row in listing.reset_index().assign(problem=lambda own: variants(own, "rounding")).to_dict("records")
    ]
    # A mean over the seeds that found something would reward giving up.
    problems, may_win = listing.index.droplevel("setting"), listing["may_win"] & (listing["unsolved"] == 0)
    for name, figure, precision in (
        ("Opt_v", "vehicles", 0 * listing["precision"]),
        ("Opt_t", "distance", listing["precision"]),
    ):
        entries = list(map(Entry, problems, listing[figure], precision, may_win))
        for row, wins in zip(rows, winners(entries, 2), strict=True):
            row[name] = bold_if(wins, row[name])
    note = (
        "Best_v and Best_t are the vehicles and tour of the reference solution. Opt_v is the fewest vehicles found, "
        "and Opt_t the shortest tour found. These are the two ends of the front, so Opt_v and Opt_t together are often "
        "no solution."
    )
    if listing["seeds"].max() > 1:
        note += " A row of several trials gives means over those that found something, and so shows no one solution."
        return Table("instances", "Each instance, as means over seeds", rows, [note], _HEADINGS)
    return Table("instances", "Each instance", rows, [note], _HEADINGS)
