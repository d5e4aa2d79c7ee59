"""The table `points`: each instance's Pareto front beside its reference front, with the settings side by side."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pandas as pd

from veabc.analysis.comparison.best_values import Contender, unbeaten
from veabc.analysis.measures.gaps import EQUAL_WITHIN_PERCENT, gap, non_dominated_by_group
from veabc.analysis.measures.same_problem import PROBLEM, variants
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.notes import reference_front_notes
from veabc.analysis.tables.table import LABELS, Column, Kind, Table

# The table has a row for each problem and number of vehicles.
_ROW_KEY = [*PROBLEM, "vehicles"]
_DIGITS = 2


def points_table(inputs: TableInputs) -> Table:
    """Build the table. A setting's front is always the joint front of its seeds."""
    data = inputs.paper_data
    trials = data.finished(best_of_seeds=True)
    reference = non_dominated_by_group(data.reference_fronts, PROBLEM)
    reference_points = {_row_key(point): point for point in reference.itertuples()}
    found: dict[tuple[Any, ...], list[Any]] = defaultdict(list)
    for point in _with_is_best(_joint_fronts(trials, data.points_of_each_seed, reference), trials).itertuples():
        found[_row_key(point)].append(point)
    has_several_seeds = trials.groupby([*PROBLEM, "setting"]).size().max() > 1
    problems = trials[PROBLEM].drop_duplicates()
    problem_labels = dict(zip(problems.itertuples(index=False), variants(problems, besides="rounding"), strict=True))

    value_columns = _value_columns(data.settings)
    rows: list[dict[str, Any]] = []
    best = set()
    for key in sorted(reference_points.keys() | found.keys()):
        labels = dict(zip(_ROW_KEY, key, strict=True))
        row = {
            "customers": labels["customers"],
            "instance": labels["instance"],
            "problem": problem_labels.get(key[:-1]),
            **data.labels(labels["rounding"]),
            "vehicles": labels["vehicles"],
            **dict.fromkeys(value_columns),
        }
        if key in reference_points:
            row["reference"] = reference_points[key].distance
            row["proved"] = bool(reference_points[key].proved)
        for point in found[key]:
            row[f"{point.setting}: distance"] = point.distance
            row[f"{point.setting}: gap %"] = point.gap
            if has_several_seeds:
                row[f"{point.setting}: seeds"] = (point.seeds, point.runs)
            if point.is_best and point.setting not in data.overran:
                best.add((len(rows), f"{point.setting}: distance"))
        rows.append(row)

    note = (
        "Each distance is that of one solution with so many vehicles. A blank means that the front has no point there. "
        "The gap is to the reference front's least distance with no more vehicles."
    )
    if has_several_seeds:
        note += (
            " A setting's front is here the best of its seeds, equally many for each, not their mean. "
            f'"Seeds" says how many of them came within {EQUAL_WITHIN_PERCENT}% of the point.'
        )
    columns = LABELS | {"vehicles": Column(Kind.COUNT, is_label=True)} | value_columns
    notes = [note, *reference_front_notes(data.results)]
    return Table("points", "Each Pareto front beside its reference", rows, columns, notes, best)


def _row_key(point: Any) -> tuple[Any, ...]:
    return tuple(getattr(point, name) for name in _ROW_KEY)


def _value_columns(settings: Sequence[str]) -> dict[str, Column]:
    columns = {
        "reference": Column(Kind.DECIMAL, _DIGITS, heading="distance", group="reference"),
        "proved": Column(Kind.YES_NO, group="reference"),
    }
    for setting in settings:
        columns |= {
            f"{setting}: distance": Column(Kind.DECIMAL, _DIGITS, heading="distance", group=setting),
            f"{setting}: gap %": Column(Kind.DECIMAL, 2, heading="gap %", group=setting),
            f"{setting}: seeds": Column(Kind.OUT_OF, heading="seeds", group=setting),
        }
    return columns


def _joint_fronts(trials: pd.DataFrame, points: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """Return the joint front of each setting's seeds, for each problem.

    Each point has its `gap` to the reference front, and the number of `seeds`, out of so many `runs`, that reached it.
    """
    keys = [*PROBLEM, "setting"]
    runs = trials[["trial_id", *keys]]
    runs = runs.assign(runs=trials.groupby(keys)["seed"].transform("size"))
    found = runs.merge(non_dominated_by_group(points, ["trial_id"]), on="trial_id")
    shortest = found.groupby([*keys, "vehicles"])["distance"].transform("min")
    found["reached"] = gap(found["distance"], shortest) <= EQUAL_WITHIN_PERCENT
    found["seeds"] = found.groupby([*keys, "vehicles"])["reached"].transform("sum")
    fronts = non_dominated_by_group(found, keys)
    known = reference[[*_ROW_KEY, "distance"]].rename(columns={"distance": "known"}).astype(fronts[_ROW_KEY].dtypes)
    # Each point is matched with the reference point that has the most vehicles, but no more than it has.
    fronts = pd.merge_asof(fronts, known, on="vehicles", by=PROBLEM)
    return fronts.assign(gap=gap(fronts["distance"], fronts["known"]))


def _with_is_best(fronts: pd.DataFrame, trials: pd.DataFrame) -> pd.DataFrame:
    """Add `is_best`, which is true for a point if its problem has other settings and none of them dominates it."""
    # In each row of the table, every setting competes with its best point that has no more vehicles than that row.
    entrants = trials[[*PROBLEM, "setting"]].drop_duplicates().merge(fronts[_ROW_KEY].drop_duplicates())
    points = fronts[[*_ROW_KEY, "setting", "distance", "precision"]].assign(used=fronts["vehicles"])
    entries = pd.merge_asof(entrants.sort_values("vehicles"), points, on="vehicles", by=[*PROBLEM, "setting"])
    row = entries.groupby(_ROW_KEY).ngroup()
    contenders = list(map(Contender, row, entries["distance"], entries["precision"]))
    # The row's least distance is not the best there if some setting reaches it with fewer vehicles.
    used_by_shortest = entries["used"].where(unbeaten(contenders, _DIGITS))
    fewest_used = used_by_shortest.groupby(row).transform("min")
    entries["is_best"] = used_by_shortest.notna() & (fewest_used == entries["vehicles"])
    return fronts.merge(entries[[*_ROW_KEY, "setting", "is_best"]])
