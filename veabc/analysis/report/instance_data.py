"""The data of an instance that the report's scripts need to draw any solution as a map and as a timeline."""

from typing import Any

import numpy as np

from veabc.problem.instance import Instance
from veabc.problem.problem import LATEST

# The map's coordinates run from 0 to this value. map.js has the same constant.
MAP_SIDE = 1000


def instance_data(instance: Instance, stops: np.ndarray) -> dict[str, Any]:
    """Return the instance's map coordinates, ids, place names and times.

    `stops` are the customers of all its solutions in the page, with a 0 after each route.
    """
    return {
        "coordinates": _map_coordinates(instance.flat_coordinates),
        "ids": instance.ids,
        "placeNames": instance.place_names,
        "fleet": instance.fleet,
        "times": _times(instance, stops),
    }


def _times(instance: Instance, stops: np.ndarray) -> dict[str, Any]:
    """Return what the script needs to compute a schedule. Time windows count from the depot's opening.

    The page holds no schedules, because they would take several times the room of the routes. `travel` has the travel
    times of only those arcs that some solution uses, sorted by their origin and then by their destination.
    """
    path = np.append(0, stops).astype(np.int64)
    travel_time = instance.problem().travel_time
    is_used = np.zeros(travel_time.shape, dtype=bool)
    is_used[path[:-1], path[1:]] = True
    opening = instance.ready.item(0)
    columns = {
        "ready": instance.ready - opening,
        "due": instance.due - opening,
        "service": instance.service,
        "travel": travel_time[is_used],
    }
    return {
        **{
            name: [_json_time(time) for time in times.astype(float).round(6).tolist()]
            for name, times in columns.items()
        },
        "opening": opening + instance.epoch,
        "tick": instance.tick,
        "isClock": instance.clock is not None,
        "delaysDeparture": instance.departure == LATEST,
    }


def _json_time(time: float) -> float | None:
    """Return None for an infinite time, which JSON cannot hold."""
    return None if time == np.inf else time


def _map_coordinates(coordinates: np.ndarray | None) -> list[list[float]] | None:
    """Scale the coordinates, without distortion, into the centre of the map's square."""
    if coordinates is None:
        return None
    middle = (coordinates.min(axis=0) + coordinates.max(axis=0)) / 2
    extent = np.ptp(coordinates, axis=0).max() or 1
    return (MAP_SIDE * (0.5 + (coordinates - middle) / extent)).round(2).tolist()
