"""The table `parameters`, which says what value of each swept parameter to use at each size."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from veabc.analysis.comparison.curves import FEWEST_SIZES, fit_curve
from veabc.analysis.comparison.parameters import format_parameter, is_number
from veabc.analysis.tables.formats.cells import MEASURE_NAMES
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.rankings.answers import too_few_instances
from veabc.analysis.tables.rankings.common import parameter_cell
from veabc.analysis.tables.rankings.single_measure import measure_limitations
from veabc.analysis.tables.table import LABELS, Column, Kind, Table
from veabc.wording import joined

if TYPE_CHECKING:
    from veabc.analysis.comparison.best_parameters import BestValue

_AS_GOOD_NOTE = "As good: the other values that Wilcoxon's test cannot tell apart from the leader."
_DETAILS = [
    "The leading setting is chosen and tested on the same data, so confirm a narrow lead with new seeds. "
    "The default of solver=paper is the paper's value.",
]
_CURVE_DETAIL = (
    "A curve is the simplest of a constant, a line, a power and a parabola that fits, and says nothing about sizes "
    "outside those tried. Unlike a factor, a value that is pasted also moves any parameter whose default depends on it."
)


def parameters_table(inputs: TableInputs) -> Table:
    """Build the table, with a row for each swept parameter and size."""
    # scipy takes most of a second to import, and only the comparisons need it.
    from veabc.analysis.comparison.best_parameters import best_parameter_values

    entries = best_parameter_values(inputs.results, inputs.indicator, inputs.correction)
    has_several_solvers = len({entry.solver for entry in entries}) > 1
    rows = [
        {
            "customers": str(entry.customers),
            "problem": entry.problem,
            "solver": entry.solver if has_several_solvers else "",
            "parameter": entry.parameter,
            "best": None if entry.overran else parameter_cell(entry.best),
            "as_good": ", ".join(map(format_parameter, entry.as_good)),
            "default": parameter_cell(*entry.default) if entry.default else None,
        }
        for entry in entries
    ]
    are_papers = all(entry.solver == "paper" for entry in entries)
    word = "best" if all(entry.rows["is_best"].any() and not entry.as_good for entry in entries) else "leading"
    columns = LABELS | {
        "solver": Column(is_label=True),
        "parameter": Column(is_label=True),
        "best": Column(Kind.PARAMETER, heading=word, is_kept_if_blank=True),
        "as_good": Column(heading="as good", is_kept_if_blank=True),
        "default": Column(Kind.PARAMETER, heading="the paper's" if are_papers else "default", is_kept_if_blank=True),
    }
    curves = list(_describe_curves(entries, has_several_solvers, word))
    comparisons = pd.concat([entry.rows for entry in entries]) if entries else pd.DataFrame()
    return Table(
        "parameters",
        f"The {word} value of each swept parameter, by {MEASURE_NAMES[inputs.indicator]}",
        rows,
        columns,
        notes=[_AS_GOOD_NOTE, *_overrun_notes(entries), *_edge_notes(entries, word), *measure_limitations(inputs)],
        answer=curves,
        cautions=too_few_instances(
            comparisons[~comparisons.duplicated(["group", "setting"])] if entries else comparisons
        ),
        details=[*_DETAILS, _CURVE_DETAIL] if curves else _DETAILS,
    )


def _describe_curves(entries: Sequence["BestValue"], names_solver: bool, word: str) -> Iterator[str]:
    """Yield a sentence for each numeric parameter that was swept at enough sizes, with an override to paste."""
    series = defaultdict(list)
    for entry in entries:
        if not entry.overran:
            series[entry.solver, entry.parameter, entry.problem].append(entry)
    for (solver, parameter, problem), of_parameter in series.items():
        sizes = [entry.customers for entry in of_parameter]
        values = [entry.best for entry in of_parameter]
        if len(sizes) < FEWEST_SIZES or not all(map(is_number, values)):
            continue
        curve = fit_curve(sizes, values)
        is_count = all(isinstance(value, int) for value in values)
        fitted = [f"{round(value)}" if is_count else f"{value:.3g}" for value in curve.at(np.array(sizes, float))]
        scope = "".join(f"For {name}: " for name in (solver if names_solver else "", problem) if name)
        yield (
            f"{scope}'solver.{parameter}={curve.formula}' fits the {word} values from {sizes[0]} to {sizes[-1]} "
            f"customers, and gives {joined(fitted)}."
        )


def _overrun_notes(entries: Sequence["BestValue"]) -> list[str]:
    sizes = list(dict.fromkeys(str(entry.customers) for entry in entries if entry.overran))
    if not sizes:
        return []
    return [f"At {joined(sizes)} customers the leading setting overran its time, so its values are left out."]


def _edge_notes(entries: Sequence["BestValue"], word: str) -> list[str]:
    sizes_by_edge = defaultdict(list)
    for entry in entries:
        if entry.is_at_the_edge:
            edge = "largest" if entry.best == max(filter(is_number, entry.tried)) else "smallest"
            sizes_by_edge[f"the {word} {entry.parameter} is the {edge} tried"].append(str(entry.customers))
    clauses = [f"at {joined(sizes)} customers, {edge}" for edge, sizes in sizes_by_edge.items()]
    return [f"A wider sweep may find better values: {'; '.join(clauses)}."] if clauses else []
