"""Each instance's front beside its reference front, with the settings side by side."""

from collections import defaultdict
from typing import Any

import pandas as pd

from veabc.analysis.fairness import Entry, winners
from veabc.analysis.measures.gaps import EQUAL_WITHIN_PERCENT, gap, undominated
from veabc.analysis.measures.same_problem import PROBLEM, variants
from veabc.analysis.tables.notes import reference_front_notes
from veabc.analysis.tables.table import Heading, Table, bold_if, number
from veabc.analysis.tables.table_data import TableData

_PLACE = [*PROBLEM, "vehicles"]
_PARTS = ("distance", "gap %", "seeds")


def points_table(data: TableData) -> Table:
    trials = data.finished(best_of_seeds=True)
    reference = undominated(data.reference_fronts, PROBLEM)
    at_place: dict[tuple[Any, ...], list[Any]] = defaultdict(list)
    for point in _marked(_best_points(trials, data.points_of_each_seed, reference), trials).itertuples():
        at_place[tuple(getattr(point, name) for name in _PLACE)].append(point)
    known = {tuple(getattr(point, name) for name in _PLACE): point for point in reference.itertuples()}
    several_seeds = trials.groupby([*PROBLEM, "setting"]).size().max() > 1
    headings = {"reference": Heading("distance", "reference"), "proved": Heading("proved", "reference")}
    headings |= {f"{setting}: {part}": Heading(part, setting) for setting in data.settings for part in _PARTS}
    problems, rows = trials[PROBLEM].drop_duplicates(), []
    told = dict(zip(problems.itertuples(index=False), variants(problems, besides="rounding"), strict=True))
    for place in sorted(known.keys() | at_place.keys()):
        terms = dict(zip(_PLACE, place, strict=True))
        row = {"customers": str(terms["customers"]), "instance": terms["instance"], "problem": told.get(place[:-1], "")}
        row |= data.labels(terms["rounding"]) | {"vehicles": str(terms["vehicles"])} | dict.fromkeys(headings, "")
        if place in known:
            row |= {"reference": number(known[place].distance, 2), "proved": "yes" if known[place].proved else "no"}
        for point in at_place[place]:
            cells = [bold_if(point.is_best, number(point.distance, 2)), number(point.gap, 2)]
            cells.append(f"{point.seeds}/{point.runs}" * bool(several_seeds))
            row |= {f"{point.setting}: {part}": cell for part, cell in zip(_PARTS, cells, strict=True)}
        rows.append(row)
    note = (
        "Each distance is that of one solution with so many vehicles. A blank means that the front has no point there. "
        "The gap is to the reference front's shortest tour with no more vehicles."
    )
    if several_seeds:
        note += (
            " A setting's front is here the best of its seeds, equally many for each, not their mean. "
            f'"Seeds" says how many of them came within {EQUAL_WITHIN_PERCENT}% of the point.'
        )
    notes = [note, *reference_front_notes(data.results)]
    labels = ("customers", "instance", "problem", "rounding", "vehicles")
    return Table("points", "Each front beside its reference", rows, notes, headings, labels=labels)


def _best_points(trials: pd.DataFrame, points: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """The joint front of each setting's seeds, with its `gap`, and the `seeds` of so many `runs` that found it."""
    own = [*PROBLEM, "setting"]
    runs = trials[["trial_id", "precision", "may_win", *own]].assign(runs=trials.groupby(own)["seed"].transform("size"))
    found = runs.merge(undominated(points, ["trial_id"]), on="trial_id")
    shortest = found.groupby([*own, "vehicles"])["distance"].transform("min")
    found["seeds"] = gap(found["distance"], shortest) <= EQUAL_WITHIN_PERCENT
    found["seeds"] = found.groupby([*own, "vehicles"])["seeds"].transform("sum")
    known = reference[[*_PLACE, "distance"]].rename(columns={"distance": "known"})
    front = undominated(found, own)
    front = pd.merge_asof(front, known.astype(front[_PLACE].dtypes), on="vehicles", by=PROBLEM)
    return front.assign(gap=gap(front["distance"], front["known"]))


def _marked(fronts: pd.DataFrame, trials: pd.DataFrame) -> pd.DataFrame:
    """Adds `is_best`: the problem has other settings, and none has a shorter tour, or as short with fewer vehicles."""
    rivals = trials[[*PROBLEM, "setting"]].drop_duplicates().merge(fronts[_PLACE].drop_duplicates())
    own = fronts[[*_PLACE, "setting", "distance", "precision", "may_win"]].assign(fleet=fronts["vehicles"])
    offers = pd.merge_asof(rivals.sort_values("vehicles"), own, on="vehicles", by=[*PROBLEM, "setting"])
    place = offers.groupby(_PLACE).ngroup()
    entries = list(map(Entry, place, offers["distance"], offers["precision"], offers["may_win"].eq(True)))
    fleet = offers["fleet"].where(winners(entries, 2))
    offers["is_best"] = fleet.notna() & (fleet.groupby(place).transform("min") == offers["vehicles"])
    return fronts.merge(offers[[*_PLACE, "setting", "is_best"]])
