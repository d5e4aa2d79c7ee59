"""The gap against time."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from veabc.analysis.plots.style import COLOURS, DASHES, Plot, add_legend, panels, plain_log_axis
from veabc.wording import counted

MOMENTS = 80


def convergence_plots(trials: pd.DataFrame, traces: pd.DataFrame, settings: Sequence[str]) -> Iterator[Plot]:
    unsolved, trials = int(trials["distance"].isna().sum()), trials[~trials["imported"]].dropna(subset="gap")
    if trials.empty:
        return
    by_trial = traces.drop_duplicates(["trial_id", "seconds", "distance"]).reset_index(drop=True)
    rows_of, seconds, distances = (
        by_trial.groupby("trial_id").indices,
        by_trial["seconds"].to_numpy(),
        by_trial["distance"].to_numpy(),
    )
    sizes = list(trials.groupby("size_group", sort=False))
    figure, axes = panels(len(sizes), columns=2 if len(sizes) == 4 else 3)
    handles = {}
    for panel, (size, of_size) in zip(axes, sizes, strict=True):
        for setting, own in of_size.groupby("setting", sort=False):
            traced = [rows_of[trial_id] for trial_id in own["trial_id"]]
            # The mean begins when every trial has a solution, so that it is always over the same trials.
            first = max(1e-6, *(seconds[rows[0]] for rows in traced))
            moments = np.geomspace(first, max(first, own["seconds"].max()), MOMENTS)
            best = np.array(
                [distances[rows][np.searchsorted(seconds[rows], moments * (1 + 1e-9)) - 1] for rows in traced]
            )
            gaps = 100 * (best / np.maximum(own["best_distance"].to_numpy()[:, None], 1e-12) - 1)
            index = settings.index(setting)
            style = {
                "color": COLOURS[index],
                "linestyle": DASHES[index % len(DASHES)],
                "marker": "o",
                "markevery": [-1],
            }
            (handles[setting],) = panel.plot(moments, gaps.mean(axis=0), **style)
        panel.set_xscale("log")
        panel.set_yscale("symlog", linthresh=0.1, linscale=0.5)
        panel.set(title=f"{size} customers", xlabel="seconds", ylabel="mean gap (%)")
        panel.set_ylim(
            min(0, *(line.get_ydata().min() for line in panel.lines)) - 0.01,
            1.5 * max(0.1, *(line.get_ydata().max() for line in panel.lines)),
        )
        # A whole decade at least, or the axis might have no label.
        panel.set_xlim(left=min(panel.get_xlim()[0], panel.get_xlim()[1] / 10))
        plain_log_axis(panel.xaxis)
        plain_log_axis(panel.yaxis)
    add_legend(figure, handles)
    caption = "Gap against time: the mean over trials of the shortest tour so far. The scale is linear below 0.1%."
    if unsolved:
        caption += f" It leaves out {counted(unsolved, 'trial')} without a solution, which flatters those settings."
    yield Plot("convergence", caption, figure)
