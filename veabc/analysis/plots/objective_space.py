"""The Pareto fronts of one instance in objective space: a plane for two objectives, and else parallel coordinates."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import moocore
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from veabc.analysis.measures.reference_fronts import ReferenceFront
from veabc.analysis.plots.style import COLOURS, MARKERS, line_style
from veabc.problem.benchmarks.shipped_fronts import KnownFront
from veabc.problem.objectives.built_in import is_count
from veabc.problem.objectives.names import objective_headings
from veabc.problem.objectives.pareto import spread_rows

# Parallel coordinates show at most this many solutions of each setting.
MOST_LINES = 60
# A front with more points than this gets small markers, and a median attainment surface only a few.
MOST_MARKED = 30
# The bands of more settings than this would cover one another, so they are left out.
MOST_BANDS = 4
# Each setting has a front for each of its seeds, as an array with a column for each objective.
FrontsBySetting = Mapping[str, Sequence[np.ndarray]]


class AttainmentSurfaces(NamedTuple):
    """The best points that are matched or beaten by at least one seed, by half of the seeds, and by all of them."""

    best: np.ndarray
    median: np.ndarray
    worst: np.ndarray


def draw_fronts(
    panel: Any, objectives: Sequence[str], fronts: FrontsBySetting, reference: ReferenceFront | KnownFront
) -> dict[str, Any]:
    """Draw the fronts of one instance, and return the legend handles. Settings are coloured in the order given."""
    if len(objectives) == 2:
        return _draw_plane(panel, objectives, fronts, reference)
    return _draw_parallel_coordinates(panel, objectives, fronts)


def attainment_surfaces(fronts: Sequence[np.ndarray]) -> AttainmentSurfaces:
    """Return three levels of the empirical attainment function of several seeds' fronts of two objectives.

    A seed with an empty front counts as one that attains nothing.
    """
    found = [front for front in fronts if len(front)]
    if not found:
        empty = np.zeros((0, 2))
        return AttainmentSurfaces(empty, empty, empty)
    seed_of_point = np.repeat(np.arange(len(found)), list(map(len, found)))
    # moocore's third column is the percentage of these fronts that attain the point.
    levels = moocore.eaf(np.vstack(found), seed_of_point)
    attained_by = np.rint(levels[:, 2] * len(found) / 100)
    seed_counts = (1, (len(fronts) + 1) // 2, len(fronts))
    return AttainmentSurfaces(*(levels[attained_by == count, :2] for count in seed_counts))


def _draw_plane(
    panel: Any, objectives: Sequence[str], fronts: FrontsBySetting, reference: ReferenceFront | KnownFront
) -> dict[str, Any]:
    """Draw a single seed's front as dots, and those of several seeds as their median surface within a band."""
    all_points = np.vstack([reference.points, *(front for seeds in fronts.values() for front in seeds)])
    corner = all_points.max(axis=0, initial=-np.inf)
    handles = {}
    for index, (setting, seeds) in enumerate(fronts.items()):
        best, median, worst = attainment_surfaces(seeds)
        colour = COLOURS[index]
        dot_style = {"color": colour, "marker": MARKERS[index], "linewidths": 0}
        if len(seeds) == 1:
            handles[setting] = panel.scatter(*best.T, s=16 if len(best) <= MOST_MARKED else 5, zorder=3, **dot_style)
        elif len(best):
            if sum(len(of_setting) > 1 for of_setting in fronts.values()) <= MOST_BANDS:
                upper_edge = _staircase(worst, corner)[::-1] if len(worst) else corner
                band = np.vstack([_staircase(best, corner), upper_edge])
                panel.fill(*band.T, color=colour, alpha=0.2, linewidth=0)
            # Every second vertex of a staircase is a point of its front.
            marked = (1, 2) if len(median) <= MOST_MARKED else (0.02 * index, 0.25)
            line = _staircase(median, corner)
            style = line_style(index) | {"linewidth": 1, "markersize": 3, "markevery": marked if len(line) else None}
            (handles[setting],) = panel.plot(*line.T, **style)
    if len(reference.points):
        line = _staircase(reference.points, corner)
        (handles[reference.label],) = panel.plot(*line.T, color="black", linewidth=0.6, zorder=1)
    for axis, (name, heading) in zip((panel.xaxis, panel.yaxis), objective_headings(objectives).items(), strict=True):
        axis.set_label_text(heading)
        axis.set_major_locator(MaxNLocator(5, integer=is_count(name), min_n_ticks=1))
    return handles


def _staircase(front: np.ndarray, corner: np.ndarray) -> np.ndarray:
    """Return the boundary of the region that a sorted front dominates, cut off at an upper right corner."""
    if not len(front):
        return front
    return np.column_stack([[*front[:, 0].repeat(2), corner[0]], [corner[1], *front[:, 1].repeat(2)]])


def _draw_parallel_coordinates(panel: Any, objectives: Sequence[str], fronts: FrontsBySetting) -> dict[str, Any]:
    """Draw a line for each of some well-spread points of each setting's first seed. With one objective it is a dot."""
    first_fronts = {setting: seeds[0] for setting, seeds in fronts.items() if seeds}
    all_points = np.vstack(list(first_fronts.values()))
    positions = np.arange(len(objectives))
    if len(all_points):
        low, high = all_points.min(axis=0), all_points.max(axis=0)
    else:
        low = high = np.zeros(len(objectives))
    handles = {}
    for setting, front in first_fronts.items():
        style: dict[str, Any] = line_style(list(fronts).index(setting)) | {"linestyle": "-"}
        heights = (front[spread_rows(front, MOST_LINES)] - low) / np.where(high > low, high - low, 1)
        lines = [np.column_stack([positions, of_point]) for of_point in heights]
        panel.add_collection(LineCollection(lines, colors=style["color"], linewidths=0.6, alpha=0.5))
        panel.plot(np.tile(positions, len(heights)), heights.ravel(), markersize=2, **style | {"linestyle": ""})
        handles[setting] = Line2D([], [], **style)
    for position, name in enumerate(objectives):
        panel.axvline(position, 0.1, 0.9, color="#555555", linewidth=0.6)
        for value, height, alignment in ((low[position], -0.02, "top"), (high[position], 1.02, "bottom")):
            label = f"{value:.0f}" if is_count(name) or abs(value) >= 10_000 else f"{value:.5g}"
            panel.text(position, height, label, ha="center", va=alignment, size=7)
    panel.set(xlim=(-0.35, len(objectives) - 0.65), ylim=(-0.125, 1.125), yticks=[])
    panel.set_xticks(positions, objective_headings(objectives).values())
    panel.tick_params(length=0)
    panel.spines[:].set_visible(False)
    return handles
