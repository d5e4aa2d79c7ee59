"""Bar charts of how often a solver uses each of its operators, and how often each succeeds."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from veabc.analysis.comparison.statistics import mean_interval
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.plots.style import COLOURS, Plot, add_explanation, add_legend, numbered_name, panels


def operator_plots(trials: pd.DataFrame, operators: pd.DataFrame, control: str | None = None) -> Iterator[Plot]:
    """Yield a figure for each solver that counts its operators.

    It shows one setting of that solver: the control, or else the first of those that use the most operators.
    """
    keys = ["trial_id", "setting"]
    counts = (
        trials[[*keys, "size_group", *PROBLEM]]
        .drop_duplicates()
        .merge(operators[[*keys, "solver", "operator", "uses", "successes"]], on=keys)
    )
    for number, (solver, of_solver) in enumerate(counts.groupby("solver", sort=False), start=1):
        in_use = of_solver["operator"].where(of_solver["uses"] > 0).groupby(of_solver["setting"], sort=False).nunique()
        setting = control if control in in_use else in_use.idxmax()
        of_setting = of_solver[of_solver["setting"] == setting]
        names = list(of_setting["operator"].unique())
        sizes = list(of_setting.groupby("size_group", sort=False))
        figure, (use_panel, success_panel) = panels(2, height=1 + 0.27 * len(names), sharey=True)
        thickness = 0.8 / len(sizes)
        handles = {}
        for index, (size, of_size) in enumerate(sizes):
            totals = of_size.groupby([*PROBLEM, "operator"])[["uses", "successes"]].sum().unstack()
            uses, successes = (totals[column].reindex(columns=names) for column in ("uses", "successes"))
            positions = 0.4 - np.arange(len(names)) - (index + 0.5) * thickness
            style = {"height": thickness, "color": COLOURS[index % len(COLOURS)]}
            _draw_bars(use_panel, positions, uses.div(uses.sum(axis=1), axis=0), style)
            handles[f"{size} customers"] = _draw_bars(success_panel, positions, successes / uses, style)
        use_panel.set_yticks(-np.arange(len(names)), names)
        use_panel.set_xlabel("share of all uses (%)")
        success_panel.set_xlabel("uses that succeeded (%)")
        add_legend(figure, handles)
        subject = f"Operators of {solver}" if setting == solver else f'Operators of {solver} in the setting "{setting}"'
        where = f", at {next(iter(handles))}" if len(handles) == 1 else ""
        add_explanation(figure, f"{subject}{where}. Means over instances, with 95% confidence intervals.")
        caption = f"Operators of {setting}: how often each was used, and how often it succeeded."
        yield Plot(numbered_name("operators", number), caption, figure)


def _draw_bars(panel: Any, positions: np.ndarray, shares: pd.DataFrame, style: dict[str, Any]) -> Any:
    """Draw the mean of each column in per cent, with its interval. `shares` has a row for each instance."""
    percentages = 100 * shares.astype(float)
    intervals = [mean_interval(percentages[name].dropna().to_numpy(), (0, 100)) for name in percentages]
    lows, highs = zip(*intervals, strict=True)
    panel.hlines(positions, lows, highs, color="black", linewidth=0.7)
    return panel.barh(positions, percentages.mean(), **style)
