"""The table `fleets`, which ranks the settings on their fewest vehicles, and where those are equal on distance."""

from veabc.analysis.comparison.criteria import ON_FLEETS
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.rankings import common
from veabc.analysis.tables.rankings.answers import brief_answers
from veabc.analysis.tables.table import Column, Kind, Table, best_cells

_GAP_NOTE = "Their gap is the mean gap in distance of those solutions, which decides only between equal fleets."
_COLUMNS = {"vehicles": common.VEHICLES_COLUMN, "their gap %": Column(Kind.DECIMAL, 3, note=_GAP_NOTE)}


def fleets_table(inputs: TableInputs) -> Table:
    """Build the table, with a row for each comparison group and setting."""
    comparison = inputs.comparison(ON_FLEETS)
    rows = [
        {
            **common.setting_cells(row, comparison),
            "vehicles": row.vehicles,
            "their gap %": row.fleet_gap,
            **common.effort_cells(row, comparison),
            **common.verdict_cells(row, row.fleet_gap_p),
        }
        for row in comparison.itertuples()
    ]
    table = Table(
        "fleets",
        "Settings compared on their smallest fleets",
        rows,
        _COLUMNS,
        best=best_cells(comparison.get("is_best", []), "setting", "vehicles"),
        answer=brief_answers(comparison, "fewest vehicles"),
    )
    return common.ranking_table(
        table, inputs, comparison, "the fleet and then its distance", ["vehicles", "their gap %"]
    )
