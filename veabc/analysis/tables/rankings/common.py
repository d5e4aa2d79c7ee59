"""The columns that all rankings share. A `row` is a row of what `compare_settings` returns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from veabc.analysis.comparison.verdicts import SIGNIFICANCE, QualifiedVerdict
from veabc.analysis.measures.gaps import UNSOLVED_NOTE
from veabc.analysis.tables.table import LABELS, Column, Kind, Table

# The released name of the column of verdicts.
VERDICT = "against the best"
INTERVALS_NOTE = "Intervals are 95% bootstrap intervals of the mean over instances."
VEHICLES_COLUMN = Column(Kind.COUNT, note="Vehicles: the fewest on each front, summed over the n instances.")
_WINS_NOTE = (
    "Wins and losses count the instances where a setting does better and worse than the leading one. The leader has "
    "the fewest unsolved trials and then the best mean, unless the test finds another setting better. A setting that "
    'overran its time is never the best. "No power": the test could not have been significant, even if all '
    "differences had gone one way."
)
_WITHOUT_SOLUTION_NOTE = (
    f'"Unsolved" counts instances where a setting found nothing, and "failed" where it crashed. {UNSOLVED_NOTE}'
)
# Every ranking shows these columns by default, beside its own measures.
_SHOWN_BY_DEFAULT = ("n", "mean s", "unsolved", "failed", "flagged", VERDICT)
_DISPENSABLE = ("flagged", "mean s", "vehicles", "IGD+", "gap %", "n")


def common_columns(comparison: pd.DataFrame, tested: str) -> dict[str, Column]:
    """Describe the columns that this module's functions fill. `tested` says in words what the test compares."""
    test_note = ""
    if len(comparison) and not comparison["is_baseline"].all():
        test_note = (
            f"Verdicts: Wilcoxon's paired test of {tested} against the leading setting's, over the "
            f"instances that all have tried, at {SIGNIFICANCE} with Holm's correction."
        )
    return LABELS | {
        "n": Column(Kind.COUNT),
        "mean s": Column(Kind.DECIMAL, 2, heading="seconds"),
        "unsolved": Column(Kind.COUNT, note=_WITHOUT_SOLUTION_NOTE),
        "failed": Column(Kind.COUNT, note=_WITHOUT_SOLUTION_NOTE),
        "flagged": Column(Kind.FLAG_COUNTS),
        "wins": Column(Kind.COUNT, note=_WINS_NOTE),
        "losses": Column(Kind.COUNT, note=_WINS_NOTE),
        "p": Column(Kind.P_VALUE),
        VERDICT: Column(Kind.VERDICT, heading="verdict", note=test_note),
    }


def setting_cells(row: Any) -> dict[str, Any]:
    """Return the cells that open a row: its comparison group, its setting and the number of instances."""
    return {"customers": row.size, "problem": row.problem, "setting": row.setting, "n": row.instances}


def effort_cells(row: Any, comparison: pd.DataFrame) -> dict[str, Any]:
    """Return the cells on time and on trials that went wrong. A count that is 0 in every row is left blank."""
    return {
        "mean s": row.seconds,
        "unsolved": row.unsolved if comparison["unsolved"].any() else None,
        "failed": row.failed if comparison["failed"].any() else None,
        "flagged": row.flags,
    }


def verdict_cells(row: Any, p: float) -> dict[str, Any]:
    """Return the cells that close a row: the outcome of the test whose p-value is `p`."""
    return {"wins": row.wins, "losses": row.losses, "p": p, VERDICT: qualified_verdict(row)}


def qualified_verdict(row: Any) -> QualifiedVerdict:
    """Return a row's verdict with the facts that qualify it."""
    return QualifiedVerdict(row.verdict, row.better_on, row.overran)


def with_main_columns(table: Table, measures: Sequence[str]) -> Table:
    """Hide all but the usual columns and these `measures`. The first decides the ranking, so it is never dropped."""
    dispensable = [name for name in _DISPENSABLE if name != measures[0]]
    return replace(table.showing([*measures, *_SHOWN_BY_DEFAULT]), dispensable=dispensable)
