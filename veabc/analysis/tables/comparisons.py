"""What the comparisons of settings share: on shortest tours, on smallest fleets and on whole fronts."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from veabc.analysis.measures.gaps import UNSOLVED_NOTE
from veabc.analysis.statistics import SIGNIFICANCE
from veabc.analysis.tables.table import Heading, Table, bold_if, count, number
from veabc.analysis.verdicts import Verdict

FRONT_MEASURES = {"hypervolume_ratio": "hypervolume ratio", "igd_plus": "IGD+", "epsilon": "epsilon"}
HEADINGS = {
    "mean s": Heading("seconds"),
    "against the best": Heading("verdict"),
}
INTERVALS_NOTE = "Intervals are 95% bootstraps of the mean over instances."
VEHICLES_NOTE = "Vehicles: the fewest on each front, summed over the n instances."
_RANKING_NOTE = (
    "Wins and losses count the instances where a setting does better and worse than the leading one. That has the "
    "fewest trials unsolved and then the best mean, unless the test finds another better; one that overran its time "
    'is never the best. "No power": the test could not have told two apart, even had all differences gone one way.'
)
_WITHOUT_SOLUTION_NOTE = (
    f'"Unsolved" counts instances where a setting found nothing, and "failed" where it crashed. {UNSOLVED_NOTE}'
)
# What a comparison shows unless it is asked for more, beside its own measures; and what gives way if that is too wide.
_USUAL = ("n", "mean s", "unsolved", "failed", "flagged", "against the best")
_DISPENSABLE = ("flagged", "mean s", "vehicles", "IGD+", "gap %", "n")


def in_brief(table: Table, comparison: pd.DataFrame, measures: Sequence[str], tested: str) -> Table:
    """With the few columns that answer the question, which the first of its `measures` decides."""
    legend = {
        "against the best": f"Verdicts: Wilcoxon's paired test of {tested} against the leading setting's, over the "
        f"instances that all have tried, at {SIGNIFICANCE} with Holm's correction.",
        **dict.fromkeys(["wins", "losses"], _RANKING_NOTE),
        **dict.fromkeys(["unsolved", "failed"], _WITHOUT_SOLUTION_NOTE),
    }
    if len(comparison) and comparison["is_baseline"].all():
        del legend["against the best"]
    dispensable = [name for name in _DISPENSABLE if name != measures[0]]
    return replace(table.showing([*measures, *_USUAL]), dispensable=dispensable, legend={**table.legend, **legend})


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
