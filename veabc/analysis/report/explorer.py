"""What the page's script needs to draw any instance's fronts, and the routes of any point."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from veabc.analysis.measures.same_problem import DATA, PROBLEM
from veabc.analysis.measures.tours import undominated
from veabc.analysis.plots.routes import names_on_map
from veabc.analysis.results import Results, points_of
from veabc.store.instances import StoredInstances
from veabc.store.trials import unique_trials

# These keep the page to a few megabytes. 168 instances, four settings and ten seeds stay well inside both.
MOST_ROUTE_BYTES = 3_500_000
MOST_POINTS = 60_000
MAP_SIDE = 1000


def explorer_data(results: Results, trials: pd.DataFrame, settings: Sequence[str]) -> dict[str, Any]:
    """A point is [setting, seed, vehicles, distance, tour], where the tour indexes the instance's list, or is -1.

    A tour lists its routes, each ending in a zero, as base 64 of one or two bytes a stop.
    """
    points = _points_that_fit(trials, points_of(results))
    routes = _stored_tours(results, points[points["has_tour"]])
    stored, own_points = StoredInstances(results.folder), dict(list(points.groupby(PROBLEM)))
    references = dict(list(results.reference_fronts.groupby(PROBLEM)))
    several_roundings = trials["rounding"].nunique() > 1
    instances = []
    for key, own in trials.groupby(PROBLEM):
        first, rows = own.iloc[0], []
        tours: dict[str, int] = {}
        for point in own_points[key].itertuples() if key in own_points else ():
            tour = routes.get((point.trial_id, point.position)) if point.has_tour else None
            index = tours.setdefault(tour, len(tours)) if tour else -1
            rows.append([settings.index(point.setting), point.seed, point.vehicles, round(point.distance, 2), index])
        known = undominated(references[key], DATA) if key in references else results.reference_fronts[:0]
        instance = stored.of_trial(first) if tours else None
        instances.append(
            {
                "name": f"{first['instance']}.{first['customers']}" + f" ({first['rounding']})" * several_roundings,
                "stopBytes": _stop_bytes(first["customers"]),
                "places": None if instance is None else _on_map(instance.flat_coordinates),
                "names": [] if instance is None else names_on_map(instance),
                "ids": None if instance is None else instance.ids,
                "reference": [[row.vehicles, round(row.distance, 2), row.proved] for row in known.itertuples()],
                "trials": [int((own["setting"] == setting).sum()) for setting in settings],
                "points": rows,
                "tours": list(tours),
            }
        )
    is_whole = len(points) == trials["trial_id"].map(points_of(results)["trial_id"].value_counts()).sum()
    return {"settings": settings, "instances": instances, "isWhole": bool(is_whole and points["has_tour"].all())}


def _points_that_fit(trials: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    """Where not all can be kept, the best of each setting's seeds come first, and then the lower seeds."""
    points = points.assign(position=points.groupby("trial_id").cumcount())
    points = trials[["trial_id", "setting", "seed", *PROBLEM]].merge(points, on="trial_id")
    points["is_behind"] = ~points.index.isin(undominated(points, [*PROBLEM, "setting"]).index)
    points = points.sort_values(["is_behind", "seed"], kind="stable").head(MOST_POINTS)
    size = (points["customers"] + points["vehicles"]) * points["customers"].map(_stop_bytes)
    return points.assign(has_tour=size.cumsum() <= MOST_ROUTE_BYTES).sort_index()


def _stored_tours(results: Results, points: pd.DataFrame) -> dict[tuple[str, int], str]:
    tours = {}
    for table in unique_trials(results.folder, set(points["trial_id"])):
        fronts = table["front"].combine_chunks()
        # Through arrays, as a million stops take long to become Python's numbers.
        routes = pc.list_flatten(fronts).field("routes")
        lengths = pc.list_value_length(pc.list_flatten(routes)).to_numpy()
        stops = np.insert(pc.list_flatten(pc.list_flatten(routes)).to_numpy(), np.cumsum(lengths), 0)
        route_ends = np.cumsum(pc.list_value_length(routes).fill_null(0).to_numpy())
        each_tour = iter(np.split(stops, np.append(0, np.cumsum(lengths + 1))[route_ends]))
        columns = (table["trial_id"], table["customers"], pc.list_value_length(fronts))
        for trial_id, customers, size in zip(*(column.to_pylist() for column in columns), strict=True):
            for position in range(size):
                packed = next(each_tour).astype(f"<u{_stop_bytes(customers)}").tobytes()
                tours[trial_id, position] = base64.b64encode(packed).decode()
    return tours


def _stop_bytes(customers: int) -> int:
    return 1 if customers < 256 else 2


def _on_map(coordinates: np.ndarray | None) -> list[list[int]] | None:
    """In true shape, centred on a square whose y runs down."""
    if coordinates is None:
        return None
    middle, extent = (coordinates.min(axis=0) + coordinates.max(axis=0)) / 2, np.ptp(coordinates, axis=0).max() or 1
    return (MAP_SIDE * (0.5 + (coordinates - middle) / extent * [1, -1])).round().astype(int).tolist()
