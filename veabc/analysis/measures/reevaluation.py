"""Evaluates stored routes on objectives other than those that were optimised, and forms the Pareto fronts anew.

A frame of points has a row for each, with `trial_id`, its `position` on the stored front, and a column for each
objective under its full name.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from veabc.errors import InputError
from veabc.problem.checker import Checker, require_lateness_allowed
from veabc.problem.objectives.names import parse_objectives, user_objectives_among
from veabc.problem.objectives.pareto import non_dominated_rows
from veabc.problem.solution import values_of
from veabc.store.frames import POINT_KEY
from veabc.store.import_guard import require_outside_results
from veabc.store.instance_data import StoredInstances
from veabc.store.trials import unique_trials
from veabc.wording import listed


def on_other_objectives(
    given: object, planned: pd.DataFrame, points: pd.DataFrame, folder: Path
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the planned trials and their points as if the `given` objectives had been optimised.

    Some of the points may then be dominated. Raises InputError if a value is neither stored nor can be computed.
    """
    objectives = parse_objectives(given, known=objectives_among(planned))
    require_lateness_allowed(objectives, planned["rules"].str.contains("max_lateness").any())
    user_objectives = user_objectives_among(objectives)
    are_all_stored = all(set(user_objectives) <= set(text.split(",")) for text in planned["objectives"].unique())
    if not are_all_stored:
        # The user's functions are evaluated for every trial, or values from two versions of one might be mixed.
        points = points.assign(**dict.fromkeys(user_objectives, np.nan))
    points = with_missing_values(points, planned, objectives, folder)
    for name in objectives:
        lacks_value = planned["trial_id"].isin(points.loc[points[name].isna(), "trial_id"])
        if lacks_value.any():
            raise InputError(
                f"{name} is not stored for {listed(planned.loc[lacks_value, 'setting'].unique())}, and cannot be "
                "worked out without routes and the instances' data. Leave it out of --objectives."
            )
    code = planned["objective_code"] if user_objectives and are_all_stored else ""
    return planned.assign(objectives=",".join(objectives), objective_code=code), points


def objectives_among(trials: pd.DataFrame, column: str = "objectives") -> list[str]:
    """Return each objective that any of the trials names in this column."""
    return list(dict.fromkeys(name for text in trials[column].unique() for name in text.split(",")))


def without_dominated_points(points: pd.DataFrame, trials: pd.DataFrame) -> pd.DataFrame:
    """Reduce the points of each of these trials to its Pareto front, in sorted order. Other trials keep all theirs."""
    if trials.empty:
        return points
    objectives = dict(zip(trials["trial_id"], trials["objectives"], strict=True))
    values = {text: points[text.split(",")].to_numpy(float) for text in set(objectives.values())}
    kept = [np.zeros(0, int)]
    for trial_id, rows in points.groupby("trial_id", sort=False).indices.items():
        if trial_id in objectives:
            rows = rows[non_dominated_rows(values[objectives[trial_id]][rows])]
        kept.append(rows)
    return points.iloc[np.concatenate(kept)]


def with_missing_values(
    points: pd.DataFrame, trials: pd.DataFrame, objectives: Sequence[str], folder: Path
) -> pd.DataFrame:
    """Return the points with their missing values of these objectives computed from the stored routes.

    A value stays missing if the point has no routes, or if the folder lacks the instance's data.
    """
    # A user's function whose values are all stored is not imported, as it may no longer be at hand.
    lacking = [name for name in objectives if name not in points or points[name].isna().any()]
    values = np.array(points.reindex(columns=lacking), float)
    is_incomplete = np.isnan(values).any(axis=1)
    if is_incomplete.any():
        stored = values[is_incomplete]
        computed = _evaluate_routes(points.loc[is_incomplete, POINT_KEY], trials, lacking, folder)
        values[is_incomplete] = np.where(np.isnan(stored), computed, stored)
    return points.assign(**dict(zip(lacking, values.T, strict=True)))


def _evaluate_routes(points: pd.DataFrame, trials: pd.DataFrame, objectives: Sequence[str], folder: Path) -> np.ndarray:
    """Return the checker's values for the stored routes of these points, or NaN where it cannot give any."""
    require_outside_results(user_objectives_among(objectives))
    values = np.full((len(points), len(objectives)), np.nan)
    positions = points["position"].to_numpy()
    rows_of = points.groupby("trial_id").indices
    trial_by_id = trials.drop_duplicates("trial_id").set_index("trial_id").loc[list(rows_of)].to_dict("index")
    instances = StoredInstances(folder)
    for table in unique_trials(folder, rows_of):
        checkers: dict[tuple[str, ...], Checker | None] = {}
        for trial_id, front in zip(table["trial_id"].to_pylist(), table["front"], strict=True):
            trial = trial_by_id[trial_id]
            problem = (trial["instance_digest"], trial["rounding"], trial["rules"])
            if problem not in checkers:
                instance = instances.of_trial(trial)
                checkers[problem] = Checker(instance, tuple(objectives)) if instance else None
            if (checker := checkers[problem]) is None:
                continue
            routes_by_position = front.values.field("routes").to_pylist()
            for row in rows_of[trial_id]:
                if routes := routes_by_position[positions[row]]:
                    values[row] = values_of(checker.check(routes).solution, objectives)
    return values
