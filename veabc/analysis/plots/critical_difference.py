"""Demšar's critical-difference diagram: the settings on an axis of mean ranks, with bars over those that are alike.

The bars come from the tests on all pairs, so unlike Nemenyi's they have no common length. A `ranking` is what
`compare_ranks` returns, and `rows` are those of one of its comparison groups. All lengths here are in inches.
"""

import math
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from veabc.analysis.comparison.corrections import correction_phrase
from veabc.analysis.comparison.verdicts import SIGNIFICANCE
from veabc.analysis.plots.style import COLOURS, PAGE_INCHES, Plot, StyledFigure, add_explanation, numbered_name, styled
from veabc.analysis.tables.formats.cells import MEASURE_NAMES
from veabc.analysis.tables.formats.layout import wrap
from veabc.analysis.tables.table import printable
from veabc.wording import counted

_WIDEST_NAME = 1.75
_LONGEST_AXIS = 4.0
# A setting's line runs on so far beyond the end of the axis, and its mean rank is written on that part.
_OVERHANG = 0.36
_NAME_GAP = 0.05
_ROOM_ABOVE_AXIS = 0.38
_BAR_SPACING = 0.1
_BAR_OVERHANG = 0.04
_LINE_HEIGHT = 0.135
_ROW_GAP = 0.08
_MOST_TICK_LABELS = 12


class _Bar(NamedTuple):
    """The positions of the settings that share a letter. It `skips` if a setting between them does not have it."""

    positions: np.ndarray
    skips: bool


@styled
def critical_difference_plots(ranking: pd.DataFrame, indicator: str, correction: str) -> list[Plot]:
    """Return a diagram for each comparison group of the ranking, which was made with this indicator and correction."""
    plots = []
    for number, (title, rows) in enumerate(ranking.groupby("panel", sort=False) if len(ranking) else [], start=1):
        figure, has_skips = _diagram(rows, MEASURE_NAMES[indicator])
        add_explanation(figure, _explanation(rows, correction, has_skips))
        caption = f"Mean ranks by {MEASURE_NAMES[indicator]} at {title}."
        plots.append(Plot(numbered_name("critical-difference", number), caption, figure))
    return plots


def _explanation(rows: pd.DataFrame, correction: str, has_skips: bool) -> str:
    first = rows.iloc[0]
    instances = f"{counted(first['instances'], 'instance')} of {first['panel']}"
    text = (
        f"A bar joins settings that cannot be told apart on {instances}, by Friedman's "
        f"test (p = {first['friedman_p']:.2g}) and then Wilcoxon's on all pairs, at {SIGNIFICANCE} "
        f"{correction_phrase(correction)}."
    )
    if not first["had_power"]:
        text += " These instances are too few to tell any two apart."
    elif not rows["group"].map(list).explode().duplicated().any():
        text += " Here every two can be told apart."
    if has_skips:
        text += " A dotted bar joins only the settings at its dots, which share a letter."
    return text


def _diagram(rows: pd.DataFrame, measure: str) -> tuple[Figure, bool]:
    """Draw one comparison group, with the better half named on the left. Also return whether any bar skips."""
    count = len(rows)
    ranks = rows["mean_rank"].to_numpy()
    bars = _bars(rows)
    has_skips = any(bar.skips for bar in bars)
    names = [wrap(_name(row, has_skips), _WIDEST_NAME, _width) for row in rows.itertuples()]
    margin = max(_width(line) for name in names for line in name) + _NAME_GAP + _OVERHANG
    # The layout keeps a little room at the edges of the page.
    half_page = PAGE_INCHES / 2 - 0.06
    half_axis = min(_LONGEST_AXIS / 2, half_page - margin)

    def x_of(rank: Any) -> Any:
        return half_axis * (2 * (rank - 1) / (count - 1) - 1)

    figure = StyledFigure(layout="constrained")
    panel = figure.add_subplot()
    panel.set_axis_off()
    _draw_axis(panel, x_of(np.arange(1, count + 1)), f"mean rank by {measure} (1 is the best)")
    below_bars = _draw_bars(panel, [bar._replace(positions=x_of(bar.positions)) for bar in bars])

    depth = 0.0
    # On each side the outermost setting is named first, so that no two lines cross.
    on_left = math.ceil(count / 2)
    for side, indices in ((-1, range(on_left)), (1, range(count - 1, on_left - 1, -1))):
        heights = [len(names[index]) * _LINE_HEIGHT + _ROW_GAP for index in indices]
        for index, height, bottom in zip(indices, heights, accumulate(heights), strict=True):
            end = (side * (half_axis + _OVERHANG), below_bars + bottom - height / 2)
            _draw_setting(panel, x_of(ranks[index]), end, names[index], ranks[index])
        depth = max(depth, below_bars + sum(heights))
    panel.set(xlim=(-half_page, half_page), ylim=(depth, -_ROOM_ABOVE_AXIS))
    figure.set_size_inches(PAGE_INCHES, depth + _ROOM_ABOVE_AXIS + 0.1)
    return figure, has_skips


def _bars(rows: pd.DataFrame) -> list[_Bar]:
    """Return a bar for each letter that several settings share, with their mean ranks as its positions."""
    bars = []
    for letter in dict.fromkeys("".join(rows["group"])):
        has_letter = rows["group"].str.contains(letter, regex=False)
        ranks = rows.loc[has_letter, "mean_rank"]
        if len(ranks) > 1:
            skips = rows.loc[~has_letter, "mean_rank"].between(ranks.min(), ranks.max()).any()
            bars.append(_Bar(ranks.to_numpy(), skips))
    return bars


def _name(row: Any, with_letters: bool) -> str:
    name = printable(row.setting)
    if row.overran:
        name += " (overran)"
    return f"{name} [{row.group}]" if with_letters else name


def _width(text: str) -> float:
    points, _, _ = text_to_path.get_text_width_height_descent(text, FontProperties(), ismath=False)
    return points / 72


def _draw_axis(panel: Any, ticks: np.ndarray, title: str) -> None:
    panel.plot(ticks[[0, -1]], [0, 0], color="black", linewidth=0.8)
    panel.vlines(ticks, -0.04, 0, color="black", linewidth=0.8)
    for index in range(0, len(ticks), math.ceil(len(ticks) / _MOST_TICK_LABELS)):
        panel.text(ticks[index], -0.06, str(index + 1), ha="center", va="bottom")
    panel.text(0, -0.22, title, ha="center", va="bottom")


def _draw_bars(panel: Any, bars: list[_Bar]) -> float:
    """Draw each bar on the first level below the axis that has room for it, and return the depth that they take."""
    ends_of_levels: list[float] = []
    for bar in sorted(bars, key=lambda bar: bar.positions.min()):
        start, end = bar.positions.min() - _BAR_OVERHANG, bar.positions.max() + _BAR_OVERHANG
        free = [level for level, taken_to in enumerate(ends_of_levels) if taken_to + _BAR_SPACING < start]
        level = free[0] if free else len(ends_of_levels)
        ends_of_levels[level : level + 1] = [end]
        y = (level + 1) * _BAR_SPACING
        style = {"linestyle": ":", "linewidth": 1.2} if bar.skips else {"linewidth": 2.5, "solid_capstyle": "butt"}
        panel.plot([start, end], [y, y], color=COLOURS[0], zorder=3, **style)
        panel.plot(bar.positions, np.full(len(bar.positions), y), "o", color=COLOURS[0], zorder=3)
    return (len(ends_of_levels) + 1) * _BAR_SPACING


def _draw_setting(panel: Any, x: float, end: tuple[float, float], name: list[str], rank: float) -> None:
    """Draw a line down from the axis at `x`, and then sideways to `end`, where the setting's name stands."""
    end_x, y = end
    outwards, inwards = ("left", "right") if end_x > 0 else ("right", "left")
    panel.plot([x, x, end_x], [0, y, y], color="#444444", linewidth=0.7)
    panel.text(end_x, y - 0.01, f"{rank:.2f}", ha=inwards, va="bottom", size=7)
    panel.text(end_x + math.copysign(_NAME_GAP, end_x), y, "\n".join(name), ha=outwards, va="center")
