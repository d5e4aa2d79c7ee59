"""The settings of an experiment, compared on their smallest fleets, and at equal fleets on their tours."""

import pandas as pd

from veabc.analysis.tables import comparisons
from veabc.analysis.tables.answer import brief_answers
from veabc.analysis.tables.table import Table, bold_if, count, number


def fleets_table(comparison: pd.DataFrame) -> Table:
    rows = [
        comparisons.opening_cells(row)
        | {"vehicles": bold_if(row.is_best, count(row.vehicles)), "their gap %": number(row.fleet_gap, 3)}
        | comparisons.effort_cells(row, comparison)
        | comparisons.verdict_cells(row, row.fleet_gap_p)
        for row in comparison.itertuples()
    ]
    legend = {
        "vehicles": comparisons.VEHICLES_NOTE,
        "their gap %": "Their gap is the mean gap of those solutions' tours, which decides only between equal fleets.",
    }
    title, answer = "Settings compared on their smallest fleets", brief_answers(comparison, "fewest vehicles")
    table = Table("fleets", title, rows, headings=comparisons.HEADINGS, legend=legend, answer=answer)
    return comparisons.in_brief(table, comparison, ["vehicles", "their gap %"], "the fleet and then its tour")
