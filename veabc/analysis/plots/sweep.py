"""A measure over a sweep: curves for one numeric parameter, a heat map for two parameters, else a row a setting."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from veabc.analysis.comparison import ON_DISTANCE, ON_FRONTS, compare_settings
from veabc.analysis.plots.style import COLOURS, Plot, panels, plain_log_axis, styled
from veabc.analysis.results import ResultFrames, is_about_tours

MOST_ROWS = 40
_INTERVALS = "with 95% bootstrap intervals over instances"


class Measure(NamedTuple):
    """A column of the comparison. `sign` is -1 if more is better, and curves also show the measure `beside`."""

    column: str
    label: str
    in_words: str
    sign: int
    beside: tuple[str, str]


GAP = Measure("gap", "mean gap (%)", "The mean gap of the shortest tour", 1, ("hypervolume_ratio", "hypervolume ratio"))
HYPERVOLUME = Measure("hypervolume_ratio", "hypervolume ratio", "The mean hypervolume ratio", -1, ("igd_plus", "IGD+"))


@styled
def comparison_plots(results: ResultFrames, comparison: pd.DataFrame | None = None) -> list[Plot]:
    """Of the gap, or on other objectives of the hypervolume ratio. `comparison` is on that, if it is at hand."""
    measure, measures = (GAP, ON_DISTANCE) if is_about_tours(results) else (HYPERVOLUME, ON_FRONTS)
    places = results.experiment.settings if results.experiment else {}
    return list(_plots(compare_settings(results, measures) if comparison is None else comparison, places, measure))


def _plots(comparison: pd.DataFrame, places: Mapping[str, Mapping[str, Any]], measure: Measure) -> Iterator[Plot]:
    if comparison.empty or (comparison := comparison.dropna(subset=measure.column)).empty:
        return
    comparison = comparison.assign(**{part: comparison[f"{measure.column}_{part}"] for part in ("low", "high")})
    grid = pd.DataFrame(
        [places.get(setting, {}) for setting in comparison["setting"]], index=comparison.index, dtype=object
    )
    axes = [axis for axis in grid if grid[axis].map(str).nunique() > 1]
    if len(axes) == 1 and all(type(value) in (int, float) for value in grid[axes[0]]):
        yield _curves(comparison.assign(value=grid[axes[0]].astype(float)), axes[0], measure)
        return
    if len(axes) == 2:
        yield _heat_map(comparison.assign(row=grid[axes[0]].map(str), column=grid[axes[1]].map(str)), measure, *axes)
    yield _rows(comparison, measure)


def _curves(comparison: pd.DataFrame, parameter: str, measure: Measure) -> Plot:
    contests = list(comparison.groupby("contest", sort=False))
    figure, axes = panels(3 * len(contests), height=1.6, columns=len(contests), sharex=True)
    values = np.unique(comparison["value"])
    for column, (contest, rows) in enumerate(contests):
        rows, (first, second, time) = rows.sort_values("value"), axes[column :: len(contests)]
        first.fill_between(rows["value"], rows["low"], rows["high"], color=COLOURS[0], alpha=0.2, linewidth=0)
        for panel, name, label in (
            (first, measure.column, measure.label),
            (second, *measure.beside),
            (time, "seconds", "seconds a trial"),
        ):
            panel.plot(rows["value"], rows[name], "o-", color=COLOURS[0])
            panel.set_ylabel("" if column else label)
        first.set_title(contest)
        time.set(xlabel=parameter, ylim=(0, 1.1 * rows["seconds"].fillna(0).max() or 1))
        if values[0] > 0 and values[-1] / values[0] >= 8:
            time.set_xscale("log")
            plain_log_axis(time.xaxis)
        if len(values) <= 8:
            time.set_xticks(values, [f"{value:g}" for value in values])
    return Plot("sweep", f"{measure.in_words}, {_INTERVALS}; the {measure.beside[1]}; and time.", figure)


def _heat_map(comparison: pd.DataFrame, measure: Measure, row_axis: str, column_axis: str) -> Plot:
    contests = list(comparison.groupby("contest", sort=False))
    figure, axes = panels(len(contests))
    for panel, (contest, rows) in zip(axes, contests, strict=True):
        means = rows.pivot_table(measure.column, "row", "column", sort=False)
        image = panel.imshow(means, cmap="Blues" if measure.sign > 0 else "Blues_r", origin="lower", aspect="auto")
        for set_ticks, labels in ((panel.set_xticks, means.columns), (panel.set_yticks, means.index)):
            step = 1 + len(labels) // 8
            set_ticks(range(0, len(labels), step), labels[::step])
        panel.set(title=contest, xlabel=column_axis, ylabel=row_axis)
        if max(means.shape) > 6:
            figure.colorbar(image, label=measure.label)
            continue
        for (row, column), value in np.ndenumerate(means):
            colour = "white" if measure.sign * (image.norm(value) - 0.5) > 0.1 else "black"
            panel.text(column, row, "" if np.isnan(value) else f"{value:.2f}", ha="center", va="center", color=colour)
    return Plot("sweep-heat-map", f"{measure.in_words}{', in per cent' * (measure == GAP)}. Lighter is better.", figure)


def _rows(comparison: pd.DataFrame, measure: Measure) -> Plot:
    best = set((measure.sign * comparison.groupby("setting")[measure.column].mean()).nsmallest(MOST_ROWS).index)
    settings = [setting for setting in comparison["setting"].unique() if setting in best]
    contests = list(comparison[comparison["setting"].isin(best)].groupby("contest", sort=False))
    figure, axes = panels(len(contests), height=0.6 + 0.2 * len(settings), columns=4, sharey=True)
    for panel, (contest, rows) in zip(axes, contests, strict=True):
        heights = [-settings.index(setting) for setting in rows["setting"]]
        panel.hlines(heights, rows["low"], rows["high"], color=COLOURS[0])
        panel.scatter(
            rows[measure.column], heights, s=16, zorder=3, color=[COLOURS[is_best] for is_best in rows["is_best"]]
        )
        panel.set_yticks(-np.arange(len(settings)), settings)
        panel.set(title=contest, xlabel=measure.label, ylim=(0.5 - len(settings), 0.5))
    cut = f" Only the best {MOST_ROWS} settings are shown." * (comparison["setting"].nunique() > MOST_ROWS)
    return Plot("sweep", f"{measure.in_words}, {_INTERVALS}; the best is orange.{cut}", figure)
