"""Route maps."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from veabc.analysis.plots.labels import label_centres, line_ends
from veabc.problem.instance import Instance
from veabc.problem.solution import Routes

ROUTE_COLOURS = [to_hex(colormaps["tab20"](index)) for index in (*range(0, 20, 2), *range(1, 20, 2))]
MOST_NAMED, MOST_WITH_IDS, LONGEST_NAME = 60, 120, 34
MOST_ARROWS = 300


def stop_names(instance: Instance) -> list[str]:
    """Ids where names would be too many, and nothing where those would."""
    if instance.customers > MOST_WITH_IDS:
        return []
    ids = instance.ids or ["depot", *map(str, range(1, instance.customers + 1))]
    given = instance.place_names if instance.place_names and instance.customers <= MOST_NAMED else ids
    names = [" ".join((name or label).split()) for name, label in zip(given, ids, strict=True)]
    return [name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…" for name in names]


def draw_routes(panel: Any, instance: Instance, routes: Routes, title: str) -> None:
    coordinates = instance.flat_coordinates
    assert coordinates is not None
    lines = [coordinates[[0, *route, 0]] for route in routes]
    panel.add_collection(LineCollection(lines, colors=ROUTE_COLOURS, linewidths=0.8))
    panel.scatter(*coordinates[1:].T, s=min(6, 600 / len(coordinates)), color="#333333", linewidths=0, zorder=3)
    panel.scatter(*coordinates[0], s=25, marker="s", color="black", zorder=4)
    panel.set(title=title, aspect="equal")
    panel.set_axis_off()


def draw_directions(panel: Any, instance: Instance, routes: Routes) -> None:
    """An arrowhead in the middle of each arc that is long enough for one, or of each route's longest."""
    coordinates = instance.flat_coordinates
    assert coordinates is not None
    shortest = 0.025 * np.ptp(coordinates, axis=0).max()
    for index, route in enumerate(routes):
        corners = coordinates[[0, *route, 0]]
        steps = np.diff(corners, axis=0)
        lengths = np.hypot(*steps.T)
        shown = (lengths > shortest) & (instance.customers <= MOST_ARROWS) | (lengths == lengths.max()) & (lengths > 0)
        # Not quite the middle, so that the two ways of one road can be told apart.
        places, headings = (corners[:-1] + 0.58 * steps)[shown], steps[shown] / lengths[shown, None]
        head = {"width": 0.02, "headwidth": 4, "headlength": 5, "headaxislength": 4, "scale": 10, "pivot": "mid"}
        colour = ROUTE_COLOURS[index % len(ROUTE_COLOURS)]
        if shown.any():
            panel.quiver(
                *places.T, *headings.T, color=colour, angles="xy", units="inches", scale_units="inches", **head
            )


def name_stops(figure: Figure, panel: Any, instance: Instance, size: float, all_or_none: bool = False) -> int:
    """Last of all, as it fixes the figure's layout. Returns how many names found no room."""
    coordinates, names = instance.flat_coordinates, stop_names(instance)
    if not names:
        return 0
    if isinstance(figure.get_layout_engine(), ConstrainedLayoutEngine):
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
    halo = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.3}
    texts = [panel.text(0, 0, name, size=size, ha="center", va="center", bbox=halo, zorder=6) for name in names]
    widths, height = np.array([text.get_window_extent().width for text in texts]), 1.2 * size * figure.dpi / 72
    stops, to_data = panel.transData.transform(coordinates), panel.transData.inverted().transform
    centres = label_centres(stops, widths, height, panel.get_window_extent().get_points())
    if all_or_none and np.isnan(centres).any():
        centres[:] = np.nan
    for text, centre in zip(texts, centres, strict=True):
        text.remove() if np.isnan(centre[0]) else text.set_position(to_data(centre))
    ends = line_ends(stops, centres, widths, height)
    lines = [to_data([stop, end]) for stop, end in zip(stops, ends, strict=True) if not np.isnan(end[0])]
    panel.add_collection(LineCollection(lines, colors="#555555", linewidths=0.35), autolim=False)
    return int(np.isnan(centres[:, 0]).sum())
