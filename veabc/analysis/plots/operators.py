"""Bar charts of how often a solver uses each of its operators, and how often each succeeds."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from veabc.analysis.plots.style import COLOURS, Plot, add_legend, numbered_name, panels


def operator_plots(trials: pd.DataFrame, operators: pd.DataFrame) -> Iterator[Plot]:
    """Yield a figure for each solver that counts its operators. It shows only the first setting of that solver."""
    keys = ["trial_id", "setting"]
    counts = operators[[*keys, "solver", "operator", "uses", "successes"]].merge(
        trials[[*keys, "size_group"]].drop_duplicates(), on=keys
    )
    for number, (_, of_solver) in enumerate(counts.groupby("solver", sort=False), start=1):
        setting = of_solver["setting"].iloc[0]
        of_setting = of_solver[of_solver["setting"] == setting]
        names = list(of_setting["operator"].unique())
        sizes = list(of_setting.groupby("size_group", sort=False))
        figure, (use_panel, success_panel) = panels(2, height=0.7 + 0.27 * len(names), sharey=True)
        thickness = 0.8 / len(sizes)
        handles = {}
        for index, (size, of_size) in enumerate(sizes):
            totals = of_size.groupby("operator")[["uses", "successes"]].sum().reindex(names)
            positions = 0.4 - np.arange(len(names)) - (index + 0.5) * thickness
            use_panel.barh(positions, 100 * totals["uses"] / totals["uses"].sum(), thickness, color=COLOURS[index])
            handles[f"{size} customers"] = success_panel.barh(
                positions, 100 * totals["successes"] / totals["uses"], thickness, color=COLOURS[index]
            )
        use_panel.set_yticks(-np.arange(len(names)), names)
        use_panel.set_xlabel("share of all uses (%)")
        success_panel.set_xlabel("uses that succeeded (%)")
        add_legend(figure, handles)
        caption = f"Operators of {setting}: how often each was used, and how often it succeeded."
        yield Plot(numbered_name("operators", number), caption, figure)
