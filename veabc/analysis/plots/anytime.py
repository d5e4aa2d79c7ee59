"""The quality of the whole Pareto front while the search goes on, against seconds and against evaluations."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter

from veabc.analysis.comparison.conditions import evaluation_unit
from veabc.analysis.measures.anytime import anytime_measures
from veabc.analysis.measures.indicators import front_measures
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.plots.ranked_runs import RankedRuns
from veabc.analysis.plots.setting_means import Measure
from veabc.analysis.plots.style import (
    PAGE_INCHES,
    Plot,
    add_explanation,
    add_legend,
    line_style,
    page_wide_panels,
    plain_log_axis,
    wrapped,
)
from veabc.analysis.result_frames import ResultFrames, points_of, references_of
from veabc.store.frames import load_snapshots
from veabc.wording import counted

# The snapshots can be measured on these indicators.
ANYTIME_INDICATORS = ("hypervolume_ratio", "igd_plus")
NO_SNAPSHOTS_NOTE = (
    "There is no figure of quality over time, because no run has snapshots of its Pareto front. Imported results have "
    "none, nor do runs that were stored before format 4 or whose solver gave all its solutions at the end."
)
_POINTS_PER_CURVE = 120
_POINTS_PER_MARKER = 24
# A figure gets close-ups if the final values of some panel lie within this share of its height.
_CROWDED = 0.25
_IMPORTED, _END_ONLY = "imported", "end only"
_REMARKS = {
    _IMPORTED: "Imported results have no snapshots and no times, so a level line shows their final value.",
    _END_ONLY: 'A setting marked "end only" has no snapshots, so one marker shows where its runs ended.',
}


def anytime_plots(results: ResultFrames, ranked: RankedRuns, measure: Measure) -> Iterator[Plot]:
    """Yield `anytime`, and `anytime-evaluations` if some settings count evaluations alike. Both need snapshots."""
    runs = ranked.runs
    finished = results.trials[results.trials["trial_id"].isin(runs["trial_id"])]
    references = references_of(results)
    moments = anytime_measures(
        finished, load_snapshots(results.folder, results.experiment), references, [measure.column]
    )
    moments = moments.assign(is_snapshot=moments.duplicated("trial_id", keep="last"))
    runs = runs.assign(
        has_snapshots=runs["trial_id"].isin(moments.loc[moments["is_snapshot"], "trial_id"]),
        worst=front_measures(runs, points_of(results)[:0], references)[measure.column],
    )
    if not runs["has_snapshots"].any():
        return
    groups = dict(list(runs.groupby("panel", sort=False)))
    yield _plot("anytime", groups, moments, "seconds", ranked, measure)
    if by_unit := dict(_with_like_evaluations(runs)):
        yield _plot("anytime-evaluations", by_unit, moments, "evaluations", ranked, measure)


def _with_like_evaluations(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the title and runs of each set of settings that are ranked together and count the same evaluations."""
    for title, group in runs.groupby("panel", sort=False):
        settings_by_unit: dict[str, list[str]] = {}
        for setting, ran in group[~group["failed"] & ~group["imported"]].groupby("setting", sort=False):
            units = {evaluation_unit(json.loads(text)) for text in ran["parameters"].unique()}
            # A solver that does not count its evaluations reports 0.
            if len(units) == 1 and (ran["evaluations"] > 0).any():
                settings_by_unit.setdefault(units.pop(), []).append(setting)
        for unit, settings in settings_by_unit.items():
            alike = group[group["setting"].isin(settings)]
            if (len(settings) > 1 or len(alike) == len(group)) and alike["has_snapshots"].any():
                yield f"{title}; an evaluation is {unit}", alike


def _plot(
    name: str, groups: dict[str, pd.DataFrame], moments: pd.DataFrame, effort: str, ranked: RankedRuns, measure: Measure
) -> Plot:
    """Draw a row for each group of runs, against the column `effort` of the moments."""
    moments = moments[moments[effort] > 0]
    curves = {title: _curves(group, moments, effort, measure) for title, group in groups.items()}
    close_ups = {title: _close_up(of_group, measure) for title, of_group in curves.items()}
    columns = 2 if any(close_ups.values()) else 1
    figure, axes = page_wide_panels(columns * len(groups), 2.6 if len(groups) < 3 else 2.1, columns)
    handles, remarks = {}, set()
    for row, (title, group) in enumerate(groups.items()):
        whole, *others = axes[row * columns : (row + 1) * columns]
        if others and not close_ups[title]:
            others.pop().remove()
        for panel in (whole, *others):
            for setting, (remark, efforts, values) in curves[title].items():
                index = ranked.settings.index(setting)
                label = f"{ranked.name_of(setting)} ({remark})" if remark else ranked.name_of(setting)
                handles[index, label] = _draw_curve(panel, index, remark, efforts, values)
                remarks.add(remark)
            _format_effort_axis(panel, effort, start=_entry(curves[title], close_ups[title]) if panel in others else 0)
        instances = counted(group.groupby(PROBLEM).ngroups, "instance")
        whole.set_title(wrapped(f"{instances} of {title}", PAGE_INCHES / columns - 0.7, size=9), loc="left")
        whole.set_ylabel(measure.label)
        for panel in others:
            panel.set_title("close-up of the final values", loc="left")
            panel.set_ylim(close_ups[title])
    add_legend(figure, {label: handles[index, label] for index, label in sorted(handles)}, fewest=1)
    notes = [
        "Means over the runs and instances, which are not a test. A run counts as the worst until its first snapshot "
        "with a solution, and then keeps the value of its latest one.",
        *(text for remark, text in _REMARKS.items() if remark in remarks),
        *ranked.notes,
    ]
    if sum(map(len, groups.values())) < len(ranked.runs):
        notes.append("Only settings that count evaluations in the same unit are drawn together.")
    add_explanation(figure, " ".join(notes))
    return Plot(name, f"The {measure.name} during the search, against {effort}.", figure)


# A curve is a remark for the legend, which is usually empty, some efforts, and the mean value at each.
_Curve = tuple[str, np.ndarray, np.ndarray]


def _curves(runs: pd.DataFrame, moments: pd.DataFrame, effort: str, measure: Measure) -> dict[str, _Curve]:
    """Return the curve of each setting of a comparison group. It ends where the last of its runs did."""
    # As in the tables, every instance weighs the same, however many runs it has.
    runs_on_problem = runs.groupby(["setting", *PROBLEM])["trial_id"].transform("size")
    runs = runs.assign(weight=1 / runs_on_problem / runs.groupby(PROBLEM).ngroups)
    moments = moments[moments["trial_id"].isin(runs["trial_id"])]
    # A few very early snapshots would leave much of a logarithmic axis empty.
    start, end = moments[effort].quantile([0.01, 1]) if len(moments) else (1, 1)
    curves = {}
    for setting, of_setting in runs.groupby("setting", sort=False):
        final = np.array([of_setting["weight"] @ of_setting[measure.column]])
        own = moments.merge(of_setting[["trial_id", "weight", "worst"]])
        if of_setting["imported"].all():
            curves[setting] = _IMPORTED, np.zeros(0), final
        elif not of_setting["has_snapshots"].any() and of_setting["front_size"].any():
            curves[setting] = _END_ONLY, np.array([own[effort].mean()]), final
        else:
            last = own[effort].max() if len(own) else end
            efforts = np.geomspace(min(start / 1.2, last), last, _POINTS_PER_CURVE)
            gains = _gains_by(efforts, own, effort, measure)
            curves[setting] = "", efforts, of_setting["weight"] @ of_setting["worst"] + gains
    return curves


def _gains_by(efforts: np.ndarray, moments: pd.DataFrame, effort: str, measure: Measure) -> np.ndarray:
    """Return the weighted sum of how far each run has moved from its worst value, after each of these efforts."""
    moments = moments.sort_values(effort, kind="stable")
    # An early front can lie beyond the point that stands for an empty one, but having nothing must remain the worst.
    gain = measure.sign * (measure.sign * (moments[measure.column] - moments["worst"])).clip(upper=0)
    steps = gain - gain.groupby(moments["trial_id"]).shift(fill_value=0)
    totals = np.concatenate([[0], (moments["weight"] * steps).cumsum()])
    return totals[np.searchsorted(moments[effort].to_numpy(), efforts * (1 + 1e-9), side="right")]


def _close_up(curves: dict[str, _Curve], measure: Measure) -> tuple[float, float] | None:
    """Return the limits of an axis around the final values, if the whole curves leave them too close to tell apart."""
    height = np.ptp(np.concatenate([values for _, _, values in curves.values()]))
    losses = np.array([measure.sign * values[-1] for _, _, values in curves.values()])
    near = losses[losses < losses.min() + _CROWDED * height]
    if len(near) < min(2, len(curves)):
        return None
    spread = max(np.ptp(near), 0.01 * height)
    low, high = sorted(measure.sign * np.array([near.min() - 0.15 * spread, near.max() + 0.6 * spread]))
    return low, high


def _entry(curves: dict[str, _Curve], limits: tuple[float, float] | None) -> float:
    """Return the least effort at which some curve lies within these limits, or 0 if none does."""
    low, high = limits or (-np.inf, np.inf)
    within = [efforts[(low <= values) & (values <= high)] for _, efforts, values in curves.values() if len(efforts)]
    return min(np.concatenate(within), default=0)


def _draw_curve(panel: Any, index: int, remark: str, efforts: np.ndarray, values: np.ndarray) -> Line2D:
    style = line_style(index)
    if remark == _IMPORTED:
        # The line spans the panel, whatever its limits turn out to be.
        level = panel.axhline(values[0], linewidth=0.8, **style)
        level.set_data([0, 0.04 + 0.02 * index, 1], [values[0]] * 3)
        level.set_markevery([1])
        return level
    if remark == _END_ONLY:
        return panel.plot(efforts, values, **style | {"linestyle": ""})[0]
    # The markers of different settings are staggered, so that equal curves do not hide each other.
    marked = [*range(5 * index % _POINTS_PER_MARKER, len(efforts) - 1, _POINTS_PER_MARKER), len(efforts) - 1]
    return panel.plot(efforts, values, markevery=marked, **style)[0]


def _format_effort_axis(panel: Any, effort: str, start: float) -> None:
    panel.set(xscale="log", xlabel=effort)
    # The axis spans at least a factor of ten, since it might otherwise have no labelled tick.
    left, right = panel.get_xlim()
    panel.set_xlim(left=min(max(left, start / 1.5), right / 10))
    plain_log_axis(panel.xaxis)
    if effort == "evaluations":
        panel.xaxis.set_major_formatter(EngFormatter(sep=""))
