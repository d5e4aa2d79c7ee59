"""Fronts of many instances: relative to their reference solutions, so that all fit, or else a few in full."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from veabc.analysis.fairness import with_panels
from veabc.analysis.measures.gaps import gap
from veabc.analysis.measures.reference_fronts import ReferenceFronts, key_of
from veabc.analysis.measures.references import BEST_FOUND, OWN
from veabc.analysis.measures.same_problem import PROBLEM, variants
from veabc.analysis.plots.objective_space import MOST_LINES, draw_fronts
from veabc.analysis.plots.style import COLOURS, MARKERS, Plot, add_legend, panels
from veabc.problem.benchmarks.catalogue import family_of
from veabc.problem.objectives.names import in_words

MOST_INSTANCES = 6
_ORIGINS = {BEST_FOUND: ("shortest tour found", "s", 40), OWN: ("your own figure", "D", 30)}


def front_plots(trials: pd.DataFrame, points: pd.DataFrame, settings: Sequence[str]) -> Iterator[Plot]:
    columns = ["trial_id", "setting", "panel", "benchmark", "reference", "best_vehicles", "best_distance"]
    rows = with_panels(trials)[columns].dropna(subset="best_distance").merge(points, on="trial_id")
    rows = rows.assign(
        extra=rows["vehicles"] - rows["best_vehicles"],
        gap=gap(rows["distance"], rows["best_distance"]),
        family=rows["benchmark"].map(family_of),
    )
    for title, of_size in rows.groupby("panel", sort=False):
        families = list(of_size.groupby("family"))
        figure, axes = panels(len(families), height=1.9 if len(families) > 1 else 3)
        handles, origins = {}, {}
        for panel, (family, members) in zip(axes, families, strict=True):
            for setting, own in members.groupby("setting", sort=False):
                index = settings.index(setting)
                lines = [front[["extra", "gap"]].to_numpy() for _, front in own.groupby("trial_id")]
                panel.add_collection(LineCollection(lines, colors=COLOURS[index], linewidths=0.6, alpha=0.5))
                handles[setting] = panel.scatter(
                    own["extra"], own["gap"], s=9, color=COLOURS[index], marker=MARKERS[index], alpha=0.7, linewidths=0
                )
            # Only published figures get a star.
            for name in members["reference"].unique():
                label, marker, size = _ORIGINS.get(name, ("best known", "*", 90))
                style = {"facecolors": "none", "edgecolors": "black", "linewidths": 0.7, "zorder": 3}
                origins[label] = panel.scatter([0], [0], s=size, marker=marker, **style)
            panel.set(title=family, xlim=(min(-1, members["extra"].min()) - 0.3, max(1, members["extra"].max()) + 0.3))
            top = max(1, members["gap"].max())
            panel.set_ylim(min(0, members["gap"].min()) - 0.07 * top, 1.07 * top)
            panel.xaxis.set_major_locator(MaxNLocator(integer=True))
        for panel in axes[::3]:
            panel.set_ylabel("gap (%)")
        for panel in axes[-3:]:
            panel.set_xlabel("vehicles beyond the reference")
        add_legend(figure, handles | origins)
        caption = f"Fronts at {title}: a line for each instance, from its first seed."
        yield Plot("-".join(["fronts", *re.findall(r"\w+", title.replace(" customers", ""))]), caption, figure)


def whole_front_plots(
    trials: pd.DataFrame, points: pd.DataFrame, references: ReferenceFronts, settings: Sequence[str]
) -> Iterator[Plot]:
    """For each choice of objectives, the instances with the longest reference fronts, of as many families as can be."""
    rows_of, trials = points.groupby("trial_id").indices, trials.sort_values("seed", kind="stable")
    for number, (text, of_kind) in enumerate(trials.assign(variant=variants(trials)).groupby("objectives"), start=1):
        objectives, problems = text.split(","), of_kind.drop_duplicates(PROBLEM)
        values, is_plane = points[objectives].to_numpy(float), len(objectives) == 2
        problems = problems.assign(length=[len(references[key_of(row)].points) for row in problems.itertuples()])
        problems = problems.sort_values("length", ascending=False, kind="stable").query("length > 0")
        turn = problems.groupby(problems["benchmark"].map(family_of)).cumcount()
        if not len(shown := problems.loc[turn.sort_values(kind="stable").index[:MOST_INSTANCES]].sort_values(PROBLEM)):
            continue
        figure, axes = panels(len(shown), columns=3 if is_plane else 2)
        handles: dict[str, Any] = {}
        for panel, problem in zip(axes, shown.itertuples(), strict=True):
            own = of_kind[(of_kind[PROBLEM] == shown.loc[problem.Index, PROBLEM]).all(axis=1)]
            ids = {setting: own.loc[own["setting"] == setting, "trial_id"] for setting in settings}
            fronts = {setting: [values[rows_of.get(trial, [])] for trial in ids[setting]] for setting in settings}
            handles |= draw_fronts(panel, objectives, fronts, references[key_of(problem)])
            panel.set_title(f"{problem.instance}, {problem.customers} customers\n{problem.variant}".strip())
        add_legend(figure, handles)
        caption = f"Fronts of {in_words(objectives)}"
        caption += (
            f", for {len(shown)} of {len(problems)} instances with long ones." if len(problems) > len(shown) else "."
        )
        if not is_plane:
            caption += f" A line is one of up to {MOST_LINES} well-spread points of the first seed; lower is better."
        elif of_kind.groupby([*PROBLEM, "setting"]).size().max() > 1:
            caption += " A line is what half of the seeds attain, and its band runs from what one does to what all do."
        yield Plot("fronts" + f"-{number}" * (number > 1), caption, figure)
