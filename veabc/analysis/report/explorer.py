"""The data for the report's explorer, in which a reader picks an instance, a point of a Pareto front, and its routes.

The scripts in browser/ draw from these data. Those of each instance are compressed, and unpacked only when it is shown.
"""

import base64
import json
import math
import zlib
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

import numpy as np
import pandas as pd

from veabc.analysis.comparison.criteria import HIGHER_IS_BETTER
from veabc.analysis.measures.reference_fronts import ReferenceFront
from veabc.analysis.measures.same_problem import NAME_COLUMNS, PROBLEM, variants
from veabc.analysis.plots.objective_space import attainment_surfaces
from veabc.analysis.report.instance_data import instance_data
from veabc.analysis.report.stored_stops import TrialStops, read_stops, stop_type
from veabc.analysis.report.terms import OBJECTIVE_MEANINGS
from veabc.analysis.report.thinning import MOST_POINTS_PER_FRONT, points_that_fit
from veabc.analysis.result_frames import ResultFrames, attempted_trials, point_rows_of, points_of, references_of
from veabc.analysis.solutions.published import is_vehicles_and_distance
from veabc.analysis.tables.formats.cells import MEASURE_NAMES
from veabc.problem.objectives.built_in import is_count
from veabc.problem.objectives.names import objective_headings
from veabc.problem.objectives.pareto import spread_rows
from veabc.store.instance_data import StoredInstances

_MOST_POINTS_PER_MEDIAN = 200
# The values of the columns of PROBLEM.
_Problem = tuple[Any, ...]


def problem_names(results: ResultFrames) -> dict[_Problem, str]:
    """Return a distinct name for each problem, such as "R101.25". Addresses refer to a problem by that name."""
    problems = results.trials[PROBLEM].drop_duplicates().sort_values(PROBLEM)
    names = problems["instance"] + "." + problems["customers"].astype(str)
    differences = variants(problems)
    names = names.where(differences == "", names + " (" + differences + ")")
    # What is left are problems that differ in their data, or in the code of an objective.
    numbers = names.groupby(names).cumcount() + 1
    names = names.where(~names.duplicated(keep=False), names + ", version " + numbers.astype(str))
    return dict(zip(problems.itertuples(index=False, name=None), names, strict=True))


def explorer_address(problem_name: str, setting: str | None) -> str:
    """Return the link to the fronts of one setting on a problem, or of all settings. view.js reads it."""
    return "#" + urlencode({"instance": problem_name} | ({} if setting is None else {"setting": setting}))


def explorer_data(
    results: ResultFrames, names: Mapping[_Problem, str], settings: list[str], indicator: str
) -> dict[str, Any]:
    """Return the explorer's data: all the `settings`, and an entry in `instances` for each of the named problems.

    An entry has two compressed parts. `fronts` is JSON, with the runs and their points. `stops` has the customers of
    those points' routes in the same order, with a 0 after each route. `isComplete` is False if points or routes were
    left out to keep the page small.
    """
    trials = attempted_trials(results, indicator)
    all_points = points_of(results)
    points = points_that_fit(results.trials, all_points)
    stops_of = read_stops(results.folder, points[points["has_routes"]])
    rows_of, all_rows_of = points.groupby("trial_id").indices, point_rows_of(results)
    stored_instances = StoredInstances(results.folder)

    entries = []
    for problem, runs in trials.groupby(PROBLEM):
        reference = references_of(results)[problem[len(NAME_COLUMNS) :]]
        objectives = list(reference.objectives)
        runs = runs.assign(setting=runs["setting"].map(settings.index)).sort_values(["setting", "seed"])
        # An import that names no run is stored with the seed 0.
        runs["has_seed"] = ~runs["imported"] | (runs["seed"] != 0) | runs["setting"].duplicated(keep=False)
        trial_ids = runs["trial_id"].tolist()
        of_runs = [stops_of[trial_id] for trial_id in trial_ids if trial_id in stops_of]
        stops = np.concatenate([np.zeros(0, stop_type(problem[0])), *(of_run.stops for of_run in of_runs)])
        instance = stored_instances.of_trial(runs[~runs["failed"]].iloc[0]) if len(stops) else None
        fronts = {
            **_objective_data(objectives),
            "runs": [
                _run_data(run, indicator, len(rows_of.get(run.trial_id, [])), len(all_rows_of.get(run.trial_id, [])))
                for run in runs.itertuples()
            ],
            "points": _point_columns(_of_trials(points, rows_of, trial_ids), objectives, of_runs),
            "reference": _reference_data(reference),
            "medians": _median_surfaces(runs, objectives, all_points, all_rows_of),
            "stopBytes": stops.itemsize,
            **(instance_data(instance, stops) if instance else {}),
        }
        entries.append(
            {
                "name": names[problem],
                "hasTradeOff": len(reference.points) > 1,
                "fronts": _packed(json.dumps(fronts, separators=(",", ":"), allow_nan=False).encode()),
                "stops": _packed(stops.tobytes()),
            }
        )
    return {
        "settings": settings,
        "indicator": "gap (%)" if indicator == "gap" else MEASURE_NAMES[indicator],
        "higherIsBetter": indicator in HIGHER_IS_BETTER,
        "instances": entries,
        "isComplete": bool(len(points) == len(all_points) and points["has_routes"].all()),
    }


def _packed(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content)).decode()


def _of_trials(points: pd.DataFrame, rows_of: Mapping[str, np.ndarray], trial_ids: Sequence[str]) -> pd.DataFrame:
    """Return the points of one of the trials after another."""
    return points.iloc[np.concatenate([rows_of.get(trial_id, []) for trial_id in trial_ids]).astype(int)]


def _objective_data(objectives: list[str]) -> dict[str, Any]:
    return {
        "objectives": [
            {"name": heading, "isCount": is_count(name), "meaning": OBJECTIVE_MEANINGS.get(name)}
            for name, heading in objective_headings(objectives).items()
        ],
        "byFleetSize": is_vehicles_and_distance(objectives),
    }


def _run_data(run: Any, indicator: str, points_in_page: int, front_size: int) -> dict[str, Any]:
    """Describe one run. The seed is text, because JavaScript's numbers cannot hold every seed."""
    return {
        "setting": int(run.setting),
        "seed": str(run.seed) if run.has_seed else None,
        "score": _finite(getattr(run, indicator)),
        # IGD+ orders the runs that have equal scores, as all those with a hypervolume of 0 do.
        "igdPlus": _finite(run.igd_plus),
        "failed": bool(run.failed),
        "isChecked": bool(run.checked),
        "pointCount": points_in_page,
        "frontSize": front_size,
    }


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _point_columns(points: pd.DataFrame, objectives: list[str], stops: Sequence[TrialStops]) -> dict[str, Any]:
    """Return the points as columns. `numbers` count from 1 along a stored front, so thinning does not change them."""
    stop_counts = np.zeros(len(points), dtype=int)
    stop_counts[points["has_routes"].to_numpy(bool)] = np.concatenate([[], *(of_run.counts for of_run in stops)])
    return {
        "numbers": (points["position"] + 1).tolist(),
        "values": _rounded(points[objectives].to_numpy(float).T),
        # An imported value may have no count of vehicles, which is 0 here.
        "vehicles": points["vehicles"].fillna(0).astype(int).tolist(),
        "exceedsFleet": points["exceeds_fleet"].eq(True).astype(int).tolist(),
        "stopCounts": stop_counts.tolist(),
    }


def _reference_data(reference: ReferenceFront) -> dict[str, Any]:
    rows = spread_rows(reference.points, MOST_POINTS_PER_FRONT)
    return {
        "name": reference.label,
        "points": _rounded(reference.points[rows]),
        "isProved": reference.proved[rows].tolist(),
        "size": len(reference.points),
    }


def _median_surfaces(
    runs: pd.DataFrame, objectives: list[str], points: pd.DataFrame, rows_of: Mapping[str, np.ndarray]
) -> list[dict[str, Any]]:
    """Return the median attainment surface of each setting that has several runs, from fronts that are not thinned."""
    # For vehicles and distance, the explorer shows how the runs differ in a table by fleet size instead.
    if len(objectives) != 2 or is_vehicles_and_distance(objectives):
        return []
    first, second = (points[name].to_numpy(float) for name in objectives)
    surfaces = []
    for setting, trial_ids in runs.groupby("setting")["trial_id"]:
        if len(trial_ids) > 1:
            of_runs: list[Any] = [rows_of.get(trial_id, []) for trial_id in trial_ids]
            median = attainment_surfaces([np.column_stack([first[rows], second[rows]]) for rows in of_runs]).median
            thinned = median[spread_rows(median, _MOST_POINTS_PER_MEDIAN)]
            surfaces.append({"setting": int(setting), "points": _rounded(thinned)})
    return surfaces


def _rounded(rows: np.ndarray) -> list[list[float]]:
    """Round to two decimals, or a value below 10 to four significant digits."""
    return [[round(value, 2) if abs(value) >= 10 else float(f"{value:.4g}") for value in row] for row in rows.tolist()]
