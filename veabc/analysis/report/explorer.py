"""The data for the report's explorer, in which a reader picks an instance, a point of a Pareto front, and its routes.

explorer.js and solution.js draw from these data, which are embedded in the page as JSON.
"""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from veabc.analysis.measures.gaps import non_dominated_by_group
from veabc.analysis.measures.reference_fronts import ReferenceFront
from veabc.analysis.measures.same_problem import NAME_COLUMNS, PROBLEM, variants
from veabc.analysis.plots.objective_space import attainment_surfaces
from veabc.analysis.report.instance_data import instance_data
from veabc.analysis.result_frames import ResultFrames, points_of, references_of
from veabc.analysis.solutions.published import is_vehicles_and_distance
from veabc.problem.objectives.built_in import is_count
from veabc.problem.objectives.names import objective_headings
from veabc.problem.objectives.pareto import spread_rows
from veabc.store.instance_data import StoredInstances
from veabc.store.trials import unique_trials

# These two limits keep the page to a few megabytes. 168 instances, four settings and ten seeds stay well inside both.
MOST_ROUTE_BYTES = 3_500_000
MOST_POINTS = 60_000
# Every front is thinned to the larger of these sizes, and if need be further, but not below the smaller.
MOST_POINTS_PER_FRONT = 500
FEWEST_POINTS_PER_FRONT = 12
NO_ROUTES = -1

# A solution's routes are looked up by the id of its trial and its position in that trial's front.
_EncodedSolutions = dict[tuple[str, int], str]


def explorer_data(results: ResultFrames, trials: pd.DataFrame, settings: Sequence[str]) -> dict[str, Any]:
    """Return the explorer's data for these trials: the `settings`, and an entry in `instances` for each problem.

    Each of an entry's `points` is [setting, seed, a value for each objective, solution]. The setting is an index into
    `settings`. The solution is an index into the entry's `solutions`, or NO_ROUTES. A solution lists the customers of
    its routes, with a 0 after each route, as base 64 of `stopBytes` bytes for each stop. `isComplete` is False if
    points or routes were left out to keep the page small.
    """
    stored_points = points_of(results)
    all_points = trials[["trial_id", "setting", "seed", *PROBLEM]].merge(stored_points, on="trial_id")
    points = _points_that_fit(all_points)
    encoded = _encoded_solutions(results, points[points["has_routes"]])
    stored_instances = StoredInstances(results.folder)
    rows_of_problem = points.groupby(PROBLEM).indices
    rows_of_trial = stored_points.groupby("trial_id").indices
    entries = []
    for problem, of_problem in trials.assign(variant=variants(trials)).groupby(PROBLEM):
        first = of_problem.iloc[0]
        reference = references_of(results)[problem[len(NAME_COLUMNS) :]]
        objectives = list(reference.objectives)
        shown = points.iloc[rows_of_problem.get(problem, [])]
        point_rows, solutions = _point_rows(shown, objectives, settings, encoded)
        trial_ids = [of_problem.loc[of_problem["setting"] == setting, "trial_id"] for setting in settings]
        # For vehicles and distance, the explorer shows how the seeds differ in a table by fleet size instead.
        by_fleet_size = is_vehicles_and_distance(objectives)
        medians = []
        if len(objectives) == 2 and not by_fleet_size and max(map(len, trial_ids)) > 1:
            for of_setting in trial_ids:
                fronts = [stored_points.iloc[rows_of_trial.get(trial_id, [])][objectives] for trial_id in of_setting]
                medians.append(_median_surface(fronts))
        instance = stored_instances.of_trial(first) if solutions else None
        stop_type = _stop_type(first["customers"])
        stops = [np.frombuffer(base64.b64decode(solution), stop_type) for solution in solutions]
        entries.append(
            {
                "name": _problem_name(first),
                "objectives": list(objective_headings(objectives).values()),
                "isCount": list(map(is_count, objectives)),
                "byFleetSize": by_fleet_size,
                "stopBytes": stop_type.itemsize,
                **instance_data(instance, stops),
                "referenceName": reference.label,
                "reference": _reference_rows(reference),
                "medians": medians,
                "trialCounts": list(map(len, trial_ids)),
                "points": point_rows,
                "solutions": solutions,
            }
        )
    is_complete = len(points) == len(all_points) and points["has_routes"].all()
    return {"settings": settings, "instances": entries, "isComplete": bool(is_complete)}


def _problem_name(trial: pd.Series) -> str:
    name = f"{trial['instance']}.{trial['customers']}"
    return f"{name} ({trial['variant']})" if trial["variant"] else name


def _point_rows(
    points: pd.DataFrame, objectives: list[str], settings: Sequence[str], encoded: _EncodedSolutions
) -> tuple[list[list[float]], list[str]]:
    """Return the `points` and the `solutions` of one entry. Points with the same routes share a solution."""
    rows = []
    index_of_solution: dict[str, int] = {}
    for point, values in zip(points.itertuples(), _rounded(points[objectives].to_numpy(float)), strict=True):
        solution = encoded.get((point.trial_id, point.position)) if point.has_routes else None
        index = index_of_solution.setdefault(solution, len(index_of_solution)) if solution else NO_ROUTES
        rows.append([settings.index(point.setting), point.seed, *values, index])
    return rows, list(index_of_solution)


def _reference_rows(reference: ReferenceFront) -> list[list[float]]:
    """Return each point of the thinned reference front as [a value for each objective, whether it is proved]."""
    rows = spread_rows(reference.points, MOST_POINTS_PER_FRONT)
    values = _rounded(reference.points[rows])
    return [[*point, bool(is_proved)] for point, is_proved in zip(values, reference.proved[rows], strict=True)]


def _median_surface(fronts: Sequence[pd.DataFrame]) -> list[list[float]]:
    median = attainment_surfaces([front.to_numpy(float) for front in fronts]).median
    return _rounded(median[spread_rows(median, MOST_POINTS_PER_FRONT)])


def _points_that_fit(points: pd.DataFrame) -> pd.DataFrame:
    """Return the points that fit in the page, with a column `has_routes` that says whose routes fit too.

    Long fronts are thinned first. If that is not enough, the points that a setting's other points do not dominate on
    vehicles and distance have priority, and after that the points of lower seeds.
    """
    stop_counts = points["customers"] + points["vehicles"].fillna(0)
    points = _with_long_fronts_thinned(points.assign(route_bytes=stop_counts * points["customers"].map(_stop_bytes)))
    is_dominated = ~points.index.isin(non_dominated_by_group(points, [*PROBLEM, "setting"]).index)
    points = points.assign(is_dominated=is_dominated).sort_values(["is_dominated", "seed"], kind="stable")
    points = points.head(MOST_POINTS)
    return points.assign(has_routes=points["route_bytes"].cumsum() <= MOST_ROUTE_BYTES).sort_index()


def _with_long_fronts_thinned(points: pd.DataFrame) -> pd.DataFrame:
    """Thin all long fronts to one size, which is lowered in steps of a tenth until the points fit in the page."""
    fronts = points.groupby(["setting", "trial_id"], sort=False)
    sizes = fronts.size()
    room = min(MOST_ROUTE_BYTES / points["route_bytes"].max(), MOST_POINTS)
    limit = MOST_POINTS_PER_FRONT
    while limit > FEWEST_POINTS_PER_FRONT and sizes.clip(upper=limit).sum() > room:
        limit = max(FEWEST_POINTS_PER_FRONT, limit * 9 // 10)
    is_kept = np.ones(len(points), dtype=bool)
    for rows in fronts.indices.values():
        if len(rows) > limit:
            front = points.iloc[rows]
            objectives = front["objectives"].iloc[0].split(",")
            is_kept[rows] = False
            is_kept[rows[spread_rows(front[objectives].to_numpy(float), limit)]] = True
    return points[is_kept]


def _rounded(points: np.ndarray) -> list[list[float]]:
    return [list(map(_rounded_value, point)) for point in points.tolist()]


def _rounded_value(value: float) -> float:
    """Round to two decimals, or a value below 10 to four significant digits."""
    if value.is_integer():
        return int(value)
    return round(value, 2) if abs(value) >= 10 else float(f"{value:.4g}")


def _encoded_solutions(results: ResultFrames, points: pd.DataFrame) -> _EncodedSolutions:
    """Read the routes of these points from the store, and encode them as `explorer_data` describes."""
    positions_of_trial = points.groupby("trial_id")["position"].unique().to_dict()
    encoded = {}
    for table in unique_trials(results.folder, positions_of_trial):
        fronts = table["front"].combine_chunks()
        trial_ids = table["trial_id"].to_pylist()
        customers = table["customers"].to_pylist()
        wanted = [
            (row, position) for row, trial_id in enumerate(trial_ids) for position in positions_of_trial[trial_id]
        ]
        front_starts = np.cumsum([0, *pc.list_value_length(fronts).to_pylist()])
        indices = np.array([front_starts[row] + position for row, position in wanted], int)
        solutions = pc.list_flatten(fronts).field("routes").take(indices)
        for (row, position), stops in zip(wanted, _stops_of_each(solutions), strict=True):
            as_bytes = stops.astype(_stop_type(customers[row])).tobytes()
            encoded[trial_ids[row], position] = base64.b64encode(as_bytes).decode()
    return encoded


def _stops_of_each(solutions: Any) -> list[np.ndarray]:
    """Turn an Arrow array of lists of routes into an array of stops for each solution, with a 0 after each route."""
    # The work is done on whole arrays, because converting a million stops to Python's numbers takes long.
    routes = pc.list_flatten(solutions)
    route_lengths = pc.list_value_length(routes).to_numpy()
    stops = np.insert(pc.list_flatten(routes).to_numpy(), np.cumsum(route_lengths), 0)
    route_starts = np.append(0, np.cumsum(route_lengths + 1))
    routes_so_far = np.cumsum(pc.list_value_length(solutions).fill_null(0).to_numpy())
    # Splitting at the end of every solution leaves an empty piece after the last one.
    return np.split(stops, route_starts[routes_so_far])[:-1]


def _stop_bytes(customers: int) -> int:
    return 1 if customers < 256 else 2


def _stop_type(customers: int) -> np.dtype:
    return np.dtype(f"<u{_stop_bytes(customers)}")
