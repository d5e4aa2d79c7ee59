"""The settings of an experiment, compared on their whole fronts."""

from typing import Any

import pandas as pd

from veabc.analysis.measures.indicators import measures_note, ratio_note
from veabc.analysis.results import ResultFrames, is_about_tours, references_of
from veabc.analysis.tables import comparisons
from veabc.analysis.tables.answer import brief_answers, leads
from veabc.analysis.tables.comparisons import FRONT_MEASURES
from veabc.analysis.tables.notes import own_reference_notes, reference_front_notes
from veabc.analysis.tables.table import Heading, Table, bold_if, count, number
from veabc.analysis.verdicts import Verdict
from veabc.problem.objectives.names import in_words

_HEADINGS = comparisons.HEADINGS | {
    "points reached": Heading("reached", "points"),
    "reference points": Heading("of", "points"),
    **{name: Heading("mean", name) for name in FRONT_MEASURES.values()},
    **{f"{name} {part}": Heading(part, name) for name in FRONT_MEASURES.values() for part in ("low", "high", "p")},
}
_DIGITS = 4


def fronts_table(comparison: pd.DataFrame, results: ResultFrames, on_tours: pd.DataFrame | None = None) -> Table:
    """With the comparison `on_tours`, it has their gaps and vehicles too, and says so where they favour another."""
    tours = {(row.contest, row.setting): row for row in on_tours.itertuples()} if on_tours is not None else {}
    rows = [
        comparisons.opening_cells(row)
        | _cells_of(row, "hypervolume_ratio")
        | {"hypervolume ratio": bold_if(row.is_best, number(row.hypervolume_ratio, _DIGITS))}
        | _cells_of(row, "igd_plus")
        | {"IGD+ p": comparisons.p_value(row.igd_plus_p)}
        | _cells_of(row, "epsilon")
        | {"epsilon p": comparisons.p_value(row.epsilon_p)}
        | {"points reached": count(row.points_reached), "reference points": count(row.reference_points)}
        | _tour_cells(row, tours.get((row.contest, row.setting)))
        | comparisons.effort_cells(row, comparison)
        | comparisons.verdict_cells(row, row.hypervolume_ratio_p)
        | ({"against the best": ""} if (comparison["verdict"] == Verdict.BASELINE).all() else {})
        for row in comparison.itertuples()
    ]
    references, answer = references_of(results).values(), brief_answers(comparison, "whole fronts")
    answer += own_reference_notes(results)
    if on_tours is not None and tours:
        leaders = [own[leads(own)].groupby("contest")["setting"].agg(frozenset) for own in (comparison, on_tours)]
        differs = on_tours["contest"].map(lambda contest: leaders[0].get(contest) != leaders[1].get(contest))
        answer += brief_answers(on_tours[differs], "distance")
    legend = {
        "hypervolume ratio": ratio_note(references),
        **dict.fromkeys(["hypervolume ratio low", "IGD+ low", "epsilon low"], comparisons.INTERVALS_NOTE),
        "IGD+": "IGD+: the mean shortfall from a point of that front; 0 at best.",
        **dict.fromkeys(["epsilon", "points reached"], measures_note(references)),
        "gap %": "Gap: how much longer the shortest tour is than the reference solution's.",
        "vehicles": comparisons.VEHICLES_NOTE,
    }
    title = "Settings compared on their whole fronts"
    if not is_about_tours(results) and len(sets := results.trials["objectives"].unique()) == 1:
        title += f" of {in_words(sets[0].split(','))}"
    table = Table("fronts", title, rows, reference_front_notes(results), _HEADINGS, legend=legend, answer=answer)
    beside = ["gap %", "vehicles"] if tours else ["IGD+"]
    return comparisons.in_brief(table, comparison, ["hypervolume ratio", *beside], "the hypervolume ratio")


def _tour_cells(row: Any, on_tours: Any) -> dict[str, str]:
    """Only if they are of the same instances as the rest of the row."""
    if on_tours is None or on_tours.instances != row.instances:
        return {"gap %": "", "vehicles": ""}
    return {"gap %": bold_if(on_tours.is_best, number(on_tours.gap, 3)), "vehicles": count(on_tours.vehicles)}


def _cells_of(row: Any, measure: str) -> dict[str, str]:
    return {
        f"{FRONT_MEASURES[measure]} {part}".strip(): number(getattr(row, f"{measure}_{part}".rstrip("_")), _DIGITS)
        for part in ("", "low", "high")
    }
