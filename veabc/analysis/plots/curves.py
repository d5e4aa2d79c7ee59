"""The curves of a sweep of one numeric parameter."""

import math
from typing import Any

import pandas as pd
from matplotlib.lines import Line2D

from veabc.analysis.comparison.parameters import format_parameter, is_number
from veabc.analysis.plots.setting_means import (
    RowsByMeasure,
    draw_verdicts,
    group_title,
    interval_note,
    verdict_handles,
    verdict_note,
)
from veabc.analysis.plots.style import (
    COLOURS,
    DASHES,
    GREY,
    Plot,
    add_explanation,
    add_legend,
    page_wide_panels,
    use_log_x_if_wide,
)

_MOST_COLUMNS = 3
# So many digits of tick labels fit across the page.
_DIGITS_ACROSS = 84
_DEFAULT_LINE: dict[str, Any] = {"linestyle": ":", "linewidth": 1, "zorder": 1}


def forms_curves(rows: pd.DataFrame, parameter: str) -> bool:
    """Return whether every setting has a number for the parameter, and a solver has one result for each number."""
    values = [parameters.get(parameter) for parameters in rows["parameters"]]
    if not all(map(is_number, values)):
        return False
    # Two factors or formulas may give the same number, and then they share their trials.
    points = rows.assign(x=values).drop_duplicates(["group", "solver", "x", "value"])
    return not points.duplicated(["group", "solver", "x"]).any() and points.duplicated(["group", "solver"]).any()


def curves_plot(measures: RowsByMeasure, parameter: str, control: str | None) -> Plot:
    """Draw a column of panels for each comparison group, with a panel for each measure and a curve for each solver."""
    first_rows = next(iter(measures.values()))
    groups = list(first_rows.groupby("group", sort=False))
    solvers = list(pd.concat(measures.values())["solver"].unique())
    lines: dict[str, dict[str, Any]] = {
        solver: {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}
        for index, solver in enumerate(solvers)
    }
    has_one_solver = len(solvers) == 1
    if has_one_solver:
        lines[solvers[0]]["color"] = GREY
    columns = min(len(groups), _MOST_COLUMNS)
    per_band = columns * len(measures)
    figure, axes = page_wide_panels(math.ceil(len(groups) / columns) * per_band, 2.1, columns)
    for index, (group, of_group) in enumerate(groups):
        band, column = divmod(index, columns)
        stack = axes[band * per_band + column : (band + 1) * per_band : columns]
        for panel, (measure, rows) in zip(stack, measures.items(), strict=True):
            for solver, curve in rows[rows["group"] == group].groupby("solver", sort=False):
                _draw_curve(panel, curve, parameter, lines[solver], None if has_one_solver else lines[solver]["color"])
            _label_values(panel, of_group, parameter, _DIGITS_ACROSS // columns)
            panel.set_ylabel(measure.label if column == 0 else "")
        stack[0].set_title(group_title(of_group, "\n"))
    for panel in axes:
        if not panel.get_xlabel():
            panel.remove()
    handles = {} if has_one_solver else {solver: Line2D([], [], **line) for solver, line in lines.items()}
    handles |= verdict_handles(measures, None if has_one_solver else "black")
    if any(is_number(defaults.get(parameter)) for defaults in first_rows["defaults"]):
        handles["the solver's default"] = Line2D([], [], color="black", **_DEFAULT_LINE)
    add_legend(figure, handles, fewest=1)
    subject = f"The solver {solvers[0]}: means" if has_one_solver else "Means"
    add_explanation(figure, f"{interval_note(first_rows, subject)} {verdict_note(first_rows, control)}")
    return Plot("sweep", f"The results for each value of {parameter}, with their intervals.", figure)


def _draw_curve(panel: Any, rows: pd.DataFrame, parameter: str, line: dict[str, str], colour: str | None) -> None:
    rows = rows.assign(x=[parameters[parameter] for parameters in rows["parameters"]]).sort_values("x")
    panel.plot(rows["x"], rows["value"], **line)
    panel.vlines(rows["x"], rows["low"], rows["high"], color=line["color"])
    draw_verdicts(panel, rows["x"], rows["value"], list(rows["verdict"]), colour)
    if is_number(default := rows["defaults"].iloc[0].get(parameter)):
        panel.axvline(default, color=colour or "black", **_DEFAULT_LINE)


def _label_values(panel: Any, rows: pd.DataFrame, parameter: str, digits_across: int) -> None:
    """Put ticks at the values used and the default. Parameters that follow the swept one stand below, in brackets."""
    used = {parameters[parameter]: parameters for parameters in rows["parameters"]}
    followers = [
        name
        for name in rows["parameters"].iloc[0]
        if name != parameter and rows["solver"].nunique() == 1 and all(is_number(at.get(name)) for at in used.values())
    ]
    panel.set_xlabel(" ".join([parameter, *(f"({name})" for name in followers)]))
    defaults = [defaults[parameter] for defaults in rows["defaults"] if is_number(defaults.get(parameter))]
    values = sorted({*used, *defaults})
    use_log_x_if_wide(panel, values)
    panel.autoscale_view()
    to_fraction = panel.transScale + panel.transLimits
    labels, taken_until = {}, -math.inf
    for value in values:
        texts = [format_parameter(value)]
        if value in used:
            texts += [f"({format_parameter(used[value][name])})" for name in followers]
        centre, half_width = digits_across * to_fraction.transform((value, 0))[0], (max(map(len, texts)) + 0.5) / 2
        # A value keeps its tick, but loses its label if that would run into the one before.
        labels[value] = ""
        if centre - half_width >= taken_until:
            labels[value], taken_until = "\n".join(texts), centre + half_width
    panel.set_xticks(list(labels), list(labels.values()))
    panel.set_xticks([], minor=True)
