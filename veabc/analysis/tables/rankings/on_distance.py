"""The table `sweep`, which ranks the settings on the gap between their least total distance and the best known."""

from veabc.analysis.comparison.criteria import ON_DISTANCE
from veabc.analysis.measures.gaps import EQUAL_WITHIN_PERCENT, HYPERVOLUME_NOTE
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.rankings import common
from veabc.analysis.tables.rankings.answers import brief_answers
from veabc.analysis.tables.table import Column, Kind, Table, best_cells

_REACHED_NOTE = f'"Reached" counts instances within {EQUAL_WITHIN_PERCENT}% of the reference solution.'
_COLUMNS = {
    "gap %": Column(Kind.DECIMAL, 3, heading="mean", group="gap %", stands_for_group=True),
    "95% low": Column(Kind.DECIMAL, 3, heading="low", group="gap %", note=common.INTERVALS_NOTE),
    "95% high": Column(Kind.DECIMAL, 3, heading="high", group="gap %", note=common.INTERVALS_NOTE),
    "reached": Column(Kind.COUNT, note=_REACHED_NOTE),
    "vehicles": common.VEHICLES_COLUMN,
    "hypervolume": Column(Kind.DECIMAL, 4, heading="area", note=HYPERVOLUME_NOTE),
}


def distance_table(inputs: TableInputs) -> Table:
    """Build the table, with a row for each comparison group and setting."""
    comparison = inputs.comparison(ON_DISTANCE)
    rows = [
        {
            **common.setting_cells(row, comparison),
            "gap %": row.gap,
            "95% low": row.gap_low,
            "95% high": row.gap_high,
            **common.difference_cells(row),
            "reached": row.reached,
            "vehicles": row.vehicles,
            "hypervolume": row.hypervolume,
            **common.effort_cells(row, comparison),
            **common.verdict_cells(row, row.gap_p),
        }
        for row in comparison.itertuples()
    ]
    table = Table(
        "sweep",
        "Settings compared on total distance",
        rows,
        _COLUMNS,
        best=best_cells(comparison.get("is_best", []), "setting", "gap %"),
        answer=brief_answers(comparison, "distance"),
    )
    interval = [] if inputs.control else ["95% low", "95% high"]
    return common.ranking_table(table, inputs, comparison, "the gap", ["gap %", *interval, "vehicles"])
