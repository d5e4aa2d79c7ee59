"""Mean vehicles and distance for each family of instances, and their totals, at both ends of the front."""

from collections.abc import Iterator

import pandas as pd

from veabc.analysis.fairness import Entry, contests, winners
from veabc.analysis.measures.gaps import undominated
from veabc.analysis.measures.same_problem import DATA, PROBLEM
from veabc.analysis.tables.notes import reference_front_notes
from veabc.analysis.tables.table import Heading, Table, bold_if, number
from veabc.analysis.tables.table_data import TableData
from veabc.problem.benchmarks.catalogue import family_of

# The objective that comes first at each end, and the one that breaks its ties.
_ENDS = {"fewest vehicles": ["vehicles", "distance"], "shortest tour": ["distance", "vehicles"]}
_FIGURES = ["vehicles", "distance"]
_TOTAL = "total"


def families_table(data: TableData) -> Table:
    references = data.reference_fronts.drop_duplicates([*DATA, *_FIGURES])
    rows = []
    for size, problem, trials in contests(data.tried, data.best_of_seeds):
        trials = trials[["trial_id", "setting", "benchmark", "precision", "may_win", *PROBLEM]]
        trials = trials.assign(family=trials["benchmark"].map(family_of))
        for end, order in _ENDS.items():
            found = _at_end(trials, data.points_of_each_seed, order, data.best_of_seeds)
            best = references.sort_values(order).drop_duplicates(DATA)[[*DATA, *_FIGURES]]
            known = trials.drop_duplicates(PROBLEM).merge(best, on=DATA, how="left")
            labels = {"customers": size, "problem": problem, "end": end}
            rows += [labels | row for row in _rows(data, known, found, order)]
    headings = {f"reference {figure}": Heading(figure, "reference") for figure in _FIGURES}
    headings |= {f"{setting}: {figure}": Heading(figure, setting) for setting in data.settings for figure in _FIGURES}
    note = (
        "A family's row gives means over its n instances, and the total sums them all; only instances that every "
        "setting has tried count. The first end is the smallest fleet with its tour, and the second the shortest tour "
        "with its fleet. A blank means that a trial there has no solution."
    )
    notes = [note, *reference_front_notes(data.results)]
    title = "Vehicles and distance by family, at both ends of the front"
    return Table("families", title, rows, notes, headings, labels=("customers", "problem", "end", "family", "n"))


def _at_end(trials: pd.DataFrame, points: pd.DataFrame, order: list[str], best_of_seeds: bool) -> pd.DataFrame:
    """A row for each setting and instance, which is blank if a solution is lacking."""
    ends = undominated(points, ["trial_id"]).sort_values(order).drop_duplicates("trial_id")
    found = trials.merge(ends[["trial_id", *_FIGURES]], on="trial_id", how="left")
    keys = ["setting", "family", *PROBLEM]
    if best_of_seeds:
        return found.sort_values(order).drop_duplicates(keys)
    means = found.groupby(keys)[[*_FIGURES, "precision", "may_win"]].mean()
    return means.mask(found["distance"].isna().groupby([found[key] for key in keys]).any(), axis=0).reset_index()


def _rows(data: TableData, known: pd.DataFrame, found: pd.DataFrame, order: list[str]) -> Iterator[dict[str, str]]:
    for family in [*sorted(known["family"].unique()), _TOTAL]:
        reference, own = (rows if family == _TOTAL else rows[rows["family"] == family] for rows in (known, found))
        divisor = 1 if family == _TOTAL else len(reference)
        row = {"family": family, "n": str(len(reference))}
        row |= {f"reference {name}": number(_sum(reference, name, divisor), 2) for name in _FIGURES}
        row |= {f"{setting}: {name}": "" for setting in data.settings for name in _FIGURES}
        by_setting = dict(list(own.groupby("setting")))
        entries = [
            Entry(
                family,
                _sum(rows, "distance", divisor),
                _sum(rows, "precision", divisor),
                rows["may_win"].all(),
                ahead=_sum(rows, "vehicles", divisor) * (order[0] == "vehicles"),
                behind=_sum(rows, "vehicles", divisor),
            )
            for rows in by_setting.values()
        ]
        for (setting, rows), wins in zip(by_setting.items(), winners(entries, 2), strict=True):
            row |= {f"{setting}: {name}": bold_if(wins, number(_sum(rows, name, divisor), 2)) for name in _FIGURES}
        yield row


def _sum(rows: pd.DataFrame, column: str, divisor: int) -> float:
    return rows[column].sum(skipna=False) / divisor
