"""The gap over a sweep: curves for one numeric parameter, a heat map for two parameters, else a row a setting."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from veabc.analysis.plots.style import COLOURS, Plot, panels, plain_log_axis

MOST_ROWS = 40
_INTERVALS = "with 95% bootstrap intervals over instances"


def sweep_plots(comparison: pd.DataFrame, places: Mapping[str, Mapping[str, Any]]) -> Iterator[Plot]:
    if comparison.empty or (comparison := comparison.dropna(subset="gap")).empty:
        return
    grid = pd.DataFrame(
        [places.get(setting, {}) for setting in comparison["setting"]], index=comparison.index, dtype=object
    )
    axes = [axis for axis in grid if grid[axis].map(str).nunique() > 1]
    if len(axes) == 1 and all(type(value) in (int, float) for value in grid[axes[0]]):
        yield _curves(comparison.assign(value=grid[axes[0]].astype(float)), axes[0])
        return
    if len(axes) == 2:
        yield _heat_map(comparison.assign(row=grid[axes[0]].map(str), column=grid[axes[1]].map(str)), *axes)
    yield _rows(comparison)


def _curves(comparison: pd.DataFrame, parameter: str) -> Plot:
    contests = list(comparison.groupby("contest", sort=False))
    figure, axes = panels(3 * len(contests), height=1.6, columns=len(contests), sharex=True)
    values = np.unique(comparison["value"])
    for column, (contest, rows) in enumerate(contests):
        rows, (gap, volume, time) = rows.sort_values("value"), axes[column :: len(contests)]
        gap.fill_between(rows["value"], rows["gap_low"], rows["gap_high"], color=COLOURS[0], alpha=0.2, linewidth=0)
        for panel, measure, label in (
            (gap, "gap", "mean gap (%)"),
            (volume, "hypervolume_ratio", "hypervolume ratio"),
            (time, "seconds", "seconds a trial"),
        ):
            panel.plot(rows["value"], rows[measure], "o-", color=COLOURS[0])
            panel.set_ylabel("" if column else label)
        gap.set_title(contest)
        time.set(xlabel=parameter, ylim=(0, 1.1 * rows["seconds"].fillna(0).max() or 1))
        if values[0] > 0 and values[-1] / values[0] >= 8:
            time.set_xscale("log")
            plain_log_axis(time.xaxis)
        if len(values) <= 8:
            time.set_xticks(values, [f"{value:g}" for value in values])
    return Plot("sweep", f"The mean gap of the shortest tour, {_INTERVALS}; the hypervolume ratio; and time.", figure)


def _heat_map(comparison: pd.DataFrame, row_axis: str, column_axis: str) -> Plot:
    contests = list(comparison.groupby("contest", sort=False))
    figure, axes = panels(len(contests))
    for panel, (contest, rows) in zip(axes, contests, strict=True):
        gaps = rows.pivot_table("gap", "row", "column", sort=False)
        image = panel.imshow(gaps, cmap="Blues", origin="lower", aspect="auto")
        for set_ticks, labels in ((panel.set_xticks, gaps.columns), (panel.set_yticks, gaps.index)):
            step = 1 + len(labels) // 8
            set_ticks(range(0, len(labels), step), labels[::step])
        panel.set(title=contest, xlabel=column_axis, ylabel=row_axis)
        if max(gaps.shape) > 6:
            figure.colorbar(image, label="mean gap (%)")
            continue
        for (row, column), value in np.ndenumerate(gaps):
            colour = "white" if image.norm(value) > 0.6 else "black"
            panel.text(column, row, "" if np.isnan(value) else f"{value:.2f}", ha="center", va="center", color=colour)
    return Plot("sweep-heat-map", "The mean gap of the shortest tour, in per cent. Lighter is better.", figure)


def _rows(comparison: pd.DataFrame) -> Plot:
    best = set(comparison.groupby("setting")["gap"].mean().nsmallest(MOST_ROWS).index)
    settings = [setting for setting in comparison["setting"].unique() if setting in best]
    contests = list(comparison[comparison["setting"].isin(best)].groupby("contest", sort=False))
    figure, axes = panels(len(contests), height=0.6 + 0.2 * len(settings), columns=4, sharey=True)
    for panel, (contest, rows) in zip(axes, contests, strict=True):
        heights = [-settings.index(setting) for setting in rows["setting"]]
        panel.hlines(heights, rows["gap_low"], rows["gap_high"], color=COLOURS[0])
        panel.scatter(rows["gap"], heights, s=16, zorder=3, color=[COLOURS[is_best] for is_best in rows["is_best"]])
        panel.set_yticks(-np.arange(len(settings)), settings)
        panel.set(title=contest, xlabel="mean gap (%)", ylim=(0.5 - len(settings), 0.5))
    cut = f" Only the best {MOST_ROWS} settings are shown." * (comparison["setting"].nunique() > MOST_ROWS)
    return Plot("sweep", f"The mean gap of the shortest tour, {_INTERVALS}; the best is orange.{cut}", figure)
