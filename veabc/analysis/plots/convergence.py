"""How far the best so far falls short, against time."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from veabc.analysis.fairness import with_panels
from veabc.analysis.measures.reference_fronts import ReferenceFronts, key_of
from veabc.analysis.plots.style import COLOURS, DASHES, Plot, add_legend, panels, plain_log_axis
from veabc.problem.objectives.names import headings, parse_objectives
from veabc.wording import counted

MOMENTS = 80


class Progress(NamedTuple):
    """Of one objective. Trials have its `origin` and `unit`, by which a value becomes a shortfall."""

    name: str
    objective: str
    label: str
    caption: str


def gap_plots(trials: pd.DataFrame, traces: pd.DataFrame, settings: Sequence[str]) -> Iterator[Plot]:
    caption = "Gap against time: the mean over trials of the shortest tour so far."
    trials = trials.assign(origin=trials["best_distance"], unit=trials["best_distance"].clip(lower=1e-12))
    yield from _plots(Progress("convergence", "distance", "mean gap (%)", caption), trials, traces, settings)


def objective_plots(
    trials: pd.DataFrame, traces: pd.DataFrame, references: ReferenceFronts, settings: Sequence[str]
) -> Iterator[Plot]:
    """One for each objective that was sought, on the scale of the measures."""
    each = [references[key_of(trial)] for trial in trials.itertuples()]
    for objective, heading in headings(parse_objectives(trials["objectives"].unique())).items():
        scales = [
            (front.points[:, column].min(), front.scale.unit[column])
            if objective in front.objectives and len(front.points)
            else (np.nan, np.nan)
            for front in each
            for column in [[*front.objectives, objective].index(objective)]
        ]
        caption = (
            f"The least {heading} so far, against time: the mean over trials of how far it is above the reference "
            "front's least, on the scale of the measures."
        )
        if objective in traces:
            progress = Progress(f"convergence-{heading}", objective, f"excess {heading} (%)", caption)
            own = trials.assign(**dict(zip(("origin", "unit"), np.transpose(scales), strict=True)))
            yield from _plots(progress, own, traces.dropna(subset=objective), settings)


def _plots(progress: Progress, trials: pd.DataFrame, traces: pd.DataFrame, settings: Sequence[str]) -> Iterator[Plot]:
    unsolved = int((trials["front_size"] == 0).sum())
    trials = with_panels(trials)
    trials = trials[trials["trial_id"].isin(traces["trial_id"]) & (trials["front_size"] > 0)].dropna(subset="origin")
    if trials.empty:
        return
    rows_of = traces.groupby("trial_id").indices
    seconds, values = traces["seconds"].to_numpy(), traces[progress.objective].to_numpy(float)
    sizes = list(trials.groupby("panel", sort=False))
    figure, axes = panels(len(sizes), columns=2 if len(sizes) == 4 else 3)
    handles = {}
    for panel, (title, of_size) in zip(axes, sizes, strict=True):
        for setting, own in of_size.groupby("setting", sort=False):
            traced = [rows_of[trial_id] for trial_id in own["trial_id"]]
            # The mean begins when every trial has a solution, so that it is always over the same trials.
            first = max(1e-6, *(seconds[rows[0]] for rows in traced))
            moments = np.geomspace(first, max(first, own["seconds"].max()), MOMENTS)
            best = np.array([values[rows][np.searchsorted(seconds[rows], moments * (1 + 1e-9)) - 1] for rows in traced])
            shortfalls = 100 * (best - own[["origin"]].to_numpy()) / own[["unit"]].to_numpy()
            index = settings.index(setting)
            style = {
                "color": COLOURS[index],
                "linestyle": DASHES[index % len(DASHES)],
                "marker": "o",
                "markevery": [-1],
            }
            (handles[setting],) = panel.plot(moments, shortfalls.mean(axis=0), **style)
        panel.set_xscale("log")
        panel.set_yscale("symlog", linthresh=0.1, linscale=0.5)
        panel.set(title=textwrap.fill(title, 34), xlabel="seconds", ylabel=progress.label)
        panel.set_ylim(
            min(0, *(line.get_ydata().min() for line in panel.lines)) - 0.01,
            1.5 * max(0.1, *(line.get_ydata().max() for line in panel.lines)),
        )
        # A whole decade at least, or the axis might have no label.
        panel.set_xlim(left=min(panel.get_xlim()[0], panel.get_xlim()[1] / 10))
        plain_log_axis(panel.xaxis)
        plain_log_axis(panel.yaxis)
    add_legend(figure, handles)
    caption = f"{progress.caption} The scale is linear below 0.1%."
    if unsolved:
        caption += f" It leaves out {counted(unsolved, 'trial')} without a solution, which flatters those settings."
    yield Plot(progress.name, caption, figure)
