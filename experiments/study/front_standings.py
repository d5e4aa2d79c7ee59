"""Whole fronts on other objectives against hybrid's, as a table of docs/benchmarks.md and the README's picture."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

import veabc
from experiments.common.publishing import PUBLISHED, markdown
from veabc.analysis.plots.style import COLOURS, panels, styled

LEGRAND = "legrand (unchecked)"
NAMES = {"hybrid": "**hybrid**", "pyvrp_ladder": "PyVRP's ladder", LEGRAND: "Legrand and others", "paper": "paper"}
# The study and the experiment of each.
COMPARISONS = {
    "distance, waiting": ("two-objectives", "waiting"),
    "the same, where published": ("two-objectives", "waiting+legrand"),
    "distance, makespan": ("two-objectives", "makespan"),
    "all five": ("five-objectives", "five"),
}
# A smaller difference in the hypervolume ratio is an error of floating point.
NEAR = 1e-9
PICTURED = "R201"


def front_standings() -> dict[str, str]:
    headings = ["Objectives", "Solver", "Hypervolume ratio", "IGD+", "Points"]
    headings += ["Its ratio is higher", "equal", "lower", "Where it beats hybrid"]
    return {"objectives": markdown(headings, [row for title in COMPARISONS for row in _rows(title)])}


def _rows(title: str) -> Iterator[list[object]]:
    """On the instances that all its solvers have."""
    study, name = COMPARISONS[title]
    trials = veabc.load_results(PUBLISHED / study, name.split("+")).trials
    means = trials.pivot_table(["hypervolume_ratio", "igd_plus", "front_size"], "instance", "solver").dropna()
    ratios, label = means["hypervolume_ratio"], f"[{title}](../results/published/{study}/{name}/tables.md)"
    for solver in sorted(ratios, key=list(NAMES).index):
        own = means.xs(solver, axis=1, level="solver").mean()
        cells = [NAMES[solver], f"{own['hypervolume_ratio']:.3f}", f"{own['igd_plus']:.3f}", f"{own['front_size']:.0f}"]
        if solver == "hybrid":
            yield [f"{label}: {len(means)}", *cells, *[""] * 4]
        else:
            yield ["", *cells, *_counts(ratios[solver] - ratios["hybrid"])]


def _counts(lead: pd.Series) -> list[object]:
    wins = lead.index[lead > NEAR]
    return [len(wins), (lead.abs() <= NEAR).sum(), (lead < -NEAR).sum(), ", ".join(wins)]


@styled
def dense_front() -> Figure:
    points = veabc.load_results(PUBLISHED / "two-objectives", ["waiting", "legrand"]).fronts
    points = points[(points["instance"] == PICTURED) & (points["seed"] <= 1)]
    labels = {"hybrid": "veabc's hybrid, one run of 10 s", LEGRAND: "Legrand and others, pooled from many runs"}
    figure, (panel,) = panels(1, height=2.6)
    for (solver, label), colour, marker in zip(labels.items(), COLOURS, "o+", strict=False):
        own = points[points["solver"] == solver]
        style = {"color": colour, "marker": marker, "markersize": 2 if marker == "o" else 4, "linestyle": ""}
        panel.plot(own["distance"], own["waiting"], label=f"{label}: {len(own)} points", **style)
    panel.set(title=f"{PICTURED}, 100 customers", xlabel="distance", ylabel="waiting")
    panel.legend()
    return figure
