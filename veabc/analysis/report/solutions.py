"""What the page's script needs of an instance to draw any of its solutions, as a map and as a timeline."""

import base64
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from veabc.analysis.plots.labels import label_centres, line_ends
from veabc.analysis.plots.routes import stop_names
from veabc.problem.instance import Instance
from veabc.problem.problem import LATEST

# As in page.html and solution.js.
MAP_SIDE, MAP_MARGIN, FONT_SIZE = 1000, 60, 21
# matplotlib's font is wider than those of browsers.
_NARROWER = 0.92


def solution_data(instance: Instance | None, tours: Sequence[np.ndarray]) -> dict[str, Any]:
    if instance is None:
        return {"places": None, "ids": None, "times": None}
    places, names = _on_map(instance.flat_coordinates), stop_names(instance)
    return {
        "places": places,
        "ids": instance.ids,
        "names": names,
        "labels": _labels(np.array(places), names) if places and names and instance.ids else [],
        "times": _times(instance, tours),
    }


def _times(instance: Instance, tours: Sequence[np.ndarray]) -> dict[str, Any]:
    """The script works each schedule out, as the times of all tours would take several times the room of the tours."""
    stops, opening = np.concatenate([[0], *tours]).astype(np.int64), instance.ready.item(0)
    arcs = np.unique(stops[:-1] * (instance.customers + 1) + stops[1:])
    travel = instance.problem().travel_time.ravel()[arcs].astype("<f4")
    columns = {"ready": instance.ready - opening, "due": instance.due - opening, "service": instance.service}
    return {
        **{name: [_short(time) for time in times.tolist()] for name, times in columns.items()},
        "travel": base64.b64encode(travel.tobytes()).decode(),
        "opening": opening + instance.epoch,
        "tick": instance.tick,
        "isClock": instance.clock is not None,
        "leavesLate": instance.departure == LATEST,
    }


def _short(time: float) -> float | None:
    return None if np.isinf(time) else int(time) if time.is_integer() else round(time, 6)


def _labels(places: np.ndarray, names: Sequence[str]) -> list[list[int]]:
    """For each name that finds room: its stop, its middle, its width, and where any line from the stop ends."""
    widths, height = np.array(list(map(_width_of, names))), 1.2 * FONT_SIZE
    centres = label_centres(places, widths, height, np.array([[-MAP_MARGIN] * 2, [MAP_SIDE + MAP_MARGIN] * 2]))
    rows = np.column_stack([np.arange(len(names)), centres, widths, line_ends(places, centres, widths, height)])
    return [row[~np.isnan(row)].round().astype(int).tolist() for row in rows if not np.isnan(row[1])]


@cache
def _width_of(name: str) -> float:
    return _NARROWER * text_to_path.get_text_width_height_descent(name, FontProperties(size=FONT_SIZE), False)[0]


def _on_map(coordinates: np.ndarray | None) -> list[list[int]] | None:
    """In true shape, centred on a square whose y runs down."""
    if coordinates is None:
        return None
    middle, extent = (coordinates.min(axis=0) + coordinates.max(axis=0)) / 2, np.ptp(coordinates, axis=0).max() or 1
    return (MAP_SIDE * (0.5 + (coordinates - middle) / extent * [1, -1])).round().astype(int).tolist()
