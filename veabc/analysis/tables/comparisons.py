"""What the comparisons of settings share: on shortest tours, on smallest fleets and on whole fronts."""

import math
from typing import Any

import pandas as pd

from veabc.analysis.measures.tours import UNSOLVED_NOTE
from veabc.analysis.statistics import SIGNIFICANCE
from veabc.analysis.tables.table import Heading, bold_if, count, number
from veabc.analysis.verdicts import Verdict

FRONT_MEASURES = {"hypervolume_ratio": "hypervolume ratio", "igd_plus": "IGD+", "epsilon": "epsilon"}
HEADINGS = {
    "mean s": Heading("seconds"),
    **{name: Heading(name, "against the best") for name in ("wins", "losses", "p")},
    "against the best": Heading("verdict", "against the best"),
}
COVERAGE_NOTE = (
    "Each row covers the n instances that all the settings it is ranked with have tried. Intervals are 95% "
    "bootstraps of the mean over instances."
)


def opening_cells(row: Any) -> dict[str, str]:
    labels = {"customers": row.size, "problem": row.problem, "setting": bold_if(row.is_best, row.setting)}
    return labels | {"n": str(row.instances)}


def effort_cells(row: Any, comparison: pd.DataFrame) -> dict[str, str]:
    return {
        "mean s": number(row.seconds, 2),
        "unsolved": count(row.unsolved) if comparison["unsolved"].any() else "",
        "failed": count(row.failed) if comparison["failed"].any() else "",
        "flagged": row.flags,
    }


def verdict_cells(row: Any, p: float) -> dict[str, str]:
    return {
        "wins": count(row.wins),
        "losses": count(row.losses),
        "p": p_value(p),
        "against the best": f"{row.verdict}{caveat(row)}",
    }


def caveat(row: Any, subject: str = "") -> str:
    """The clause that qualifies a verdict, if any does."""
    facts = [f"is better on {FRONT_MEASURES[measure]}" for measure in row.better_on] + ["overran"] * row.overran
    joint = "and" if row.verdict == Verdict.WORSE and not row.better_on else "but"
    return f", {joint} {subject}{' and '.join(facts)}" if facts else ""


def p_value(p: float) -> str:
    return "" if math.isnan(p) else f"{p:.2g}"


def verdict_notes(comparison: pd.DataFrame, best_by: str) -> list[str]:
    notes = [
        f"The best is the setting with the fewest trials unsolved and then the {best_by}, unless the test finds "
        "another better; one that overran its time is never the best. "
        "Wins and losses count the instances where a setting does better and worse than the best. "
        "p: Wilcoxon's paired test of those differences, with Holm's correction within the size; it tells two "
        f'settings apart if below {SIGNIFICANCE}. "No power": it could not have, even had they all gone one way.'
    ] * bool(len(comparison) and not comparison["is_baseline"].all())
    if len(comparison) and (comparison["unsolved"].any() or comparison["failed"].any()):
        notes.append(
            f'"Unsolved" counts instances where a setting found nothing, and "failed" where it crashed. {UNSOLVED_NOTE}'
        )
    return notes
