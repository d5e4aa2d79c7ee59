"""The settings of an experiment, compared on their shortest tours."""

import pandas as pd

from veabc.analysis.measures.tours import EQUAL_WITHIN_PERCENT, HYPERVOLUME_NOTE
from veabc.analysis.tables import comparisons
from veabc.analysis.tables.table import Heading, Table, bold_if, count, number

_HEADINGS = comparisons.HEADINGS | {
    name: Heading(text, "gap %") for name, text in {"gap %": "mean", "95% low": "low", "95% high": "high"}.items()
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
    notes = [
        f'{comparisons.COVERAGE_NOTE} "Reached" counts instances within {EQUAL_WITHIN_PERCENT}% of the reference '
        "solution. Vehicles: the fewest on each front, summed; those solutions are often not the shortest tours.",
        HYPERVOLUME_NOTE,
        *comparisons.verdict_notes(comparison, "lowest gap"),
    ]
    return Table("sweep", "Settings compared on their shortest tours", rows, notes, _HEADINGS)
