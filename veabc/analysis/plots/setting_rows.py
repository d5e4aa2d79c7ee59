"""Figures with a row for each setting: its mean, or its paired difference from the control."""

from typing import Any

import numpy as np
import pandas as pd

from veabc.analysis.comparison.verdicts import Verdict
from veabc.analysis.plots.setting_means import (
    Measure,
    RowsByMeasure,
    draw_verdicts,
    group_title,
    interval_note,
    verdict_handles,
    verdict_note,
)
from veabc.analysis.plots.style import GREY, Plot, add_explanation, add_legend, page_wide_panels

# The comparison groups share this many rows, which fill a page, but each may have the fewest.
_MOST_ROWS = 48
_FEWEST_ROWS = 12


def means_plot(measures: RowsByMeasure, control: str | None) -> Plot:
    """Draw each setting's mean as a marker on its interval."""
    figure, _ = _draw_rows(measures)
    rows = next(iter(measures.values()))
    add_explanation(figure, f"{interval_note(rows)} {verdict_note(rows, control)}")
    return Plot("sweep", "The mean of each setting, with its interval.", figure)


def differences_plot(measures: RowsByMeasure, control: str, name: str) -> Plot:
    """Draw each setting's mean difference from the control as a marker on its interval, with a line at zero."""
    differences = {
        measure._replace(name=f"difference in {measure.name}"): rows.assign(
            value=rows["difference"].mask(rows["verdict"] == Verdict.CONTROL, 0),
            low=rows["difference_low"],
            high=rows["difference_high"],
        )
        for measure, rows in measures.items()
    }
    figure, axes = _draw_rows(differences)
    for panel in axes:
        panel.axvline(0, color="black", linewidth=0.6, zorder=1)
    subject = "Each setting less the control on the same instance: means"
    rows = next(iter(differences.values()))
    add_explanation(figure, f"{interval_note(rows, subject)} {verdict_note(rows, control)}")
    return Plot(name, f"The paired difference of each setting from the control, {control}.", figure)


def _draw_rows(measures: RowsByMeasure) -> tuple[Any, list[Any]]:
    """Draw a row of panels for each comparison group, with a panel for each measure."""
    first_measure, first_rows = next(iter(measures.items()))
    groups = [rows for _, rows in first_rows.groupby("group", sort=False)]
    shown = [_best_rows(rows, first_measure, max(_FEWEST_ROWS, _MOST_ROWS // len(groups))) for rows in groups]
    heights = [0.15 + len(rows) * (0.15 + 0.12 * rows["label"].str.count("\n").max()) for rows in shown]
    figure, axes = page_wide_panels(
        len(groups) * len(measures), np.mean(heights) + 0.6, len(measures), sharey="row", height_ratios=heights
    )
    for index, (group, chosen) in enumerate(zip(groups, shown, strict=True)):
        of_group = axes[index * len(measures) : (index + 1) * len(measures)]
        position_of = {setting: -number for number, setting in enumerate(chosen["setting"])}
        for panel, (measure, rows) in zip(of_group, measures.items(), strict=True):
            rows = rows[(rows["group"] == group["group"].iloc[0]) & rows["setting"].isin(position_of)]
            positions = rows["setting"].map(position_of)
            panel.hlines(positions, rows["low"], rows["high"], color=GREY)
            draw_verdicts(panel, rows["value"], positions, list(rows["verdict"]))
            if rows["value"].isna().all():
                panel.text(0.5, 0.5, "nothing to compare with", ha="center", transform=panel.transAxes)
            panel.grid(axis="y", color="#eeeeee")
            panel.locator_params(axis="x", nbins=4)
            panel.set(axisbelow=True, xlabel=measure.label if index == len(groups) - 1 else "")
        of_group[0].set_yticks(list(position_of.values()), chosen["label"])
        of_group[0].set_ylim(0.4 - len(chosen), 0.6)
        omitted = f"\nthe best {len(chosen)} of {len(group)} settings" if len(chosen) < len(group) else ""
        of_group[0].set_title(group_title(group) + omitted, loc="left")
    add_legend(figure, verdict_handles(measures), fewest=1)
    return figure, axes


def _best_rows(rows: pd.DataFrame, measure: Measure, count: int) -> pd.DataFrame:
    """Return the best rows in their own order. The baseline is always among them."""
    losses = (measure.sign * rows[measure.column]).mask(rows["is_baseline"], -np.inf)
    return rows[losses.rank(method="first") <= count]
