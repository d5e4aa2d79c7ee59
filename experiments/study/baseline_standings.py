"""The tables of docs/benchmarks.md that rank the solvers of the baselines' study on each pair of objectives.

`python experiments/rebuild.py` makes them, from the results that baselines.py has stored.
"""

from collections.abc import Mapping

import pandas as pd

import veabc
from experiments.common.publishing import markdown


def baseline_standings(experiments: Mapping[str, veabc.Results]) -> dict[str, str]:
    """Return a Markdown table for each kind of budget. An experiment's name has the form BUDGET-OBJECTIVE."""
    columns: dict[str, dict[str, dict[str, str]]] = {}
    for name, results in experiments.items():
        budget, objective = name.split("-")
        heading = f"[Distance and {objective}](../results/published/baselines/{name}/tables.md)"
        columns.setdefault(budget, {})[heading] = _cells(results)
    tables = {budget: pd.DataFrame(cells) for budget, cells in columns.items()}
    return {budget: markdown(["Solver", *table], list(table.itertuples())) for budget, table in tables.items()}


def _cells(results: veabc.Results) -> dict[str, str]:
    """Return each solver's mean hypervolume ratio, with the letters of those from which it cannot be told apart.

    If `hybrid` is among the solvers, a last cell names the instances on which another has a higher mean.
    """
    ratios = results.trials.pivot_table("hypervolume_ratio", "instance", "setting", sort=False)
    letters = results.ranks().set_index("setting")["group"]
    cells = {setting: f"{ratio:.3f} {letters[setting]}" for setting, ratio in ratios.mean().items()}
    if "hybrid" in ratios:
        # The rounding keeps the error of adding floats from deciding between equal fronts.
        is_beaten = (ratios.max(axis="columns") - ratios["hybrid"]).round(9) > 0
        cells["Where another beats hybrid"] = ", ".join(sorted(ratios.index[is_beaten])) or "nowhere"
    return cells
