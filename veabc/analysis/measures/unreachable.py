"""Finds imported objective values that no solution can have, because they lie below a proved lower bound.

The bounds are those shipped with veabc, those that trials in the same folder have proved, and the number of vehicles
that the total demand needs. An argument called `trial` is a row of trials, as `itertuples` gives it.
"""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from veabc.analysis.measures.precision import ROUNDING_STEPS
from veabc.problem.benchmarks.catalogue import BENCHMARK_ROUNDING
from veabc.problem.benchmarks.shipped_fronts import shipped_bounds
from veabc.problem.checker import fewest_vehicles_for_demand
from veabc.problem.instance import max_vehicles_in
from veabc.problem.proof import PROOF_TOLERANCE, Bounds
from veabc.store.frames import StoredProof, load_proofs
from veabc.store.instance_data import StoredInstances

_TRIAL_COLUMNS = ["trial_id", "instance", "customers", "benchmark", "instance_digest", "rounding", "rules"]
_RESULT_TYPES = {"fewest": int, "bound": float, "unit": float, "is_unreachable": bool}


def points_below_bounds(
    trials: pd.DataFrame, points: pd.DataFrame, distance_precision: pd.Series, folder: Path
) -> pd.DataFrame:
    """Return a row for each point of these trials that is below a bound, on the index of `points`.

    `fewest` is the bound on the vehicles, and `bound` the one on the distance with that point's vehicles. `unit` is the
    precision of the printed distance. The point `is_unreachable` unless that precision explains the shortfall.
    """
    rows = dict(_rows_below_bounds(trials, points, distance_precision, folder)) if len(trials) else {}
    return pd.DataFrame(list(rows.values()), pd.Index(rows, dtype=int), list(_RESULT_TYPES)).astype(_RESULT_TYPES)


def _rows_below_bounds(
    trials: pd.DataFrame, points: pd.DataFrame, distance_precision: pd.Series, folder: Path
) -> Iterator[tuple[int, tuple[int, float, float, bool]]]:
    proofs = load_proofs(folder, set(trials["instance_digest"]))
    instances = StoredInstances(folder)
    rows_of = points.groupby("trial_id").indices
    for trial in trials[_TRIAL_COLUMNS].drop_duplicates("trial_id").itertuples():
        all_bounds = _applicable_bounds(trial, proofs[trial.instance_digest])
        fewest = max([_fewest_vehicles_for_demand(instances, trial), *(bounds.vehicles for bounds in all_bounds)])
        most = int(min(trial.customers, max(fewest, max_vehicles_in(trial.rules))))
        for point in points.iloc[rows_of.get(trial.trial_id, [])].itertuples():
            # A distance without a number of vehicles is compared with the bound for the largest fleet.
            fleet = most if math.isnan(point.vehicles) else int(point.vehicles)
            bound = max((bounds.distances[fleet] for bounds in all_bounds), default=0.0)
            least_distance = bound * (1 - PROOF_TOLERANCE)
            if fleet < fewest or point.distance < least_distance:
                unit = distance_precision[point.Index]
                if unit <= ROUNDING_STEPS.get(trial.rounding, 0):
                    # The distance was printed with all the digits that it has under this rounding.
                    unit = 0.0
                is_unreachable = fleet < fewest or point.distance + unit < least_distance
                yield point.Index, (fewest, bound, unit, is_unreachable)


def _applicable_bounds(trial: Any, stored: Iterable[StoredProof]) -> list[Bounds]:
    shipped = [
        StoredProof(BENCHMARK_ROUNDING, "", bounds) for bounds in shipped_bounds(trial.benchmark, trial.customers)
    ]
    return [proof.bounds for proof in (*shipped, *stored) if _holds_for(proof, trial)]


def _holds_for(proof: StoredProof, trial: Any) -> bool:
    """Return whether the proof is about the trial's problem, or about a relaxation of it."""
    # Truncating distances makes no arc longer and no route late.
    rounding_fits = proof.rounding == trial.rounding or (proof.rounding, trial.rounding) == ("trunc1", "exact")
    # `max_lateness` is the only constraint that makes further routes feasible.
    is_relaxation = not proof.constraints and "max_lateness" not in trial.rules
    return rounding_fits and (proof.constraints == trial.rules or is_relaxation)


def _fewest_vehicles_for_demand(instances: StoredInstances, trial: Any) -> int:
    instance = instances.of_trial(trial._asdict())
    return 1 if instance is None else fewest_vehicles_for_demand(instance)
