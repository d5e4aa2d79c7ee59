"""Reads the routes of many points from the store, as compact arrays for the page."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from veabc.store.trials import unique_trials


class TrialStops(NamedTuple):
    """The routes of some points of one trial.

    Attributes:
        stops: The customers of one solution after another, with a 0 after each route.
        counts: How many of those stops belong to each of the points.
    """

    stops: np.ndarray
    counts: np.ndarray


def stop_type(customers: int) -> np.dtype:
    """Return the smallest type that holds the number of any customer."""
    return np.dtype("<u1" if customers < 256 else "<u2")


def read_stops(folder: Path, points: pd.DataFrame) -> dict[str, TrialStops]:
    """Return the routes of these points by trial id. The points of a trial keep their order."""
    positions = points["position"].to_numpy(int)
    positions_of = {trial_id: positions[rows] for trial_id, rows in points.groupby("trial_id").indices.items()}
    stops_of = {}
    for table in filter(len, unique_trials(folder, positions_of)):
        fronts = table["front"].combine_chunks()
        trial_ids = table["trial_id"].to_pylist()
        front_starts = _starts(pc.list_value_length(fronts))
        wanted = [front_starts[row] + positions_of[trial_id] for row, trial_id in enumerate(trial_ids)]
        stops, solution_starts = _flattened(pc.list_flatten(fronts).field("routes").take(np.concatenate(wanted)))
        first = 0
        for trial_id, customers, indices in zip(trial_ids, table["customers"].to_pylist(), wanted, strict=True):
            starts = solution_starts[first : first + len(indices) + 1]
            stops_of[trial_id] = TrialStops(stops[starts[0] : starts[-1]].astype(stop_type(customers)), np.diff(starts))
            first += len(indices)
    return stops_of


def _flattened(solutions: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Return all stops of some lists of routes, with a 0 after each route, and where each list starts among them."""
    # The work is done on whole arrays, because converting millions of stops to Python's numbers takes long.
    routes = pc.list_flatten(solutions)
    route_starts = _starts(pc.list_value_length(routes))
    stops = np.insert(pc.list_flatten(routes).to_numpy(), route_starts[1:], 0)
    first_routes = _starts(pc.list_value_length(solutions))
    return stops, route_starts[first_routes] + first_routes


def _starts(lengths: pa.Array) -> np.ndarray:
    """Return where each piece starts if pieces of these lengths are joined, and last where they end."""
    return np.append(0, np.cumsum(lengths.fill_null(0).to_numpy()))
