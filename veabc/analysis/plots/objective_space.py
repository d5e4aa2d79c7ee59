"""The fronts of one instance on any objectives: in a plane for two, and as parallel coordinates for more."""

from collections.abc import Mapping, Sequence
from typing import Any

import moocore
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from veabc.analysis.measures.reference_fronts import ReferenceFront
from veabc.analysis.plots.style import COLOURS, DASHES, MARKERS
from veabc.problem.benchmarks.shipped_fronts import KnownFront
from veabc.problem.objectives.built_in import is_count
from veabc.problem.objectives.names import headings
from veabc.problem.objectives.pareto import spread_rows

MOST_LINES, MOST_MARKED = 60, 30
# For each setting, a front for each of its seeds.
Fronts = Mapping[str, Sequence[np.ndarray]]


def draw_fronts(
    panel: Any, objectives: Sequence[str], fronts: Fronts, reference: ReferenceFront | KnownFront
) -> dict[str, Any]:
    """Returns the handles for a legend. Settings have their colours by their order."""
    if len(objectives) == 2:
        return _draw_plane(panel, objectives, fronts, reference)
    return _draw_parallel(panel, objectives, fronts)


def attainment(fronts: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Of two objectives: the points that one seed matches at least, that half of them do, and that all do."""
    found = [front for front in fronts if len(front)]
    if not found:
        return [np.zeros((0, 2))] * 3
    curves = moocore.eaf(np.vstack(found), np.repeat(np.arange(len(found)), list(map(len, found))))
    matched_by = np.rint(curves[:, 2] * len(found) / 100)
    return [curves[matched_by == seeds, :2] for seeds in (1, (len(fronts) + 1) // 2, len(fronts))]


def _draw_plane(
    panel: Any, objectives: Sequence[str], fronts: Fronts, reference: ReferenceFront | KnownFront
) -> dict[str, Any]:
    known = reference.points
    handles, everything = {}, np.vstack([known, *(front for own in fronts.values() for front in own)])
    far = everything.max(axis=0, initial=-np.inf)
    for index, (setting, seeds) in enumerate(fronts.items()):
        best, median, worst = attainment(seeds)
        style = {"color": COLOURS[index], "marker": MARKERS[index]}
        if len(seeds) == 1:
            size = 16 if len(best) <= MOST_MARKED else 5
            handles[setting] = panel.scatter(*best.T, s=size, linewidths=0, zorder=3, **style)
        elif len(best):
            outline = np.vstack([_stairs(best, far), _stairs(worst, far)[::-1] if len(worst) else far])
            panel.fill(*outline.T, color=COLOURS[index], alpha=0.2, linewidth=0)
            line = _stairs(median, far).T
            (handles[setting],) = panel.plot(*line, color=COLOURS[index], linestyle=DASHES[index % len(DASHES)])
            panel.scatter(*median[: MOST_MARKED * (len(median) <= MOST_MARKED)].T, s=10, linewidths=0, **style)
    if len(known):
        (handles[reference.label],) = panel.plot(*_stairs(known, far).T, color="black", linewidth=0.6, zorder=1)
    for axis, (name, heading) in zip((panel.xaxis, panel.yaxis), headings(objectives).items(), strict=True):
        axis.set_label_text(heading)
        axis.set_major_locator(MaxNLocator(5, integer=is_count(name), min_n_ticks=1))
    return handles


def _stairs(front: np.ndarray, far: np.ndarray) -> np.ndarray:
    """The edge of what a sorted front dominates, as far as a corner."""
    if not len(front):
        return front
    return np.column_stack([[*front[:, 0].repeat(2), far[0]], [far[1], *front[:, 1].repeat(2)]])


def _draw_parallel(panel: Any, objectives: Sequence[str], fronts: Fronts) -> dict[str, Any]:
    """A line for each of some well-spread points of a setting's first seed, or a dot if there is one objective."""
    firsts = {setting: seeds[0] for setting, seeds in fronts.items() if seeds}
    everything, handles, places = np.vstack(list(firsts.values())), {}, np.arange(len(objectives))
    low, high = (everything.min(axis=0), everything.max(axis=0)) if len(everything) else (0 * places, 0 * places)
    for setting, front in firsts.items():
        heights = (front[spread_rows(front, MOST_LINES)] - low) / np.where(high > low, high - low, 1)
        colour, lines = COLOURS[list(fronts).index(setting)], [np.column_stack([places, own]) for own in heights]
        panel.add_collection(LineCollection(lines, colors=colour, linewidths=0.6, alpha=0.5))
        panel.plot(np.tile(places, len(heights)), heights.ravel(), ".", color=colour, markersize=2)
        handles[setting] = Line2D([], [], color=colour)
    for place, name in enumerate(objectives):
        panel.axvline(place, 0.1, 0.9, color="#555555", linewidth=0.6)
        for value, height, side in ((low[place], -0.02, "top"), (high[place], 1.02, "bottom")):
            label = f"{value:.0f}" if is_count(name) or abs(value) >= 10_000 else f"{value:.5g}"
            panel.text(place, height, label, ha="center", va=side, size=7)
    panel.set(xlim=(-0.35, len(objectives) - 0.65), ylim=(-0.125, 1.125), yticks=[])
    panel.set_xticks(places, headings(objectives).values())
    panel.tick_params(length=0)
    panel.spines[:].set_visible(False)
    return handles
