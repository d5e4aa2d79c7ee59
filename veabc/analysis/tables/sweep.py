"""The settings of an experiment, compared on their shortest tours."""

import pandas as pd

from veabc.analysis.measures.gaps import EQUAL_WITHIN_PERCENT, HYPERVOLUME_NOTE
from veabc.analysis.tables import comparisons
from veabc.analysis.tables.answer import brief_answers
from veabc.analysis.tables.table import Heading, Table, bold_if, count, number

_HEADINGS = comparisons.HEADINGS | {
    **{name: Heading(text, "gap %") for name, text in {"gap %": "mean", "95% low": "low", "95% high": "high"}.items()},
    "hypervolume": Heading("area"),
}
_LEGEND = {
    **dict.fromkeys(["95% low", "95% high"], comparisons.INTERVALS_NOTE),
    "reached": f'"Reached" counts instances within {EQUAL_WITHIN_PERCENT}% of the reference solution.',
    "vehicles": comparisons.VEHICLES_NOTE,
    "hypervolume": HYPERVOLUME_NOTE,
}


def sweep_table(comparison: pd.DataFrame) -> Table:
    rows = [
        comparisons.opening_cells(row)
        | {
            "gap %": bold_if(row.is_best, number(row.gap, 3)),
            "95% low": number(row.gap_low, 3),
            "95% high": number(row.gap_high, 3),
            "reached": count(row.reached),
            "vehicles": count(row.vehicles),
            "hypervolume": number(row.hypervolume, 4),
        }
        | comparisons.effort_cells(row, comparison)
        | comparisons.verdict_cells(row, row.gap_p)
        for row in comparison.itertuples()
    ]
    title, answer = "Settings compared on their shortest tours", brief_answers(comparison, "distance")
    table = Table("sweep", title, rows, headings=_HEADINGS, legend=_LEGEND, answer=answer)
    return comparisons.in_brief(table, comparison, ["gap %", "95% low", "95% high", "vehicles"], "the gap")
