"""The settings of an experiment, compared on their smallest fleets, and at equal fleets on their tours."""

import pandas as pd

from veabc.analysis.tables import comparisons
from veabc.analysis.tables.table import Table, bold_if, count, number


def fleets_table(comparison: pd.DataFrame) -> Table:
    rows = [
        comparisons.opening_cells(row)
        | {"vehicles": bold_if(row.is_best, count(row.vehicles)), "their gap %": number(row.fleet_gap, 3)}
        | comparisons.effort_cells(row, comparison)
        | comparisons.verdict_cells(row, row.fleet_gap_p)
        for row in comparison.itertuples()
    ]
    notes = [
        "Vehicles: the fewest on each front, summed over the n instances. Their gap is the mean gap of those "
        "solutions' tours. In the test the smaller fleet wins, and the tour decides only between equal fleets.",
        *comparisons.verdict_notes(comparison, "fewest vehicles"),
    ]
    return Table("fleets", "Settings compared on their smallest fleets", rows, notes, comparisons.HEADINGS)
