"""The table `per-instance`, which tests each setting's runs against the control's on every instance.

A `comparison` is what `compare_per_instance` returns.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from veabc.analysis.comparison.corrections import correction_phrase
from veabc.analysis.comparison.power import runs_needed
from veabc.analysis.comparison.verdicts import SIGNIFICANCE
from veabc.analysis.measures.indicators import INDICATORS
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.result_frames import settings_of
from veabc.analysis.tables.formats.cells import INDICATOR_NAMES
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.rankings.single_measure import measure_cautions, measure_definitions
from veabc.analysis.tables.table import LABELS, Column, Kind, RunsOfCell, Table
from veabc.wording import counted, joined

_KEY = "per-instance"
_STATISTICS = {
    "n": Column(Kind.COUNT),
    **dict.fromkeys(["mean", "sd", "median", "iqr"], Column(Kind.DECIMAL, 6, is_kept_if_blank=True)),
    "p": Column(Kind.P_VALUE, is_kept_if_blank=True),
    "a12": Column(Kind.DECIMAL, 4, is_kept_if_blank=True),
    "mark": Column(is_kept_if_blank=True),
}
_STATISTICS_NOTE = (
    "n counts the runs, sd is their sample standard deviation, and iqr their interquartile range. a12 is Vargha and "
    "Delaney's effect size: the probability that a run of this setting is better than a run of the control, where a "
    "tie counts as a half."
)
_BOLD_NOTE = "Where the format has bold, it shows the best mean of each instance."


def per_instance_table(inputs: TableInputs) -> Table:
    """Build the table. It has a row for each instance and a column for each setting, but for programs it is long."""
    # scipy takes most of a second to import, and only the comparisons need it.
    from veabc.analysis.comparison.per_instance import MARKS

    comparison = inputs.per_instance
    if comparison.empty:
        return Table(_KEY, "", [])
    notes = [*_notes(comparison, inputs.correction), *measure_cautions(inputs)]
    table = Table(
        _KEY, _title(comparison, inputs.indicator), [], notes=notes, details=list(measure_definitions(inputs))
    )
    if inputs.for_programs:
        return _with_long_rows(table, comparison, inputs.indicator)
    return _with_wide_rows(table, comparison[comparison["is_comparable"]], inputs, MARKS)


def _with_long_rows(table: Table, comparison: pd.DataFrame, indicator: str) -> Table:
    names = ["customers", "problem", "instance", "setting", "indicator", *_STATISTICS]
    rows = comparison.assign(indicator=indicator)[names].to_dict("records")
    columns = LABELS | {"indicator": Column(is_label=True)} | _STATISTICS
    return replace(table, rows=rows, columns=columns, details=[_STATISTICS_NOTE, *table.details])


def _with_wide_rows(table: Table, comparison: pd.DataFrame, inputs: TableInputs, marks: Sequence[str]) -> Table:
    # The prefix keeps a setting that is called "instance" or "customers" apart from the label of that name.
    name_of = {setting: f"setting {setting}" for setting in settings_of(inputs.results, comparison)}
    has_several_sizes = comparison["customers"].nunique() > 1
    rows: list[dict[str, Any]] = []
    best = set()
    links = {}
    for problem, of_problem in comparison.groupby(PROBLEM, sort=False):
        first = of_problem.iloc[0]
        row = {
            "customers": int(first["customers"]) if has_several_sizes else None,
            "problem": first["problem"],
            "instance": first["instance"],
            **dict.fromkeys(name_of.values()),
        }
        links[len(rows), "instance"] = RunsOfCell(problem, None)
        for cell in of_problem[of_problem["n"] > 0].to_dict("records"):
            row[name_of[cell["setting"]]] = (cell["mean"], cell["sd"], cell["mark"])
            links[len(rows), name_of[cell["setting"]]] = RunsOfCell(problem, cell["setting"])
            if cell["has_best_mean"] and not cell["overran"]:
                best.add((len(rows), name_of[cell["setting"]]))
        rows.append(row)

    totals = {
        name_of[setting]: {mark: int((of_setting == mark).sum()) for mark in marks}
        for setting, of_setting in comparison[comparison["mark"] != ""].groupby("setting")["mark"]
    }
    if totals:
        rows.append({"instance": "/".join(marks), **totals})
    digits = 4 if inputs.indicator in INDICATORS else 3
    columns = LABELS | {
        name: Column(Kind.SAMPLE, digits, heading=setting, heading_is_name=True, is_kept_if_blank=True)
        for setting, name in name_of.items()
    }
    return replace(table, rows=rows, columns=columns, best=best, links=links, details=[_BOLD_NOTE, *table.details])


def _title(comparison: pd.DataFrame, indicator: str) -> str:
    name = "gap (%)" if indicator == "gap" else INDICATOR_NAMES[indicator]
    title = f"{name[0].upper()}{name[1:]} on each instance"
    if comparison["customers"].nunique() == 1:
        title += f" of {counted(comparison['customers'].iloc[0], 'customer')}"
    counts = comparison.loc[comparison["n"] > 0, "n"]
    if counts.empty:
        return title
    fewest, most = counts.min(), counts.max()
    if most == 1:
        return f"{title}, from one run"
    runs = most if fewest == most else f"{fewest} to {most}"
    return f"{title}: mean (standard deviation) of {runs} runs"


def _notes(comparison: pd.DataFrame, correction: str) -> Iterator[str]:
    """Yield the line on the test, and a sentence on each thing that explains a missing mark or a missing bold."""
    control = comparison["control"].iloc[0]
    tested = comparison[comparison["p"].notna()]
    is_marked = tested["mark"] != ""
    if is_marked.any():
        yield (
            f"Marks: + better than {control}, - worse, = cannot be told apart, by Wilcoxon's two-sided rank-sum test "
            f"on each instance, at {SIGNIFICANCE} {correction_phrase(correction)}."
        )
    if not is_marked.all():
        needed = runs_needed(int(tested.groupby(PROBLEM)["p"].transform("size")[~is_marked].max()), correction)
        opening = "Some marks are missing" if is_marked.any() else "There are no marks"
        yield (
            f"{opening}, as the runs are too few: the rank-sum test against {control} needs {needed} runs of each "
            "setting on an instance."
        )

    has_rival = comparison.groupby(PROBLEM)["setting"].transform("size") > 1
    lacks_control = has_rival & (comparison["n"] > 0) & comparison["p"].isna() & (comparison["setting"] != control)
    if names := _settings_where(comparison, lacks_control):
        yield f"Not tested where {control} has no results on the same problem: {names}. See --against."
    if names := _settings_where(comparison, ~comparison["is_comparable"]):
        yield f"No values are given where a setting shares no problem with all the others: {names}."
    if names := _settings_where(comparison, comparison["without_solution"] > 0):
        yield f"Runs that failed or found no solution count as the worst. There are some of {names}."
    if names := _settings_where(comparison, comparison["overran"] & has_rival):
        yield f"A setting that overran its time limit is never shown as the best: {names}."


def _settings_where(comparison: pd.DataFrame, is_chosen: pd.Series) -> str:
    settings = list(comparison.loc[is_chosen, "setting"].unique())
    return joined(settings) if settings else ""
