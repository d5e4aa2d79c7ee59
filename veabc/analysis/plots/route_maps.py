"""Maps of a solution's routes, with arrows for their directions and the names of their stops."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex

from veabc.analysis.plots.label_placement import label_points
from veabc.problem.instance import Instance
from veabc.problem.solution import Routes

# The ten dark colours of tab20 come first, and then its ten light ones.
ROUTE_COLOURS = [to_hex(colormaps["tab20"](index)) for index in (*range(0, 20, 2), *range(1, 20, 2))]
MOST_CUSTOMERS_WITH_NAMES = 60
MOST_CUSTOMERS_WITH_IDS = 120
MOST_CUSTOMERS_WITH_ALL_ARROWS = 300
LONGEST_NAME = 34
_ARROWHEAD = {"width": 0.02, "headwidth": 4, "headlength": 5, "headaxislength": 4, "scale": 10, "pivot": "mid"}


def stop_names(instance: Instance) -> list[str]:
    """Return a short label for the depot and each customer: its place name if there is room, and else its id.

    The list is empty if the instance has too many customers even for ids.
    """
    if instance.customers > MOST_CUSTOMERS_WITH_IDS:
        return []
    ids = instance.ids or ["depot", *map(str, range(1, instance.customers + 1))]
    given = instance.place_names if instance.place_names and instance.customers <= MOST_CUSTOMERS_WITH_NAMES else ids
    names = [" ".join((name or stop_id).split()) for name, stop_id in zip(given, ids, strict=True)]
    return [name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…" for name in names]


def draw_routes(panel: Any, instance: Instance, routes: Routes, title: str) -> None:
    """Draw the routes as lines, the customers as dots and the depot as a square. The instance needs coordinates."""
    coordinates = instance.flat_coordinates
    assert coordinates is not None
    lines = [coordinates[[0, *route, 0]] for route in routes]
    panel.add_collection(LineCollection(lines, colors=ROUTE_COLOURS, linewidths=0.8))
    panel.scatter(*coordinates[1:].T, s=min(6, 600 / len(coordinates)), color="#333333", linewidths=0, zorder=3)
    panel.scatter(*coordinates[0], s=25, marker="s", color="black", zorder=4)
    panel.set(title=title, aspect="equal")
    panel.set_axis_off()


def draw_directions(panel: Any, instance: Instance, routes: Routes) -> None:
    """Draw an arrowhead on each route's longest arc and, unless the instance is large, on every arc with room."""
    coordinates = instance.flat_coordinates
    assert coordinates is not None
    shortest_with_room = 0.025 * np.ptp(coordinates, axis=0).max()
    for index, route in enumerate(routes):
        stops = coordinates[[0, *route, 0]]
        arcs = np.diff(stops, axis=0)
        lengths = np.hypot(*arcs.T)
        has_arrow = (lengths == lengths.max()) & (lengths > 0)
        if instance.customers <= MOST_CUSTOMERS_WITH_ALL_ARROWS:
            has_arrow |= lengths > shortest_with_room
        if not has_arrow.any():
            continue
        # An arrowhead sits a little past the middle, so that the two directions of one road can be told apart.
        positions = (stops[:-1] + 0.58 * arcs)[has_arrow]
        directions = arcs[has_arrow] / lengths[has_arrow, None]
        colour = ROUTE_COLOURS[index % len(ROUTE_COLOURS)]
        panel.quiver(
            *positions.T, *directions.T, color=colour, angles="xy", units="inches", scale_units="inches", **_ARROWHEAD
        )


def label_stops(panel: Any, instance: Instance, font_size: float, all_or_none: bool = False) -> int:
    """Write the stops' names on a map, and return how many were left off for lack of room.

    Call this last, because it freezes the figure's layout. With `all_or_none`, no name is written unless all fit.
    """
    names = stop_names(instance)
    if not names or instance.flat_coordinates is None:
        return 0
    return label_points(panel, instance.flat_coordinates, names, font_size, all_or_none)
