"""The table of docs/benchmarks.md that compares whole Pareto fronts with `hybrid`'s, and the README's figure of one.

`python experiments/rebuild.py --figures` makes both, from the results of two_objectives.py and five_objectives.py.
"""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

import veabc
from experiments.common.publishing import PUBLISHED, markdown
from veabc.analysis.plots.style import COLOURS, panels, styled

LEGRAND = "legrand (unchecked)"
# Rows follow the order of these labels.
LABELS = {"hybrid": "**hybrid**", "pyvrp_ladder": "PyVRP's sweep", LEGRAND: "Legrand and others", "paper": "paper"}
# Each comparison's title maps to its study and its experiment. Experiments that a + joins are loaded together.
COMPARISONS = {
    "distance, waiting": ("two-objectives", "waiting"),
    "the same, where published": ("two-objectives", "waiting+legrand"),
    "distance, makespan": ("two-objectives", "makespan"),
    "all five": ("five-objectives", "five"),
}
# A smaller difference between two hypervolume ratios is floating-point error.
TOLERANCE = 1e-9
PLOTTED_INSTANCE = "R201"


def front_standings() -> dict[str, str]:
    """Return the Markdown table "objectives", which has a row for each solver in each comparison."""
    headings = ["Objectives", "Solver", "Hypervolume ratio", "IGD+", "Points"]
    headings += ["Its ratio is higher", "equal", "lower", "Where it beats hybrid"]
    return {"objectives": markdown(headings, [row for title in COMPARISONS for row in _rows(title)])}


def _rows(title: str) -> Iterator[list[object]]:
    """Yield a row for each solver of one comparison, over those instances for which all its solvers have results."""
    study, name = COMPARISONS[title]
    trials = veabc.load_results(PUBLISHED / study, name.split("+")).trials
    by_instance = trials.pivot_table(["hypervolume_ratio", "igd_plus", "front_size"], "instance", "solver").dropna()
    ratios = by_instance["hypervolume_ratio"]
    link = f"[{title}](../results/published/{study}/{name}/tables.md)"
    for solver in sorted(ratios, key=list(LABELS).index):
        means = by_instance.xs(solver, axis=1, level="solver").mean()
        cells = [f"{means['hypervolume_ratio']:.3f}", f"{means['igd_plus']:.3f}", f"{means['front_size']:.0f}"]
        if solver == "hybrid":
            yield [f"{link}: {len(by_instance)}", LABELS[solver], *cells, "", "", "", ""]
        else:
            yield ["", LABELS[solver], *cells, *_wins_ties_and_losses(ratios[solver] - ratios["hybrid"])]


def _wins_ties_and_losses(lead: pd.Series) -> list[object]:
    """Count the instances on which a solver's lead over hybrid is positive, zero and negative, and name its wins."""
    wins = lead.index[lead > TOLERANCE]
    return [len(wins), (lead.abs() <= TOLERANCE).sum(), (lead < -TOLERANCE).sum(), ", ".join(wins)]


@styled
def dense_front() -> Figure:
    """Plot one of hybrid's fronts of distance and waiting, together with the published front of the same instance."""
    points = veabc.load_results(PUBLISHED / "two-objectives", ["waiting", "legrand"]).fronts
    points = points[(points["instance"] == PLOTTED_INSTANCE) & (points["seed"] <= 1)]
    series = [
        ("hybrid", "veabc's hybrid, one run of 10 s", {"marker": "o", "markersize": 2}),
        (LEGRAND, "Legrand and others, pooled from many runs", {"marker": "+", "markersize": 4}),
    ]
    figure, (panel,) = panels(1, height=2.6)
    for (solver, description, marker), colour in zip(series, COLOURS, strict=False):
        front = points[points["solver"] == solver]
        label = f"{description}: {len(front)} points"
        panel.plot(front["distance"], front["waiting"], label=label, color=colour, linestyle="", **marker)
    panel.set(title=f"{PLOTTED_INSTANCE}, 100 customers", xlabel="distance", ylabel="waiting")
    panel.legend()
    return figure
