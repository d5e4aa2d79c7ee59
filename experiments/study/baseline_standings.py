"""The tables of docs/benchmarks.md that rank the solvers of the baselines' study on each pair of objectives.

`python experiments/rebuild.py` makes them, from the results that baselines.py has stored.
"""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

import veabc
from experiments.common.publishing import markdown

# These are the solvers' names in print.
LABELS = {"nsga2": "NSGA-II", "nsga3": "NSGA-III", "moead": "MOEA/D", "spea2": "SPEA2"}


def baseline_standings(folder: Path, experiments: Sequence[str]) -> dict[str, str]:
    """Return a Markdown table for each kind of budget. An experiment's name has the form BUDGET-OBJECTIVE."""
    columns: dict[str, dict[str, pd.Series]] = {}
    for name in experiments:
        budget, objective = name.split("-")
        heading = f"[Distance and {objective}](../results/published/{folder.name}/{name}/tables.md)"
        columns.setdefault(budget, {})[heading] = _cells(veabc.load_results(folder, name))
    tables = {budget: pd.DataFrame(cells).rename(index=LABELS) for budget, cells in columns.items()}
    return {budget: markdown(["Solver", *table], list(table.itertuples())) for budget, table in tables.items()}


def _cells(results: veabc.Results) -> pd.Series:
    """Return each solver's mean hypervolume ratio, with the letters of those from which it cannot be told apart."""
    ratios = results.trials.groupby("setting", sort=False)["hypervolume_ratio"].mean()
    letters = results.ranks().set_index("setting")["group"]
    return pd.Series({setting: f"{ratio:.3f} {letters[setting]}" for setting, ratio in ratios.items()})
