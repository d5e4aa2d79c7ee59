"""Each instance's front beside its reference front, with the settings side by side."""

from collections import defaultdict
from typing import Any

import pandas as pd

from veabc.analysis.measures.tours import DATA, EQUAL_WITHIN_PERCENT, gap, undominated
from veabc.analysis.results import points_of
from veabc.analysis.tables.notes import reference_front_notes
from veabc.analysis.tables.table import Best, Heading, Table, number
from veabc.analysis.tables.table_data import TableData

_SUBJECT = ["customers", "instance", *DATA]
_PLACE = [*_SUBJECT, "vehicles"]
_PARTS = ("distance", "gap %", "seeds")


def points_table(data: TableData) -> Table:
    trials = data.results.trials
    reference = undominated(data.results.reference_fronts, _SUBJECT)
    at_place: dict[tuple[Any, ...], list[Any]] = defaultdict(list)
    for point in _best_points(trials, points_of(data.results), reference).itertuples():
        at_place[tuple(getattr(point, name) for name in _PLACE)].append(point)
    known = {tuple(getattr(point, name) for name in _PLACE): point for point in reference.itertuples()}
    several_seeds = trials.groupby([*_SUBJECT, "setting"]).size().max() > 1
    several_roundings = trials["rounding"].nunique() > 1
    headings = {"reference": Heading("distance", "reference"), "proved": Heading("proved", "reference")}
    headings |= {f"{setting}: {part}": Heading(part, setting) for setting in data.settings for part in _PARTS}
    rows = []
    for place in sorted(known.keys() | at_place.keys()):
        customers, instance, _, rounding, vehicles = place
        row = {"customers": str(customers), "instance": instance, "rounding": rounding * several_roundings}
        row |= {"vehicles": str(vehicles)} | dict.fromkeys(headings, "")
        if place in known:
            row |= {"reference": number(known[place].distance, 2), "proved": "yes" if known[place].proved else "no"}
        rivals = [point for point in at_place[place] if data.labelled and data.kept_to_time(point._asdict())]
        for point in at_place[place]:
            is_best = point in rivals and point.distance == min(rival.distance for rival in rivals)
            cells = [(Best if is_best else str)(number(point.distance, 2)), number(point.gap, 2)]
            cells.append(f"{point.seeds}/{point.runs}" * bool(several_seeds))
            row |= {f"{point.setting}: {part}": cell for part, cell in zip(_PARTS, cells, strict=True)}
        rows.append(row)
    note = (
        "Each distance is that of one solution with so many vehicles. A blank means that the front has no point there. "
        "The gap is to the reference front's shortest tour with no more vehicles."
    )
    if several_seeds:
        note += (
            ' A setting\'s front is here the best of all its seeds, not their mean. "Seeds" says how many of them came '
            f"within {EQUAL_WITHIN_PERCENT}% of the point."
        )
    notes = [note, *reference_front_notes(data.results)]
    labels = ("customers", "instance", "rounding", "vehicles")
    return Table("points", "Each front beside its reference", rows, notes, headings, labels=labels)


def _best_points(trials: pd.DataFrame, points: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """The joint front of each setting's seeds, with its `gap`, and the `seeds` of so many `runs` that found it."""
    own = [*_SUBJECT, "setting"]
    runs = trials[["trial_id", *own]].assign(runs=trials.groupby(own)["seed"].transform("size"))
    found = runs.merge(undominated(points, ["trial_id"]), on="trial_id")
    shortest = found.groupby([*own, "vehicles"])["distance"].transform("min")
    found["seeds"] = gap(found["distance"], shortest) <= EQUAL_WITHIN_PERCENT
    found["seeds"] = found.groupby([*own, "vehicles"])["seeds"].transform("sum")
    known = reference[[*_PLACE, "distance"]].rename(columns={"distance": "known"})
    front = undominated(found, own)
    front = pd.merge_asof(front, known.astype(front[_PLACE].dtypes), on="vehicles", by=_SUBJECT)
    return front.assign(gap=gap(front["distance"], front["known"]))
