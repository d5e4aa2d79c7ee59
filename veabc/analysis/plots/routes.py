"""Route maps."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from veabc.analysis.plots.style import COLOURS, panels
from veabc.problem.instance import Instance
from veabc.problem.solution import Routes, Solution
from veabc.wording import counted

ROUTE_COLOURS = [to_hex(colormaps["tab20"](index)) for index in (*range(0, 20, 2), *range(1, 20, 2))]
MOST_MAPS = 5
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


def solution_figure(
    instance: Instance, front: Sequence[Solution], reference: Sequence[tuple[float, float]], answer: Solution | None
) -> Figure:
    """The front, and the routes of a few points spread along it, as far as the answer if there is one."""
    last = len(front) - 1 if answer is None else front.index(answer)
    picks = np.unique(np.linspace(0, last, MOST_MAPS).round().astype(int))
    mapped = [] if instance.coordinates is None or not front[0].routes else [front[index] for index in picks]
    figure, (overview, *maps) = panels(1 + len(mapped), height=2.6, columns=2 if len(mapped) in (1, 3) else 3)
    overview.plot([point.vehicles for point in front], [point.distance for point in front], "o-", color=COLOURS[0])
    if reference:
        star = {"marker": "*", "facecolors": "none", "edgecolors": "black"}
        overview.scatter(*np.transpose(reference), s=110, label="best known", **star)
    if answer:
        label = f"answer for a fleet of {instance.fleet}"
        overview.scatter(answer.vehicles, answer.distance, s=60, color=COLOURS[1], zorder=3, label=label)
    if reference or answer:
        overview.legend(frameon=True)
    overview.set(title=f"{instance.name} ({instance.rounding})", xlabel="vehicles", ylabel="distance")
    overview.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    for panel, point in zip(maps, mapped, strict=True):
        title = "Answer: " * (point is answer) + f"{counted(point.vehicles, 'vehicle')}, {point.distance:.1f}"
        draw_routes(panel, instance, point.routes, title)
    return figure
