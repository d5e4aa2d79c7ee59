"""Route maps."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from veabc.analysis.plots.objective_space import Fronts, draw_fronts
from veabc.analysis.plots.style import COLOURS, add_legend, panels
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.objectives.fronts import spread_rows
from veabc.problem.objectives.names import Objectives, headings
from veabc.problem.solution import Routes, Solution, as_points, values_of
from veabc.wording import counted

ROUTE_COLOURS = [to_hex(colormaps["tab20"](index)) for index in (*range(0, 20, 2), *range(1, 20, 2))]
MOST_MAPS, TITLE_WIDTH = 5, 34
MOST_NAMED_CUSTOMERS, LONGEST_NAME = 30, 18


def names_on_map(instance: Instance) -> list[str]:
    """Nothing where the map would be too crowded."""
    ids = instance.ids or ()
    names = [name or label for name, label in zip(instance.place_names or ids, ids, strict=True)]
    shortened = [name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…" for name in names]
    return shortened if instance.customers <= MOST_NAMED_CUSTOMERS else []


def draw_routes(panel: Any, instance: Instance, routes: Routes, title: str) -> None:
    coordinates = instance.flat_coordinates
    assert coordinates is not None
    for name, place in zip(names_on_map(instance), coordinates, strict=False):
        offset = {"xytext": (0, 3), "textcoords": "offset points"}
        panel.annotate(name, place, **offset, ha="center", fontsize=5.5, parse_math=False, zorder=5)
    lines = [coordinates[[0, *route, 0]] for route in routes]
    panel.add_collection(LineCollection(lines, colors=ROUTE_COLOURS, linewidths=0.8))
    panel.scatter(*coordinates[1:].T, s=min(6, 600 / len(coordinates)), color="#333333", linewidths=0, zorder=3)
    panel.scatter(*coordinates[0], s=25, marker="s", color="black", zorder=4)
    panel.set(title=title, aspect="equal")
    panel.set_axis_off()


class Picture(NamedTuple):
    """`trials` are those that a joint front was made of, and `reference` the best points known."""

    objectives: Objectives
    front: Sequence[Solution]
    reference: np.ndarray
    answer: Solution | None = None
    trials: Fronts | None = None


def solution_figure(instance: Instance, picture: Picture) -> Figure:
    """The front, and the routes of a few points spread along it, as far as the answer if there is one."""
    objectives, front, reference, answer, trials = picture
    eligible = front if answer is None or objectives != DEFAULT_OBJECTIVES else front[: front.index(answer) + 1]
    picks = [eligible[row] for row in spread_rows(as_points(eligible, objectives), MOST_MAPS)]
    picks[-1] = picks[-1] if answer is None or answer in picks else answer
    mapped = [] if instance.coordinates is None or not front[0].routes else picks
    figure, (overview, *maps) = panels(1 + len(mapped), height=2.6, columns=2 if len(mapped) in (1, 3) else 3)
    overview.set_title(f"{instance.name} ({instance.rounding})")
    if objectives == DEFAULT_OBJECTIVES:
        _draw_tours(overview, instance, picture)
    else:
        add_legend(
            figure, draw_fronts(overview, objectives, trials or {"front": [as_points(front, objectives)]}, reference)
        )
        overview.tick_params(axis="x", labelrotation=30 * (len(objectives) > 3))
    for panel, point in zip(maps, mapped, strict=True):
        draw_routes(panel, instance, point.routes, "Answer: " * (point is answer) + point_title(point, objectives))
    return figure


def point_title(point: Solution, objectives: Objectives) -> str:
    if objectives == DEFAULT_OBJECTIVES:
        return f"{counted(point.vehicles, 'vehicle')}, {point.distance:.1f}"
    values = zip(headings(objectives).values(), values_of(point, objectives), strict=True)
    # A space that does not break keeps each value with its name.
    return textwrap.fill(", ".join(f"{name}\u00a0{round(value, 1):g}" for name, value in values), TITLE_WIDTH)


def _draw_tours(panel: Any, instance: Instance, picture: Picture) -> None:
    _, front, reference, answer, _ = picture
    panel.plot([point.vehicles for point in front], [point.distance for point in front], "o-", color=COLOURS[0])
    if len(reference):
        panel.scatter(*reference.T, s=110, label="best known", marker="*", facecolors="none", edgecolors="black")
    if answer:
        label = f"answer for a fleet of {instance.fleet}"
        panel.scatter(answer.vehicles, answer.distance, s=60, color=COLOURS[1], zorder=3, label=label)
    if len(reference) or answer:
        panel.legend(frameon=True)
    panel.set(xlabel="vehicles", ylabel="distance")
    panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
