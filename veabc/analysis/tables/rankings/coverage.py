"""The table `coverage`, which says how much of each setting's Pareto fronts each other setting matches or beats."""

from dataclasses import replace
from typing import Any

import pandas as pd

from veabc.analysis.result_frames import settings_of
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.rankings.single_measure import instances_in_words, size_cell, unranked_notes
from veabc.analysis.tables.table import LABELS, Column, Kind, Table
from veabc.wording import joined

_KEY = "coverage"
_DEFINITION = (
    "Coverage is Zitzler and Thiele's C metric, as the mean over all pairs of runs and then over the instances. A "
    "value that was imported without routes matches within its last printed digit."
)


def coverage_table(inputs: TableInputs) -> Table:
    """Build the table. It is a matrix of the settings, but for programs it has a row for each ordered pair."""
    coverage = inputs.coverage
    if coverage.empty:
        return Table(_KEY, "", [])
    notes = unranked_notes(inputs, coverage)
    if names := list(coverage.loc[coverage["without_solution"] > 0, "setting"].unique()):
        notes.append(
            "A run that failed or found no solution covers nothing, and any run with a solution covers it wholly. "
            f"There are some of {joined(names)}."
        )
    title = f"Coverage of the settings' Pareto fronts, over {instances_in_words(coverage)}"
    table = Table(_KEY, title, [], notes=notes, details=[_DEFINITION])
    return _with_long_rows(table, coverage) if inputs.for_programs else _with_matrix(table, coverage, inputs)


def _with_long_rows(table: Table, coverage: pd.DataFrame) -> Table:
    rows = [
        _labels(pair) | {"other": pair.other, "coverage": pair.coverage} for pair in coverage.itertuples(index=False)
    ]
    columns = LABELS | {"other": Column(is_label=True), "coverage": Column(Kind.DECIMAL, 6)}
    note = "Coverage: the share of the other's points that the setting matches or beats."
    return replace(table, rows=rows, columns=columns, notes=[note, *table.notes])


def _with_matrix(table: Table, coverage: pd.DataFrame, inputs: TableInputs) -> Table:
    # The prefix keeps a setting that is called "setting" or "customers" apart from the label of that name.
    name_of = {setting: f"setting {setting}" for setting in settings_of(inputs.results, coverage)}
    rows = []
    for _, pairs in coverage.groupby(["size", "problem", "setting"], sort=False):
        shares = dict(zip(pairs["other"], pairs["coverage"], strict=True))
        rows.append(_labels(next(pairs.itertuples())) | {name: shares.get(other) for other, name in name_of.items()})
    columns = LABELS | {
        name: Column(Kind.DECIMAL, 3, heading=setting, heading_is_name=True) for setting, name in name_of.items()
    }
    note = "A cell is the share of the column's points that the row's setting matches or beats."
    return replace(table, rows=rows, columns=columns, notes=[note, *table.notes])


def _labels(pair: Any) -> dict[str, Any]:
    return {"customers": size_cell(pair.size), "problem": pair.problem, "setting": pair.setting}
