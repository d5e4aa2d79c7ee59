"""Chooses the reference solution: the best-known vehicles and distance from which a trial's gap is measured.

A best-known value applies only under the rounding with which it was computed. An argument called `problem` is a row of
trials, as `itertuples` gives it.
"""

from typing import Any

import numpy as np
import pandas as pd

from veabc.analysis.measures.same_problem import DATA_COLUMNS
from veabc.errors import InputError, unknown_name_error
from veabc.problem.benchmarks.best_known import REFERENCES, default_reference, published_solution
from veabc.problem.instance import max_vehicles_in

AUTO = "auto"
BEST_FOUND = "best-found"
# The column `reference` has this value where the user gave the best-known values.
OWN = "own figures"


def with_shared_best_known(planned: pd.DataFrame) -> pd.DataFrame:
    """Give all trials of a problem the same `benchmark`, and the best of the user's best-known values for it.

    Experiments may have been given different values, and the order in which they are named must not choose among them.
    Values with more vehicles than `max_vehicles` are dropped.
    """
    if planned.empty:
        return planned
    given = ["own_best_distance", "own_best_vehicles"]
    caps = planned["rules"].map({text: max_vehicles_in(text) for text in planned["rules"].unique()}).astype(float)
    planned = planned.assign(**{name: planned[name].mask(planned["own_best_vehicles"] > caps) for name in given})
    best = planned.sort_values(given).drop_duplicates(DATA_COLUMNS).set_index(DATA_COLUMNS)[given]
    best["benchmark"] = planned.groupby(DATA_COLUMNS)["benchmark"].first()
    return planned.drop(columns=best.columns).join(best, on=DATA_COLUMNS)[planned.columns]


def reference_values(trials: pd.DataFrame, points: pd.DataFrame, reference: str) -> pd.DataFrame:
    """Return the columns `reference`, `best_vehicles` and `best_distance`, on the index of the trials.

    The reference `auto` takes the user's best-known values, or else published ones, or else the shortest solution that
    these trials found. Raises InputError for a reference that is unknown, or was computed under another rounding.
    """
    _require_applicable(reference, trials)
    shortest = points.loc[points["distance"] == points.groupby("trial_id")["distance"].transform("min")]
    shortest = trials[["trial_id", *DATA_COLUMNS]].merge(shortest[["trial_id", "vehicles", "distance"]], on="trial_id")
    shortest = shortest.sort_values(["distance", "vehicles"]).drop_duplicates(DATA_COLUMNS).drop(columns="trial_id")
    keys = ["instance", *DATA_COLUMNS]
    problems = trials.drop_duplicates(keys).merge(shortest, on=DATA_COLUMNS, how="left")
    values = pd.DataFrame(
        [_reference_solution(problem, reference) for problem in problems.itertuples()],
        columns=["reference", "best_vehicles", "best_distance"],
    ).astype({"best_vehicles": float, "best_distance": float})
    by_trial = trials[keys].merge(problems[keys].join(values), on=keys, how="left")
    return by_trial.drop(columns=keys).set_index(trials.index)


def describe_reference(name: str) -> str:
    """Return the words in which a table's note names a reference and credits its source."""
    if name == BEST_FOUND:
        return "the best found among these results, as no best-known value applies"
    if name == OWN:
        return "your own best-known values"
    return f"{name} ({REFERENCES[name].credit})"


def _require_applicable(reference: str, trials: pd.DataFrame) -> None:
    if reference in (AUTO, BEST_FOUND):
        return
    if reference not in REFERENCES:
        raise unknown_name_error("reference", reference, (AUTO, *REFERENCES, BEST_FOUND))
    rounding = REFERENCES[reference].rounding
    if others := set(trials["rounding"]) - {rounding}:
        raise InputError(
            f"{reference} is under {rounding} rounding and these results are under {', '.join(sorted(others))}; "
            f"roundings are never mixed. Run the experiment with rounding={rounding}, or choose another reference."
        )


def _reference_solution(problem: Any, reference: str) -> tuple[str | None, float, float]:
    """Return the name of the reference that applies, its vehicles and its distance.

    `problem.vehicles` and `problem.distance` are those of the shortest solution that was found.
    """
    if reference == AUTO:
        if not np.isnan(problem.own_best_distance):
            vehicles = problem.vehicles if np.isnan(problem.own_best_vehicles) else problem.own_best_vehicles
            return OWN, vehicles, problem.own_best_distance
        reference = (
            default_reference(problem.benchmark, problem.customers, problem.rounding, problem.rules) or BEST_FOUND
        )
    if reference == BEST_FOUND:
        return BEST_FOUND, problem.vehicles, problem.distance
    best = published_solution(reference, problem.benchmark, problem.customers, problem.rules)
    if best is None:
        return None, np.nan, np.nan
    return reference, best.vehicles or np.nan, best.distance
