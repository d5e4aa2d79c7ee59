"""The heat map of a sweep of two parameters."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from veabc.analysis.comparison.parameters import format_parameter, is_number
from veabc.analysis.plots.setting_means import Measure, group_title, interval_note
from veabc.analysis.plots.style import Plot, add_explanation, page_wide_panels
from veabc.analysis.result_frames import ResultFrames
from veabc.store.experiments import FACTOR_SUFFIX

# So many cells with their numbers fit across the page, and down a panel. A larger map has colours alone.
_MOST_COLUMNS = 7
_MOST_ROWS = 12
_DECIMALS = range(3, 6)
# So many characters of tick labels fit across the page.
_CHARACTERS_ACROSS = 76


def grid_rows(results: ResultFrames, rows: pd.DataFrame, swept: Sequence[str]) -> pd.DataFrame:
    """Return the rows of the settings that a sweep crosses on exactly two parameters. There may be none.

    Named cases form no grid, and a solver that lacks one of the parameters has no place in it.
    """
    if len(swept) != 2 or not results.experiment:
        return rows[:0]
    axes = {
        setting: {axis.removesuffix(FACTOR_SUFFIX) for axis in coordinates}
        for setting, coordinates in results.experiment.settings.items()
    }
    rows = rows[[set(swept) <= axes[row.setting] & set(row.parameters) for row in rows.itertuples()]]
    y, x = ([format_parameter(parameters[name]) for parameters in rows["parameters"]] for name in swept)
    # Two factors or formulas may give the same number, and then they share their trials.
    cells = rows.assign(x=x, y=y).drop_duplicates(["group", "solver", "x", "y", "value"])
    return cells[:0] if cells.duplicated(["group", "solver", "x", "y"]).any() else cells


def heat_map_plot(cells: pd.DataFrame, measure: Measure, y_name: str, x_name: str) -> Plot:
    """Draw what `grid_rows` returns, in a panel for each comparison group and solver."""
    grids = cells.groupby(["group", "solver"], sort=False)
    width, height = grids["x"].nunique().max(), grids["y"].nunique().max()
    has_numbers = width <= _MOST_COLUMNS and height <= _MOST_ROWS
    characters = width * (cells["x"].str.len().max() + 1)
    columns = 2 if len(grids) > 1 and 2 * width <= _MOST_COLUMNS and 2 * characters <= _CHARACTERS_ACROSS else 1
    figure, axes = page_wide_panels(len(grids), max(2.1, 0.8 + 0.36 * height) if has_numbers else 3.2, columns)
    for panel, ((_, solver), rows) in zip(axes, grids, strict=True):
        xs, ys = _values_in_order(rows, x_name), _values_in_order(rows, y_name)
        means = rows.pivot(index="y", columns="x", values="value").loc[ys, xs].to_numpy()
        # An empty cell is transparent, and shows this hatching. No colour of the scale is near white.
        panel.patch.set(hatch="////", edgecolor="#bbbbbb")
        colours = "viridis_r" if measure.sign > 0 else "viridis"
        mesh = panel.pcolormesh(range(len(xs)), range(len(ys)), means, cmap=colours, shading="nearest")
        figure.colorbar(mesh, label=measure.label)
        defaults = rows["defaults"].iloc[0]
        _label_axis(
            panel.xaxis, x_name, xs, defaults, _MOST_COLUMNS, max(1, _CHARACTERS_ACROSS // columns // width - 1)
        )
        _label_axis(panel.yaxis, y_name, ys, defaults, _MOST_ROWS, 20)
        panel.set_title(f"{solver}: {group_title(rows)}")
        if has_numbers:
            _write_numbers(panel, mesh, rows, xs, ys)
    note = interval_note(cells) if has_numbers else "Means over instances."
    if any(len(rows) < rows["x"].nunique() * rows["y"].nunique() for _, rows in grids):
        note += " A hatched cell has no result."
    if len(grids) > 1:
        note += " Each panel has its own colour scale."
    add_explanation(figure, note)
    return Plot("sweep-heat-map", f"The mean {measure.name} for each {y_name} and {x_name}.", figure)


def _values_in_order(rows: pd.DataFrame, name: str) -> list[str]:
    values = [parameters[name] for parameters in rows["parameters"]]
    return list(dict.fromkeys(map(format_parameter, sorted(values) if all(map(is_number, values)) else values)))


def _label_axis(axis: Any, name: str, values: list[str], defaults: dict[str, Any], most: int, width: int) -> None:
    """Label at most `most` of the values, always with the default, in lines of `width` characters."""
    default = format_parameter(defaults[name]) if name in defaults else None
    step = -(-len(values) // most)
    ticks = range(values.index(default) % step if default in values else 0, len(values), step)
    labels = [textwrap.fill(value, width * step) + ("\n(default)" if value == default else "") for value in values]
    axis.set_ticks(ticks, [labels[tick] for tick in ticks])
    axis.set_label_text(name)


def _write_numbers(panel: Any, mesh: Any, rows: pd.DataFrame, xs: list[str], ys: list[str]) -> None:
    """Write each cell's mean, with enough decimals to tell it from the others, and its interval below it."""
    means = rows["value"]
    decimals = next((count for count in _DECIMALS if means.round(count).nunique() == means.nunique()), _DECIMALS[-1])
    for row in rows.itertuples():
        is_dark = np.dot(mesh.to_rgba(row.value)[:3], (0.3, 0.6, 0.1)) < 0.5
        style = {"ha": "center", "color": "white" if is_dark else "black"}
        place = xs.index(row.x), ys.index(row.y)
        panel.text(*place, f"{row.value:.{decimals}f}", va="bottom", **style)
        if not np.isnan(row.low):
            interval = f"{row.low:.3f}\N{EN DASH}{row.high:.3f}"
            panel.annotate(interval, place, (0, -2), textcoords="offset points", va="top", size=6, **style)
