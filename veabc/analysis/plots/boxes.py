"""Box plots of an indicator over the runs: on all instances together, and on each instance by itself."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.cbook import boxplot_stats
from matplotlib.patches import Patch

from veabc.analysis.measures.same_problem import PROBLEM, variants
from veabc.analysis.plots.ranked_runs import RankedRuns
from veabc.analysis.plots.setting_means import NAME_INCHES, Measure
from veabc.analysis.plots.style import (
    COLOURS,
    PAGE_INCHES,
    Plot,
    add_explanation,
    add_legend,
    numbered_name,
    page_wide_panels,
    wrapped,
)
from veabc.wording import counted

# With more instances than fit into so many figures, the last of them are not drawn by themselves.
MOST_INSTANCE_FIGURES = 6
_MOST_ROWS = 8
_MOST_COLUMNS = 7
_SMALL_FONT = 6.5
_THICKNESS = 0.64
_KEY = (
    "A box spans the middle half of the runs, with a line at the median. Whiskers reach the last run within 1.5 box "
    "lengths, and dots are the runs beyond."
)


def box_plots(ranked: RankedRuns, measure: Measure) -> Iterator[Plot]:
    """Yield `boxes` and, if there are several runs on several instances, `boxes-instances` and its continuations."""
    runs = ranked.runs.dropna(subset=measure.column)
    if runs.empty:
        return
    notes = [_KEY, *ranked.notes]
    if undefined := len(ranked.runs) - len(runs):
        notes.append(f"The {measure.name} is not defined for {counted(undefined, 'run')}, which no box holds.")
    groups = [group for _, group in runs.groupby("panel", sort=False)]
    yield _overview(groups, ranked, measure, notes)

    pages = [page for group in groups for page in _pages(group)]
    for number, problems in enumerate(pages[:MOST_INSTANCE_FIGURES], start=1):
        figure = _instance_grid(problems, ranked, measure)
        if number == MOST_INSTANCE_FIGURES and (left_out := sum(map(len, pages[number:]))):
            notes.append(f"The table per-instance has a further {counted(left_out, 'instance')}.")
        add_explanation(figure, " ".join(["Each instance has its own scale.", *notes]))
        span = f"{problems[0]['instance'].iloc[0]} to {problems[-1]['instance'].iloc[0]}"
        caption = f"The {measure.name} of the runs on each instance, {span}, at {problems[0]['panel'].iloc[0]}."
        yield Plot(numbered_name("boxes-instances", number), caption, figure)


def _overview(groups: Sequence[pd.DataFrame], ranked: RankedRuns, measure: Measure, notes: Sequence[str]) -> Plot:
    """Draw a panel for each comparison group, with a named row for each setting."""
    names = {index: wrapped(ranked.name_of(setting), NAME_INCHES) for index, setting in enumerate(ranked.settings)}
    row_inches = 0.24 + 0.12 * max(name.count("\n") for name in names.values())
    heights = [0.1 + row_inches * group["setting"].nunique() for group in groups]
    figure, axes = page_wide_panels(len(groups), np.mean(heights) + 0.5, 1, height_ratios=heights)
    for panel, group in zip(axes, groups, strict=True):
        values = _values_by_setting(group, ranked.settings, measure)
        _draw_boxes(panel, values, is_horizontal=True)
        panel.set_yticks(range(len(values)), [names[index] for index in values])
        panel.set(ylim=(len(values) - 0.4, -0.6), axisbelow=True)
        panel.grid(axis="x", color="#eeeeee")
        counts = sorted({len(of_setting) for of_setting in values.values()})
        run_count = counted(counts[0], "run") if len(counts) == 1 else f"{counts[0]} to {counts[-1]} runs"
        title = f"{group['panel'].iloc[0]}, {counted(group.groupby(PROBLEM).ngroups, 'instance')}, {run_count} in a box"
        panel.set_title(wrapped(title, PAGE_INCHES - NAME_INCHES, size=9), loc="left")
    axes[-1].set_xlabel(f"{measure.name} ({measure.direction})")
    add_explanation(figure, " ".join(notes))
    return Plot("boxes", f"The {measure.name} of each setting's runs, on all instances together.", figure)


def _pages(group: pd.DataFrame) -> list[list[pd.DataFrame]]:
    """Return the runs of each problem, spread evenly over as few figures as hold them.

    There are none for a single problem, which the overview shows, or for single runs, which make no box.
    """
    problems = [runs for _, runs in group.assign(variant=variants(group)).groupby(PROBLEM)]
    if len(problems) == 1 or not group.duplicated([*PROBLEM, "setting"]).any():
        return []
    page_count = math.ceil(len(problems) / (_MOST_ROWS * _most_columns(group["setting"].nunique())))
    size = math.ceil(len(problems) / page_count)
    return [problems[start : start + size] for start in range(0, len(problems), size)]


def _most_columns(settings: int) -> int:
    """Return how many panels fit across the page, if each takes 0.38 inches for its axis and 0.1 for each box."""
    return min(_MOST_COLUMNS, int(PAGE_INCHES / (0.38 + 0.1 * settings)))


def _instance_grid(problems: Sequence[pd.DataFrame], ranked: RankedRuns, measure: Measure) -> Any:
    """Draw a panel for each problem. The boxes have numbers, which the legend explains, so grey print will do."""
    settings = {setting for runs in problems for setting in runs["setting"]}
    indices = [index for index, setting in enumerate(ranked.settings) if setting in settings]
    columns = min(_most_columns(len(indices)), max(3, math.ceil(math.sqrt(len(problems)))), len(problems))
    figure, axes = page_wide_panels(len(problems), min(1.7, 6.4 / math.ceil(len(problems) / columns) + 0.1), columns)
    figure.get_layout_engine().set(w_pad=0.02, h_pad=0.02)  # type: ignore[union-attr, call-arg]
    for number, (panel, runs) in enumerate(zip(axes, problems, strict=True)):
        values = _values_by_setting(runs, ranked.settings, measure)
        _draw_boxes(panel, {index: values.get(index, np.zeros(0)) for index in indices}, is_horizontal=False)
        title = f"{runs['instance'].iloc[0]} {runs['variant'].iloc[0]}"
        # With a given height, matplotlib does not search for one, which is slow for so many panels.
        panel.set_title(wrapped(title, PAGE_INCHES / columns - 0.3, size=7), size=7, y=1, pad=2)
        is_lowest = number >= len(problems) - columns
        ticks = {position: str(index + 1) for position, index in enumerate(indices) if is_lowest}
        panel.set_xticks(list(ticks), list(ticks.values()))
        panel.set_xlim(-0.6, len(indices) - 0.4)
        panel.locator_params(axis="y", nbins=3)
        panel.tick_params(labelsize=_SMALL_FONT, length=2, pad=1.5)
    figure.supylabel(f"{measure.name} ({measure.direction})", size="medium")
    handles = {
        f"{index + 1}: {ranked.name_of(ranked.settings[index])}": Patch(color=COLOURS[index]) for index in indices
    }
    add_legend(figure, handles, fewest=1)
    return figure


def _values_by_setting(runs: pd.DataFrame, settings: Sequence[str], measure: Measure) -> dict[int, np.ndarray]:
    """Return the values of each setting that has any, under its position in `settings`."""
    values, rows_of = runs[measure.column].to_numpy(float), runs.groupby("setting").indices
    return {index: values[rows_of[setting]] for index, setting in enumerate(settings) if setting in rows_of}


def _draw_boxes(panel: Any, values: Mapping[int, np.ndarray], is_horizontal: bool) -> None:
    """Draw a box at 0, 1 and so on, in the colour of each key.

    matplotlib's `boxplot` makes seven artists for a box, which is slow for hundreds of them.
    """
    boxes = pd.DataFrame([boxplot_stats(of_setting)[0] for of_setting in values.values()]).assign(
        colour=[COLOURS[index] for index in values]
    )
    boxes = boxes.dropna(subset="med")
    along, across, bars = (
        (panel.hlines, panel.vlines, panel.barh) if is_horizontal else (panel.vlines, panel.hlines, panel.bar)
    )
    positions, colours = boxes.index.to_numpy(), list(boxes["colour"])
    panel.use_sticky_edges = False
    along(positions, boxes["whislo"], boxes["whishi"], colors=colours, linewidth=0.7)
    lengths = boxes["q3"] - boxes["q1"]
    bars(positions, lengths, _THICKNESS, boxes["q1"], color=colours, edgecolor=colours, linewidth=0.7, zorder=2)
    across(
        boxes["med"], positions - _THICKNESS / 2, positions + _THICKNESS / 2, colors="black", linewidth=0.8, zorder=3
    )
    counts = boxes["fliers"].map(len)
    dots = [positions.repeat(counts), np.concatenate(list(boxes["fliers"]))]
    panel.scatter(*(dots[::-1] if is_horizontal else dots), s=3, color=list(np.repeat(colours, counts)), linewidths=0)
