"""The columns that all rankings share. A `row` is a row of what `compare_settings` returns."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from veabc.analysis.comparison.corrections import HOLM
from veabc.analysis.comparison.parameters import format_parameter, is_number
from veabc.analysis.comparison.verdicts import SIGNIFICANCE, QualifiedVerdict, Verdict
from veabc.analysis.measures.gaps import UNSOLVED_NOTE
from veabc.analysis.tables.inputs import TableInputs, has_several_settings
from veabc.analysis.tables.rankings.answers import too_few_instances
from veabc.analysis.tables.table import FLAGGED_COLUMN, LABELS, Column, Kind, Table, is_blank

# The released name of the column of verdicts.
VERDICT = "against the best"
INTERVALS_NOTE = "Intervals are 95% t intervals of the mean over instances, widened for skewness."
VEHICLES_COLUMN = Column(Kind.COUNT, note="Vehicles: the fewest on each front, summed over the n instances.")
_WINS_NOTE = (
    "Wins and losses count the instances where a setting does better and worse than the control or the leader. The "
    "leader has the fewest unsolved trials and then the best mean, unless the test finds another setting better. It "
    'is the best if all others are significantly worse and it did not overrun. "No power": the test could not have '
    "been significant, even if all differences had gone one way."
)
_WITHOUT_SOLUTION_NOTE = (
    f'"Unsolved" counts instances where a setting found nothing, and "failed" where it crashed. {UNSOLVED_NOTE}'
)
# Every ranking shows these columns by default, beside its own measures.
_SHOWN_BY_DEFAULT = ("n", "mean s", "unsolved", "failed", "flagged", VERDICT)
_DIFFERENCES = {"difference": "mean", "difference low": "low", "difference high": "high"}
_DIFFERENCE_NOTE = (
    "A difference is the setting's mean less the control's, on the same instances, with a 95% interval. The "
    "verdict comes from the ranks of the differences, with any correction for multiple tests, so the two may disagree."
)
# A parameter with one of these names gets the prefix `solver.`, since a ranking has such a column of its own.
_TAKEN_NAMES = {
    *LABELS,
    *("table", "note", "n", "p", "wins", "losses", "unsolved", "failed", "flagged", "evaluations", "difference"),
    *("vehicles", "reached", "hypervolume", "epsilon"),
}


def ranking_table(
    table: Table, inputs: TableInputs, comparison: pd.DataFrame, tested: str, shown: Sequence[str]
) -> Table:
    """Complete a ranking with what all rankings share: common columns, the line on the test, and what to show.

    `tested` says in words what the test compares. `shown` names the table's own columns to print by default. The first
    of them decides the verdict.
    """
    parameters = _parameter_columns(comparison)
    columns = _common_columns() | dict.fromkeys(parameters, Column(Kind.PARAMETER)) | dict(table.columns)
    differences = [name for name in _DIFFERENCES if name in table.names]
    if differences:
        columns |= _difference_columns(table, shown[0])
    if differences or parameters:
        # This short heading leaves room for those columns in 80 characters.
        columns["customers"] = replace(columns["customers"], heading="size")
    notes = [*_test_notes(comparison, tested, inputs.control, inputs.correction), *table.notes]
    if len(comparison) and (comparison["unsolved"].any() or comparison["failed"].any()):
        notes.append(_WITHOUT_SOLUTION_NOTE)
    table = replace(table, columns=columns, notes=notes, cautions=[*table.cautions, *too_few_instances(comparison)])

    numeric = [name for name in parameters if _is_numeric_parameter(table, name)]
    # Evaluations are different units in different solvers, so they are a cost to compare only within one.
    is_one_solver = len(comparison) > 1 and comparison["solver"].nunique() == 1 and has_several_settings(inputs.results)
    cost = "evaluations" if is_one_solver and "evaluations" in table.names else "mean s"
    table = table.showing([*shown, *numeric, *differences, cost, *_SHOWN_BY_DEFAULT])
    return replace(table, dispensable=_in_order_of_dropping(table, shown, numeric, cost))


def _in_order_of_dropping(table: Table, measures: Sequence[str], parameters: Sequence[str], cost: str) -> list[str]:
    """Return the columns that give way on a narrow page, the least important first. The cost is the last to go."""
    deciding, *others = measures
    if not parameters:
        order = ["flagged", "mean s", *reversed(others), "n"]
    else:
        # Of the settings' labels and their values, one can go if the other says it all.
        repeated = ["setting"] if _values_tell_settings_apart(table, parameters) else reversed(parameters)
        order = ["flagged", "mean s", "n", *reversed(others), *repeated]
    if "difference" in table.names:
        order.append(deciding)
    return [*(name for name in order if name != cost), cost]


def parameter_cell(value: Any) -> float | str:
    """Return a parameter's value for a column of Kind.PARAMETER: a number as it is, and anything else as text."""
    return value if is_number(value) else format_parameter(value)


def _common_columns() -> dict[str, Column]:
    return LABELS | {
        "n": Column(Kind.COUNT),
        "evaluations": Column(Kind.DECIMAL, 0, printed_format=",.0f", note="Evaluations: the mean of a trial."),
        "mean s": Column(Kind.DECIMAL, 2, heading="seconds"),
        "unsolved": Column(Kind.COUNT),
        "failed": Column(Kind.COUNT),
        "flagged": FLAGGED_COLUMN,
        "wins": Column(Kind.COUNT, note=_WINS_NOTE),
        "losses": Column(Kind.COUNT, note=_WINS_NOTE),
        "p": Column(Kind.P_VALUE),
        VERDICT: Column(Kind.VERDICT, heading="verdict"),
    }


def _difference_columns(table: Table, measure: str) -> dict[str, Column]:
    digits = table.column(measure).digits
    largest = max(abs(value) for value in table.values("difference") if not is_blank(value))
    # A digit is dropped in print, to save width, if the largest difference then keeps two significant digits.
    printed_digits = digits - 1 if largest >= 10.0 ** (2 - digits) else digits
    column = Column(
        Kind.DECIMAL,
        digits,
        group="difference and 95% CI",
        printed_format=f"+z.{printed_digits}f",
        note=_DIFFERENCE_NOTE,
    )
    return {name: replace(column, heading=heading) for name, heading in _DIFFERENCES.items()}


def _test_notes(comparison: pd.DataFrame, tested: str, control: str | None, correction: str) -> list[str]:
    if comparison.empty or comparison["wins"].isna().all():
        return []
    baseline = "control" if control else "leader"
    method = "Holm" if correction == HOLM else "uncorrected"
    notes = [f"Wilcoxon test of {tested} against the {baseline} ({method}, {SIGNIFICANCE:.0%} level)."]
    if control is not None:
        significant = comparison[comparison["verdict"].isin([Verdict.BETTER, Verdict.WORSE])]
        if (significant["difference_low"] * significant["difference_high"] < 0).any():
            notes.append("The test goes by ranks, so it can be significant where the interval holds zero.")
    return notes


def _parameter_columns(comparison: pd.DataFrame) -> list[str]:
    used = comparison["parameters"] if len(comparison) else []
    return list(dict.fromkeys(_column_name(name) for parameters in used for name in parameters))


def _column_name(parameter: str) -> str:
    return f"solver.{parameter}" if parameter in _TAKEN_NAMES else parameter


def _is_numeric_parameter(table: Table, column: str) -> bool:
    """Return whether a column has numbers, or ranges of them over several sizes. A text stands in the label anyway."""
    is_scaled = any(f"{column.removeprefix('solver.')} x" in label for label in table.values("setting"))
    return is_scaled or any(map(is_number, table.values(column)))


def _values_tell_settings_apart(table: Table, parameters: Sequence[str]) -> bool:
    """Return whether the rows of each size differ in these columns, and their labels say nothing more."""
    keys = [tuple(row.get(name) for name in ["customers", "problem", *parameters]) for row in table.rows]
    parts = {part for label in table.values("setting") for part in label.split(", ")}
    names = {name.removeprefix("solver.") for name in parameters}
    return len(set(keys)) == len(keys) and all(re.split("=| x", part)[0] in names for part in parts)


def setting_cells(row: Any, comparison: pd.DataFrame) -> dict[str, Any]:
    """Return the cells that open a row: its comparison group, its setting, the values that this used, and `n`."""
    values: dict[str, Any] = {_column_name(name): parameter_cell(value) for name, value in row.parameters.items()}
    if row.Index == 0:
        # The first row fixes the order of the columns, so it also names the parameters that its own solver lacks.
        values = dict.fromkeys(_parameter_columns(comparison)) | values
    return {"customers": row.size, "problem": row.problem, "setting": row.setting, **values, "n": row.instances}


def difference_cells(row: Any) -> dict[str, float]:
    """Return the cells on the paired difference from the control, if there is one."""
    return {name: getattr(row, name.replace(" ", "_"), math.nan) for name in _DIFFERENCES}


def effort_cells(row: Any, comparison: pd.DataFrame) -> dict[str, Any]:
    """Return the cells on cost and on trials that went wrong. A count that is 0 in every row is left blank."""
    return {
        "evaluations": row.evaluations,
        "mean s": row.seconds,
        "unsolved": row.unsolved if comparison["unsolved"].any() else None,
        "failed": row.failed if comparison["failed"].any() else None,
        "flagged": row.flags,
    }


def verdict_cells(row: Any, p: float) -> dict[str, Any]:
    """Return the cells that close a row: the outcome of the test whose p-value is `p`."""
    return {"wins": row.wins, "losses": row.losses, "p": p, VERDICT: QualifiedVerdict.of(row)}
