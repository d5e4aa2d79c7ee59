"""The data of an instance that the report's solution.js needs to draw any solution as a map and as a timeline."""

import base64
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from veabc.analysis.plots.label_placement import label_centres, leader_ends
from veabc.analysis.plots.route_maps import stop_names
from veabc.problem.instance import Instance
from veabc.problem.problem import LATEST

# These must agree with the map's viewBox in page.html, and with its font size in solution.js.
MAP_SIDE = 1000
MAP_MARGIN = 60
FONT_SIZE = 21
# Names are measured in matplotlib's font, and the fonts of browsers are narrower by about this factor.
_BROWSER_FONT_WIDTH = 0.92


def instance_data(instance: Instance | None, solutions: Sequence[np.ndarray]) -> dict[str, Any]:
    """Return the stops' map coordinates, ids, names, labels and times. Without an instance, nothing can be drawn.

    `solutions` are those in the page, each as an array of customers with a 0 after each route.
    """
    if instance is None:
        return {"coordinates": None, "ids": None, "times": None}
    coordinates = _map_coordinates(instance.flat_coordinates)
    names = stop_names(instance)
    return {
        "coordinates": coordinates,
        "ids": instance.ids,
        "names": names,
        "labels": _labels(np.array(coordinates), names) if coordinates and names and instance.ids else [],
        "times": _times(instance, solutions),
    }


def _times(instance: Instance, solutions: Sequence[np.ndarray]) -> dict[str, Any]:
    """Return what the script needs to compute a schedule. Time windows count from the depot's opening.

    The page holds no schedules, because they would take several times the room of the routes. `travel` has the travel
    times of only those arcs that some solution uses, sorted by their origin and then by their destination.
    """
    stops = np.concatenate([[0], *solutions]).astype(np.int64)
    used_arcs = np.unique(stops[:-1] * (instance.customers + 1) + stops[1:])
    travel = instance.problem().travel_time.ravel()[used_arcs].astype("<f4")
    opening = instance.ready.item(0)
    columns = {"ready": instance.ready - opening, "due": instance.due - opening, "service": instance.service}
    return {
        **{name: [_json_time(time) for time in times.tolist()] for name, times in columns.items()},
        "travel": base64.b64encode(travel.tobytes()).decode(),
        "opening": opening + instance.epoch,
        "tick": instance.tick,
        "isClock": instance.clock is not None,
        "delaysDeparture": instance.departure == LATEST,
    }


def _json_time(time: float) -> float | None:
    """Return a time with few digits. JSON has no infinity, so that becomes None."""
    if np.isinf(time):
        return None
    return int(time) if time.is_integer() else round(time, 6)


def _labels(coordinates: np.ndarray, names: Sequence[str]) -> list[list[int]]:
    """Return [stop, x, y, width] for each name that finds room, followed by the end of any leader line."""
    widths = np.array([_text_width(name) for name in names])
    height = 1.2 * FONT_SIZE
    frame = np.array([[-MAP_MARGIN, -MAP_MARGIN], [MAP_SIDE + MAP_MARGIN, MAP_SIDE + MAP_MARGIN]])
    centres = label_centres(coordinates, widths, height, frame)
    rows = np.column_stack([np.arange(len(names)), centres, widths, leader_ends(coordinates, centres, widths, height)])
    placed = rows[~np.isnan(centres[:, 0])]
    return [row[~np.isnan(row)].round().astype(int).tolist() for row in placed]


@cache
def _text_width(text: str) -> float:
    width, _, _ = text_to_path.get_text_width_height_descent(text, FontProperties(size=FONT_SIZE), ismath=False)
    return _BROWSER_FONT_WIDTH * width


def _map_coordinates(coordinates: np.ndarray | None) -> list[list[int]] | None:
    """Scale the coordinates, without distortion, into the centre of a square whose y axis points down as in SVG."""
    if coordinates is None:
        return None
    middle = (coordinates.min(axis=0) + coordinates.max(axis=0)) / 2
    extent = np.ptp(coordinates, axis=0).max() or 1
    return (MAP_SIDE * (0.5 + (coordinates - middle) / extent * [1, -1])).round().astype(int).tolist()
