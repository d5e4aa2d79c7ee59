"""Convergence plots: how far the best value found so far is above a reference value, against running time."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from veabc.analysis.comparison.groups import with_panels
from veabc.analysis.measures.reference_fronts import ReferenceFront, ReferenceFronts, problem_key
from veabc.analysis.measures.scales import LARGEST, RANGE
from veabc.analysis.plots.style import Plot, add_explanation, add_legend, line_style, panels, plain_log_axis
from veabc.problem.objectives.names import objective_headings, parse_objectives
from veabc.wording import counted

POINTS_PER_CURVE = 80
_UNITS = {RANGE: "front's range", LARGEST: "largest value"}


class _Subject(NamedTuple):
    """The objective that one convergence figure follows, with the figure's file name and texts."""

    file_name: str
    objective: str
    axis_label: str
    caption: str
    explanation: str


def gap_convergence_plots(trials: pd.DataFrame, traces: pd.DataFrame, settings: Sequence[str]) -> Iterator[Plot]:
    """Yield the figure of the gap to the reference distance against time, unless no trial has a trace."""
    subject = _Subject(
        "convergence",
        "distance",
        "mean gap (%)",
        "Convergence of the total distance.",
        "The gap of the least total distance found so far, as a mean over the trials.",
    )
    trials = trials.assign(origin=trials["best_distance"], unit=trials["best_distance"].clip(lower=1e-12))
    yield from _plots(subject, trials, traces, settings)


def objective_convergence_plots(
    trials: pd.DataFrame, traces: pd.DataFrame, references: ReferenceFronts, settings: Sequence[str]
) -> Iterator[Plot]:
    """Yield a convergence figure for each objective that the trials optimised.

    Values are measured from the least value on the reference Pareto front, and scaled as for the quality indicators.
    """
    fronts = [references[problem_key(trial)] for trial in trials.itertuples()]
    for objective, heading in objective_headings(parse_objectives(trials["objectives"].unique())).items():
        if objective not in traces:
            continue
        scales = {front.scale.name for front in fronts if objective in front.objectives}
        unit = " or ".join(_UNITS[name] for name in sorted(scales))
        explanation = (
            f"How far the least {heading} found so far is above the least on the reference front, as a "
            f"mean over the trials. It is in per cent of the {unit} that scales {heading} for the quality indicators."
        )
        axis_label = f"excess {heading}\n(% of {unit})"
        subject = _Subject(f"convergence-{heading}", objective, axis_label, f"Convergence of {heading}.", explanation)
        origins, units = np.transpose([_origin_and_unit(front, objective) for front in fronts])
        yield from _plots(subject, trials.assign(origin=origins, unit=units), traces.dropna(subset=objective), settings)


def _origin_and_unit(reference: ReferenceFront, objective: str) -> tuple[float, float]:
    if objective not in reference.objectives or not len(reference.points):
        return np.nan, np.nan
    column = reference.objectives.index(objective)
    return reference.points[:, column].min(), reference.scale.unit[column]


def _plots(subject: _Subject, trials: pd.DataFrame, traces: pd.DataFrame, settings: Sequence[str]) -> Iterator[Plot]:
    """Yield one figure with a panel for each comparison group, or nothing if there is no curve to draw.

    `trials` needs the columns `origin` and `unit`: a value is drawn at 100 * (value - origin) / unit.
    """
    unsolved = int((trials["front_size"] == 0).sum())
    trials = with_panels(trials)
    trials = trials[trials["trial_id"].isin(traces["trial_id"]) & (trials["front_size"] > 0)].dropna(subset="origin")
    if trials.empty:
        return
    rows_of_trial = traces.groupby("trial_id").indices
    seconds = traces["seconds"].to_numpy()
    values = traces[subject.objective].to_numpy(float)
    groups = list(trials.groupby("panel", sort=False))
    figure, axes = panels(len(groups), columns=2 if len(groups) == 4 else 3)
    handles = {}
    for panel, (title, group) in zip(axes, groups, strict=True):
        for setting, of_setting in group.groupby("setting", sort=False):
            trace_rows = [rows_of_trial[trial_id] for trial_id in of_setting["trial_id"]]
            times, excess = _mean_curve(of_setting, [(seconds[rows], values[rows]) for rows in trace_rows])
            (handles[setting],) = panel.plot(times, excess, markevery=[-1], **line_style(settings.index(setting)))
        _format_axes(panel, title, subject.axis_label)
    add_legend(figure, handles, fewest=1)
    note = f"{subject.explanation} The vertical axis is linear below 0.1%."
    if unsolved:
        note += f" It leaves out {counted(unsolved, 'trial')} without a solution, which flatters those settings."
    add_explanation(figure, note)
    yield Plot(subject.file_name, subject.caption, figure)


def _mean_curve(trials: pd.DataFrame, traces: Sequence[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
    """Return times on a logarithmic grid, and the trials' mean excess at each. A trace is (seconds, best values)."""
    # The curve begins when every trial has a solution, so that the mean is always over the same trials.
    start = max(1e-6, *(seconds[0] for seconds, _ in traces))
    times = np.geomspace(start, max(start, trials["seconds"].max()), POINTS_PER_CURVE)
    best_so_far = np.array([values[np.searchsorted(seconds, times * (1 + 1e-9)) - 1] for seconds, values in traces])
    excess = 100 * (best_so_far - trials[["origin"]].to_numpy()) / trials[["unit"]].to_numpy()
    return times, excess.mean(axis=0)


def _format_axes(panel: Any, title: str, axis_label: str) -> None:
    panel.set_xscale("log")
    panel.set_yscale("symlog", linthresh=0.1, linscale=0.5)
    panel.set(title=textwrap.fill(title, 34), xlabel="seconds", ylabel=axis_label)
    lowest = min(0, *(line.get_ydata().min() for line in panel.lines))
    highest = max(0.1, *(line.get_ydata().max() for line in panel.lines))
    panel.set_ylim(lowest - 0.01, 1.5 * highest)
    # The time axis spans at least a factor of ten, since it might otherwise have no labelled tick.
    left, right = panel.get_xlim()
    panel.set_xlim(left=min(left, right / 10))
    plain_log_axis(panel.xaxis)
    plain_log_axis(panel.yaxis)
