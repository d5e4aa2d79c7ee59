"""The settings of an experiment, compared on their whole fronts."""

from typing import Any

import pandas as pd

from veabc.analysis.measures.fronts import measures_note
from veabc.analysis.results import Results, is_about_tours, references_of
from veabc.analysis.tables import comparisons
from veabc.analysis.tables.comparisons import FRONT_MEASURES
from veabc.analysis.tables.notes import reference_front_notes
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
# With these, the table would no longer fit a page in two parts.
_LESSER_INTERVALS = ("IGD+ low", "IGD+ high", "epsilon low", "epsilon high")


def fronts_table(comparison: pd.DataFrame, results: Results) -> Table:
    rows = [
        comparisons.opening_cells(row)
        | _cells_of(row, "hypervolume_ratio")
        | {"hypervolume ratio": bold_if(row.is_best, number(row.hypervolume_ratio, _DIGITS))}
        | comparisons.verdict_cells(row, row.hypervolume_ratio_p)
        | ({"against the best": ""} if (comparison["verdict"] == Verdict.BASELINE).all() else {})
        | _cells_of(row, "igd_plus")
        | {"IGD+ p": comparisons.p_value(row.igd_plus_p)}
        | _cells_of(row, "epsilon")
        | {"epsilon p": comparisons.p_value(row.epsilon_p)}
        | {"points reached": count(row.points_reached), "reference points": count(row.reference_points)}
        | comparisons.effort_cells(row, comparison)
        for row in comparison.itertuples()
    ]
    notes = [
        f"{comparisons.COVERAGE_NOTE} {measures_note(references_of(results).values())}",
        *reference_front_notes(results),
        *comparisons.verdict_notes(comparison, "highest hypervolume ratio"),
    ]
    title = "Settings compared on their whole fronts"
    if not is_about_tours(results) and len(sets := results.trials["objectives"].unique()) == 1:
        title += f" of {in_words(sets[0].split(','))}"
    return Table("fronts", title, rows, notes, _HEADINGS, for_programs=_LESSER_INTERVALS)


def _cells_of(row: Any, measure: str) -> dict[str, str]:
    return {
        f"{FRONT_MEASURES[measure]} {part}".strip(): number(getattr(row, f"{measure}_{part}".rstrip("_")), _DIGITS)
        for part in ("", "low", "high")
    }
