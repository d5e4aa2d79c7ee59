"""The table `fronts`, which ranks the settings on the hypervolume ratio of their Pareto fronts."""

from typing import Any

import pandas as pd

from veabc.analysis.comparison.criteria import ON_DISTANCE, ON_FRONTS
from veabc.analysis.comparison.verdicts import Verdict
from veabc.analysis.measures.indicators import EQUAL_RATIOS_NOTE, measures_note, ratio_note
from veabc.analysis.result_frames import ResultFrames, is_on_papers_objectives, references_of
from veabc.analysis.tables.inputs import TableInputs, has_several_settings
from veabc.analysis.tables.notes import indicator_notes, own_reference_notes, shipped_front_notes
from veabc.analysis.tables.rankings import common
from veabc.analysis.tables.rankings.answers import brief_answers, disagreements
from veabc.analysis.tables.rankings.single_measure import IGD_PLUS_NOTE
from veabc.analysis.tables.table import Column, Kind, Table, best_cells
from veabc.problem.objectives.names import objectives_in_words

_DIGITS = 4
_GAP_NOTE = "Gap: how far the least distance is above the reference solution's."


def fronts_table(inputs: TableInputs) -> Table:
    """Build the table, with a row for each comparison group and setting.

    If several settings are compared on the paper's objectives, it also has their gaps and vehicles, and its answer
    says where the test on distance contradicts it.
    """
    results = inputs.results
    comparison = inputs.comparison(ON_FRONTS)
    with_gaps = is_on_papers_objectives(results) and has_several_settings(results)
    on_distance = inputs.comparison(ON_DISTANCE) if with_gaps else pd.DataFrame()
    distance_rows = _matching_rows(comparison, on_distance)

    rows = [
        {
            **common.setting_cells(row, comparison),
            **_indicator_cells(row),
            **common.difference_cells(row),
            "gap %": distance_row.gap if distance_row else None,
            "vehicles": distance_row.vehicles if distance_row else None,
            **common.effort_cells(row, comparison),
            **common.verdict_cells(row, row.hypervolume_ratio_p),
        }
        for row, distance_row in zip(comparison.itertuples(), distance_rows, strict=True)
    ]
    if rows and (comparison["verdict"] == Verdict.BASELINE).all():
        # No setting has a rival, so there is no verdict to give.
        rows = [row | {common.VERDICT: None} for row in rows]
    best = best_cells(comparison.get("is_best", []), "setting", "hypervolume ratio")
    best |= best_cells([row is not None and row.is_best for row in distance_rows], "gap %")

    answer = brief_answers(comparison, "whole fronts")
    if len(on_distance):
        answer += disagreements(comparison, on_distance, "distance")
    table = Table(
        "fronts",
        _title(results),
        rows,
        _columns(results, inputs.control is not None),
        notes=[*indicator_notes(results), *_zero_ratio_notes(comparison)],
        best=best,
        answer=answer,
        cautions=own_reference_notes(results),
        details=shipped_front_notes(results),
    )
    beside_ratio = ["gap %", "vehicles"] if len(on_distance) else ["IGD+"]
    return common.ranking_table(
        table, inputs, comparison, "the hypervolume ratio", ["hypervolume ratio", *beside_ratio]
    )


def _zero_ratio_notes(comparison: pd.DataFrame) -> list[str]:
    """Return a note if several settings of a group score 0, since their verdicts may differ all the same."""
    if len(comparison) and comparison.query("hypervolume_ratio == 0")["group"].duplicated().any():
        return [EQUAL_RATIOS_NOTE]
    return []


def _title(results: ResultFrames) -> str:
    title = "Settings compared on their Pareto fronts"
    objective_sets = results.trials["objectives"].unique()
    if not is_on_papers_objectives(results) and len(objective_sets) == 1:
        title += f" of {objectives_in_words(objective_sets[0].split(','))}"
    return title


def _indicator_cells(row: Any) -> dict[str, float]:
    # The test of the hypervolume ratio decides the verdict, so its p-value stands beside that.
    return {
        "hypervolume ratio": row.hypervolume_ratio,
        "hypervolume ratio low": row.hypervolume_ratio_low,
        "hypervolume ratio high": row.hypervolume_ratio_high,
        "IGD+": row.igd_plus,
        "IGD+ low": row.igd_plus_low,
        "IGD+ high": row.igd_plus_high,
        "IGD+ p": row.igd_plus_p,
        "epsilon": row.epsilon,
        "epsilon low": row.epsilon_low,
        "epsilon high": row.epsilon_high,
        "epsilon p": row.epsilon_p,
        "points reached": row.points_reached,
        "reference points": row.reference_points,
    }


def _columns(results: ResultFrames, has_control: bool) -> dict[str, Column]:
    references = references_of(results).values()
    scale_note = measures_note(references)
    columns = {
        "points reached": Column(
            Kind.COUNT, heading="reached", group="total points", note=scale_note, also_called=("points",)
        ),
        "reference points": Column(Kind.COUNT, heading="of", group="total points", also_called=("points", "points of")),
        "gap %": Column(Kind.DECIMAL, 3, note=_GAP_NOTE),
        "vehicles": common.VEHICLES_COLUMN,
    }
    notes = {"hypervolume ratio": ratio_note(references), "IGD+": IGD_PLUS_NOTE, "epsilon": scale_note}
    for name, note in notes.items():
        # The differences from a control have a heading of their own, beside which the ratio's must take one line.
        group = "HV ratio" if has_control and name == "hypervolume ratio" else name
        columns |= {
            name: Column(Kind.DECIMAL, _DIGITS, heading="mean", group=group, stands_for_group=True, note=note),
            f"{name} low": Column(Kind.DECIMAL, _DIGITS, heading="low", group=group, note=common.INTERVALS_NOTE),
            f"{name} high": Column(Kind.DECIMAL, _DIGITS, heading="high", group=group),
            f"{name} p": Column(Kind.P_VALUE, heading="p", group=group),
        }
    return columns


def _matching_rows(comparison: pd.DataFrame, other: pd.DataFrame) -> list[Any]:
    """Return, for each row, the other comparison's row with the same group, setting and instance count, or None."""
    rows = {(row.group, row.setting, row.instances): row for row in other.itertuples()}
    return [rows.get((row.group, row.setting, row.instances)) for row in comparison.itertuples()]
