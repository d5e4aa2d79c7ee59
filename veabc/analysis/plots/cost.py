"""The figure of quality against cost: what each setting achieves, and how much work it takes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter

from veabc.analysis.plots.label_placement import label_points
from veabc.analysis.plots.setting_means import Measure, group_title, interval_note
from veabc.analysis.plots.style import (
    COLOURS,
    GREY,
    Plot,
    add_explanation,
    add_legend,
    page_wide_panels,
    use_log_x_if_wide,
)
from veabc.analysis.result_frames import ResultFrames

# Costs count as equal if they differ by at most this share. Otherwise a poor setting would be unbeaten because it
# happened to make a few evaluations fewer.
_EQUAL_WITHIN = 0.02
# If a panel has more settings than this, only the baseline and those that no other beats are named.
_MOST_NAMED = 20
# Two panels stand side by side if the names in each have at most this many characters in all.
_MOST_CHARACTERS_IN_HALF = 70
_POINTS_PER_INTERVAL = 40
_STYLES: dict[bool, dict[str, Any]] = {
    True: {"linestyle": "", "marker": "D", "color": COLOURS[1]},
    False: {"linestyle": "", "marker": "o", "color": "#555555", "markerfacecolor": "white"},
}
_LEGEND = {True: "not dominated", False: "dominated: another is better at no more cost, or as good for less"}


def cost_plots(results: ResultFrames, rows: pd.DataFrame, measure: Measure) -> Iterator[Plot]:
    """Yield the figure, with a panel for each comparison group, unless the settings of each cost the same."""
    groups = [_with_costs(results, of_group) for _, of_group in rows.groupby("group", sort=False)]
    groups = [group for group in groups if group["cost"].count() > 1]
    if not any(group["cost"].max() > (1 + _EQUAL_WITHIN) * group["cost"].min() for group in groups):
        return
    is_crowded = max(group["label"].str.len().sum() for group in groups) > _MOST_CHARACTERS_IN_HALF
    figure, axes = page_wide_panels(len(groups), 2.8, 1 if is_crowded else 2)
    drawn = [_with_dominance(group.dropna(subset="cost"), measure) for group in groups]
    for panel, group in zip(axes, drawn, strict=True):
        _draw_points(panel, group)
        panel.set(title=group_title(group), xlabel=f"mean {group['unit'].iloc[0]} of a trial", ylabel=measure.label)
    add_legend(figure, {_LEGEND[key]: Line2D([], [], **style) for key, style in _STYLES.items()})
    note = f"Quality against cost. {interval_note(rows)} The markers compare the means, and are not a test."
    note += f" Costs within {_EQUAL_WITHIN:.0%} count as equal."
    if any(group["cost"].isna().any() for group in groups):
        note += " Settings without a recorded cost are left out."
    add_explanation(figure, note)
    for panel, group in zip(axes, drawn, strict=True):
        if (named := _name_points(panel, group)) < len(group):
            panel.set_title(f"{group_title(group)}; {named} of {len(group)} named")
    yield Plot("cost", f"The {measure.name} of each setting against its cost.", figure)


def _with_costs(results: ResultFrames, rows: pd.DataFrame) -> pd.DataFrame:
    """Add the `cost` and its `unit`. Each solver counts evaluations in its own way, so solvers compare in seconds."""
    coordinates = results.experiment.settings if results.experiment else {}
    solvers = {(row.solver, coordinates.get(row.setting, {}).get("inner")) for row in rows.itertuples()}
    unit = "evaluations" if len(solvers) == 1 and rows["evaluations"].notna().all() else "seconds"
    return rows.assign(cost=rows[unit].where(rows[unit] > 0), unit=unit)


def _with_dominance(rows: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    costs, losses = rows["cost"].to_numpy(), measure.sign * rows["value"].to_numpy()
    # In these matrices, the entry in row i and column j says how setting j stands against setting i.
    is_cheaper = (1 + _EQUAL_WITHIN) * costs < costs[:, None]
    is_dearer = is_cheaper.T
    dominates = ((losses < losses[:, None]) & ~is_dearer) | ((losses <= losses[:, None]) & is_cheaper)
    return rows.assign(is_unbeaten=~dominates.any(axis=1))


def _draw_points(panel: Any, rows: pd.DataFrame) -> None:
    panel.vlines(rows["cost"], rows["low"], rows["high"], color=GREY, linewidth=0.8)
    for is_unbeaten, points in rows.groupby("is_unbeaten"):
        panel.plot(points["cost"], points["value"], zorder=3, **_STYLES[bool(is_unbeaten)])
    panel.margins(0.12, 0.25)
    if use_log_x_if_wide(panel, list(rows["cost"])):
        panel.xaxis.get_major_locator().set_params(subs=(1, 2, 5) if np.ptp(np.log10(rows["cost"])) < 3 else (1,))
    else:
        # An axis that starts at zero keeps a trifling difference in cost from looking large.
        panel.set_xlim(0, 1.3 * rows["cost"].max())
        panel.locator_params(axis="x", nbins=7)
    if rows["unit"].iloc[0] == "evaluations":
        panel.xaxis.set_major_formatter(EngFormatter(sep=""))


def _name_points(panel: Any, rows: pd.DataFrame) -> int:
    """Write the settings' names clear of all points and intervals, and return how many were written."""
    named = rows if len(rows) <= _MOST_NAMED else rows[rows["is_unbeaten"] | rows["is_baseline"]]
    heights = np.linspace(rows["low"].fillna(rows["value"]), rows["high"].fillna(rows["value"]), _POINTS_PER_INTERVAL)
    intervals = np.column_stack([np.tile(rows["cost"], _POINTS_PER_INTERVAL), heights.ravel()])
    names = [label.replace("\n", " ") for label in named["label"]]
    return len(named) - label_points(panel, named[["cost", "value"]].to_numpy(), names, 7, obstacles=intervals)
