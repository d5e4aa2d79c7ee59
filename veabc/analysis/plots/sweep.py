"""Plots a comparison of settings.

A sweep of one numeric parameter gives curves. Any other comparison gives a row for each setting with its interval, and
a sweep of two parameters gives a heat map as well.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from veabc.analysis.comparison.criteria import ON_DISTANCE, ON_FRONTS
from veabc.analysis.comparison.settings import compare_settings
from veabc.analysis.plots.style import COLOURS, Plot, panels, plain_log_axis, styled
from veabc.analysis.result_frames import ResultFrames, is_on_papers_objectives

MOST_ROWS = 40
_MOST_TICKS = 8
# An axis is logarithmic if its largest value is at least this many times its smallest.
_LOG_AXIS_RATIO = 8
# A heat map with more rows or columns than this gets a colour bar instead of a number in each cell.
_MOST_ANNOTATED = 6
_INTERVALS = "with 95% bootstrap intervals over instances"


class PlottedMeasure(NamedTuple):
    """A measure to plot, and the words for it.

    Attributes:
        column: Its column in the comparison.
        label: Its label on an axis.
        description: Its name at the start of a caption.
        unit: The words for its unit in a caption, if it has one.
        sign: 1 if less is better, and -1 if more is.
        second_column: Another measure, which the curves show below it.
        second_label: The label of that measure.
    """

    column: str
    label: str
    description: str
    unit: str
    sign: int
    second_column: str
    second_label: str


GAP = PlottedMeasure(
    "gap", "mean gap (%)", "The mean gap in total distance", "per cent", 1, "hypervolume_ratio", "hypervolume ratio"
)
HYPERVOLUME = PlottedMeasure(
    "hypervolume_ratio", "hypervolume ratio", "The mean hypervolume ratio", "", -1, "igd_plus", "IGD+"
)


@styled
def comparison_plots(results: ResultFrames, comparison: pd.DataFrame | None = None) -> list[Plot]:
    """Plot the settings' gaps on the paper's objectives, and their hypervolume ratios on any others.

    Pass the `comparison` on that measure if it is already computed. The list is empty if there is nothing to draw.
    """
    measure, criterion = (GAP, ON_DISTANCE) if is_on_papers_objectives(results) else (HYPERVOLUME, ON_FRONTS)
    if comparison is None:
        comparison = compare_settings(results, criterion)
    swept_values = results.experiment.settings if results.experiment else {}
    return list(_plots(comparison, swept_values, measure))


def _plots(
    comparison: pd.DataFrame, swept_values: Mapping[str, Mapping[str, Any]], measure: PlottedMeasure
) -> Iterator[Plot]:
    if comparison.empty or (comparison := comparison.dropna(subset=measure.column)).empty:
        return
    comparison = comparison.assign(low=comparison[f"{measure.column}_low"], high=comparison[f"{measure.column}_high"])
    grid = pd.DataFrame(
        [swept_values.get(setting, {}) for setting in comparison["setting"]], index=comparison.index, dtype=object
    )
    swept = [parameter for parameter in grid if grid[parameter].map(str).nunique() > 1]
    if len(swept) == 1 and all(type(value) in (int, float) for value in grid[swept[0]]):
        yield _curves(comparison.assign(value=grid[swept[0]].astype(float)), swept[0], measure)
        return
    if len(swept) == 2:
        cells = comparison.assign(row=grid[swept[0]].map(str), column=grid[swept[1]].map(str))
        yield _heat_map(cells, measure, *swept)
    yield _interval_rows(comparison, measure)


def _curves(comparison: pd.DataFrame, parameter: str, measure: PlottedMeasure) -> Plot:
    """Draw a column of three panels for each comparison group: the measure, the second measure, and time."""
    groups = list(comparison.groupby("group", sort=False))
    figure, axes = panels(3 * len(groups), height=1.6, columns=len(groups), sharex=True)
    values = np.unique(comparison["value"])
    for column, (group, rows) in enumerate(groups):
        rows = rows.sort_values("value")
        first, second, time = axes[column :: len(groups)]
        first.fill_between(rows["value"], rows["low"], rows["high"], color=COLOURS[0], alpha=0.2, linewidth=0)
        for panel, name, label in (
            (first, measure.column, measure.label),
            (second, measure.second_column, measure.second_label),
            (time, "seconds", "seconds a trial"),
        ):
            panel.plot(rows["value"], rows[name], "o-", color=COLOURS[0])
            panel.set_ylabel(label if column == 0 else "")
        first.set_title(group)
        time.set(xlabel=parameter, ylim=(0, 1.1 * rows["seconds"].fillna(0).max() or 1))
        if values[0] > 0 and values[-1] / values[0] >= _LOG_AXIS_RATIO:
            time.set_xscale("log")
            plain_log_axis(time.xaxis)
        if len(values) <= _MOST_TICKS:
            time.set_xticks(values, [f"{value:g}" for value in values])
    return Plot("sweep", f"{measure.description}, {_INTERVALS}; the {measure.second_label}; and time.", figure)


def _heat_map(comparison: pd.DataFrame, measure: PlottedMeasure, row_parameter: str, column_parameter: str) -> Plot:
    groups = list(comparison.groupby("group", sort=False))
    figure, axes = panels(len(groups))
    for panel, (group, rows) in zip(axes, groups, strict=True):
        means = rows.pivot_table(measure.column, "row", "column", sort=False)
        image = panel.imshow(means, cmap="Blues" if measure.sign > 0 else "Blues_r", origin="lower", aspect="auto")
        for set_ticks, labels in ((panel.set_xticks, means.columns), (panel.set_yticks, means.index)):
            step = 1 + len(labels) // _MOST_TICKS
            set_ticks(range(0, len(labels), step), labels[::step])
        panel.set(title=group, xlabel=column_parameter, ylabel=row_parameter)
        if max(means.shape) > _MOST_ANNOTATED:
            figure.colorbar(image, label=measure.label)
            continue
        for (row, column), value in np.ndenumerate(means):
            is_dark = measure.sign * (image.norm(value) - 0.5) > 0.1
            text = "" if np.isnan(value) else f"{value:.2f}"
            panel.text(column, row, text, ha="center", va="center", color="white" if is_dark else "black")
    subject = f"{measure.description}, in {measure.unit}" if measure.unit else measure.description
    return Plot("sweep-heat-map", f"{subject}. Lighter is better.", figure)


def _interval_rows(comparison: pd.DataFrame, measure: PlottedMeasure) -> Plot:
    """Draw each setting's mean as a dot on its interval, in a panel for each comparison group."""
    losses = measure.sign * comparison.groupby("setting")[measure.column].mean()
    shown = set(losses.nsmallest(MOST_ROWS).index)
    settings = [setting for setting in comparison["setting"].unique() if setting in shown]
    groups = list(comparison[comparison["setting"].isin(shown)].groupby("group", sort=False))
    figure, axes = panels(len(groups), height=0.6 + 0.2 * len(settings), columns=4, sharey=True)
    for panel, (group, rows) in zip(axes, groups, strict=True):
        heights = [-settings.index(setting) for setting in rows["setting"]]
        colours = [COLOURS[1] if is_best else COLOURS[0] for is_best in rows["is_best"]]
        panel.hlines(heights, rows["low"], rows["high"], color=COLOURS[0])
        panel.scatter(rows[measure.column], heights, s=16, zorder=3, color=colours)
        panel.set_yticks(-np.arange(len(settings)), settings)
        panel.set(title=group, xlabel=measure.label, ylim=(0.5 - len(settings), 0.5))
    caption = f"{measure.description}, {_INTERVALS}; the best is orange."
    if len(losses) > MOST_ROWS:
        caption += f" Only the best {MOST_ROWS} settings are shown."
    return Plot("sweep", caption, figure)
