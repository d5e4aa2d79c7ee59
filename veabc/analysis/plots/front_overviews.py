"""The report's overviews of the Pareto fronts of many instances.

Fronts of vehicles and distance are drawn relative to each instance's reference solution, so that all instances of a
family share one panel. For other objectives, a few instances get a panel each.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from veabc.analysis.comparison.groups import with_panels
from veabc.analysis.measures.gaps import gap
from veabc.analysis.measures.reference_fronts import ReferenceFronts, problem_key
from veabc.analysis.measures.references import BEST_FOUND, OWN
from veabc.analysis.measures.same_problem import PROBLEM, variants
from veabc.analysis.plots.objective_space import MOST_BANDS, MOST_LINES, draw_fronts
from veabc.analysis.plots.style import (
    COLOURS,
    MARKERS,
    PAGE_INCHES,
    Plot,
    add_explanation,
    add_legend,
    numbered_name,
    panels,
    wrapped,
)
from veabc.problem.benchmarks.catalogue import family_of
from veabc.problem.objectives.names import objectives_in_words

MOST_INSTANCES = 6
# The label, marker and size of a reference solution depend on its source. Only published values get a star.
_PUBLISHED_MARKER = ("best known", "*", 90)
_UNPUBLISHED_MARKERS = {BEST_FOUND: ("shortest solution found", "s", 40), OWN: ("your best-known value", "D", 30)}


def relative_front_plots(trials: pd.DataFrame, points: pd.DataFrame, settings: Sequence[str]) -> Iterator[Plot]:
    """Yield a figure for each comparison group, with its fronts of vehicles and distance in a panel for each family.

    A point is drawn at its extra vehicles and its gap, both measured from its instance's reference solution.
    """
    columns = ["trial_id", "setting", "panel", "benchmark", "reference", "best_vehicles", "best_distance"]
    rows = with_panels(trials)[columns].dropna(subset="best_distance").merge(points, on="trial_id")
    rows = rows.assign(
        extra_vehicles=rows["vehicles"] - rows["best_vehicles"],
        gap=gap(rows["distance"], rows["best_distance"]),
        family=rows["benchmark"].map(family_of),
    )
    for title, group in rows.groupby("panel", sort=False):
        families = list(group.groupby("family"))
        figure, axes = panels(len(families), height=1.9 if len(families) > 1 else 3)
        setting_handles: dict[str, Any] = {}
        reference_handles: dict[str, Any] = {}
        for panel, (family, of_family) in zip(axes, families, strict=True):
            setting_handles |= _draw_relative_fronts(panel, of_family, settings)
            reference_handles |= _mark_reference_solution(panel, of_family["reference"].unique())
            panel.set_title(family)
        for panel in axes[::3]:
            panel.set_ylabel("gap (%)")
        for panel in axes[-3:]:
            panel.set_xlabel("vehicles beyond the reference")
        add_legend(figure, setting_handles | reference_handles)
        file_name = "-".join(["fronts", *re.findall(r"\w+", title.replace(" customers", ""))])
        add_explanation(
            figure,
            f"A line is the front of vehicles and distance on one instance of {title}, from the first seed. It is "
            "drawn relative to that instance's reference solution. Lower and further left is better.",
        )
        yield Plot(file_name, f"Pareto fronts of each family of instances, at {title}.", figure)


def instance_front_plots(
    trials: pd.DataFrame, points: pd.DataFrame, references: ReferenceFronts, settings: Sequence[str]
) -> Iterator[Plot]:
    """Yield a figure for each set of objectives, with the fronts of a few instances in a panel each."""
    rows_of_trial = points.groupby("trial_id").indices
    trials = trials.sort_values("seed", kind="stable")
    trials = trials.assign(variant=variants(trials))
    for number, (objectives_text, group) in enumerate(trials.groupby("objectives"), start=1):
        objectives = objectives_text.split(",")
        values = points[objectives].to_numpy(float)
        problems = _problems_by_front_size(group, references)
        shown = _first_of_each_family(problems)
        if shown.empty:
            continue
        columns = 3 if len(objectives) == 2 else 2
        figure, axes = panels(len(shown), columns=columns)
        handles: dict[str, Any] = {}
        for panel, problem in zip(axes, shown.itertuples(), strict=True):
            of_problem = group[(group[PROBLEM] == shown.loc[problem.Index, PROBLEM]).all(axis=1)]
            fronts = {}
            for setting in settings:
                trial_ids = of_problem.loc[of_problem["setting"] == setting, "trial_id"]
                fronts[setting] = [values[rows_of_trial.get(trial_id, [])] for trial_id in trial_ids]
            handles |= draw_fronts(panel, objectives, fronts, references[problem_key(problem)])
            title = ", ".join(filter(None, [problem.instance, f"{problem.customers} customers", problem.variant]))
            panel.set_title(wrapped(title, PAGE_INCHES / columns - 0.6, size=9))
        add_legend(figure, handles, fewest=1)
        seeds = group.groupby([*PROBLEM, "setting"]).size()
        with_several_seeds = seeds[seeds > 1].index.get_level_values("setting").nunique()
        add_explanation(figure, _explanation(objectives, len(shown), len(problems), with_several_seeds))
        yield Plot(numbered_name("fronts", number), f"Pareto fronts of {objectives_in_words(objectives)}.", figure)


def _draw_relative_fronts(panel: Any, points: pd.DataFrame, settings: Sequence[str]) -> dict[str, Any]:
    """Draw a line through the points of each trial, and return the settings' legend handles."""
    handles = {}
    for setting, of_setting in points.groupby("setting", sort=False):
        index = settings.index(setting)
        lines = [front[["extra_vehicles", "gap"]].to_numpy() for _, front in of_setting.groupby("trial_id")]
        panel.add_collection(LineCollection(lines, colors=COLOURS[index], linewidths=0.6, alpha=0.5))
        style = {"s": 9, "color": COLOURS[index], "marker": MARKERS[index], "alpha": 0.7, "linewidths": 0}
        handles[setting] = panel.scatter(of_setting["extra_vehicles"], of_setting["gap"], **style)
    panel.set_xlim(min(-1, points["extra_vehicles"].min()) - 0.3, max(1, points["extra_vehicles"].max()) + 0.3)
    top = max(1, points["gap"].max())
    panel.set_ylim(min(0, points["gap"].min()) - 0.07 * top, 1.07 * top)
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    return handles


def _mark_reference_solution(panel: Any, sources: Sequence[str]) -> dict[str, Any]:
    """Mark the origin once for each source of reference values, and return the legend handles."""
    handles = {}
    for source in sources:
        label, marker, size = _UNPUBLISHED_MARKERS.get(source, _PUBLISHED_MARKER)
        handles[label] = panel.scatter(
            [0], [0], s=size, marker=marker, facecolors="none", edgecolors="black", linewidths=0.7, zorder=3
        )
    return handles


def _problems_by_front_size(trials: pd.DataFrame, references: ReferenceFronts) -> pd.DataFrame:
    """Return a row for each problem whose reference front has points, with the largest front first."""
    problems = trials.drop_duplicates(PROBLEM)
    problems = problems.assign(
        reference_size=[len(references[problem_key(row)].points) for row in problems.itertuples()]
    )
    return problems.sort_values("reference_size", ascending=False, kind="stable").query("reference_size > 0")


def _first_of_each_family(problems: pd.DataFrame) -> pd.DataFrame:
    """Take the first problem of each family, then the second of each, and so on, until there are MOST_INSTANCES."""
    rank_in_family = problems.groupby(problems["benchmark"].map(family_of)).cumcount()
    chosen = rank_in_family.sort_values(kind="stable").index[:MOST_INSTANCES]
    return problems.loc[chosen].sort_values(PROBLEM)


def _explanation(objectives: Sequence[str], shown: int, total: int, settings_with_several_seeds: int) -> str:
    sentences = []
    if len(objectives) != 2:
        sentences.append(f"A line is one of up to {MOST_LINES} solutions that are spread over the first seed's front.")
    elif not settings_with_several_seeds:
        sentences.append("Each marker is one solution on a setting's Pareto front.")
    else:
        sentences.append("A coloured line is a setting's median attainment surface, which half of its runs reach.")
        if settings_with_several_seeds <= MOST_BANDS:
            sentences.append("Its band spans from what at least one run reaches to what all of them reach.")
    sentences.append("Lower is better.")
    if shown < total:
        sentences.append(f"Of the {total} instances, these have the largest reference fronts of their families.")
    return " ".join(sentences)
