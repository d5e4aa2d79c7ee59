"""Finds the imported points that no solution can have, because a value lies below a lower bound.

The bounds are the simple ones that any instance has, those shipped with veabc, and those that trials in the same folder
have proved. An argument called `problem` is a row of trials, as a dictionary.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from veabc.analysis.measures.lower_bounds import lower_bounds
from veabc.analysis.measures.precision import PRECISION_COLUMNS, is_at_most, printed_precision
from veabc.analysis.measures.same_problem import DATA_COLUMNS
from veabc.problem.benchmarks.catalogue import BENCHMARK_ROUNDING
from veabc.problem.benchmarks.shipped_fronts import shipped_bounds
from veabc.problem.checker import fewest_vehicles_for_demand
from veabc.problem.instance import Instance, max_vehicles_in
from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE
from veabc.problem.proof import PROOF_TOLERANCE, Bounds
from veabc.store.frames import StoredProof, load_proofs
from veabc.store.instance_data import StoredInstances


def points_below_bounds(trials: pd.DataFrame, points: pd.DataFrame, folder: Path) -> pd.DataFrame:
    """Return a row for each point of these trials that is below a bound by more than its last printed digit.

    The index is that of `points`. `too_low` is the first objective in which it is, and `bound` is the bound on that.
    """
    found: dict[int, tuple[str, float]] = {}
    if len(trials):
        trials = trials.drop_duplicates("trial_id")
        proofs = load_proofs(folder, set(trials["instance_digest"]))
        instances = StoredInstances(folder)
        points = points.join(trials.set_index("trial_id")[PRECISION_COLUMNS], on="trial_id", how="inner")
        for _, of_problem in trials.groupby(DATA_COLUMNS):
            problem = of_problem.iloc[0].to_dict()
            claimed = points[points["trial_id"].isin(of_problem["trial_id"])]
            proved = _applicable_proofs(problem, proofs[problem["instance_digest"]])
            for name, bounds in _bounds_on(claimed, problem, instances.of_trial(problem), proved).items():
                shortfall = bounds * (1 - PROOF_TOLERANCE) - claimed[name].to_numpy(float)
                is_too_low = (shortfall > 0) & ~is_at_most(shortfall, printed_precision(claimed, name))
                for row, bound in zip(claimed.index[is_too_low], bounds[is_too_low], strict=True):
                    found.setdefault(row, (name, bound))
    return pd.DataFrame(list(found.values()), pd.Index(found, dtype=int), ["too_low", "bound"])


def _bounds_on(
    points: pd.DataFrame, problem: Mapping[str, Any], instance: Instance | None, proved: list[Bounds]
) -> dict[str, np.ndarray]:
    """Return each point's bound on vehicles and distance, from which gaps are measured, and on the objectives."""
    fewest = max([fewest_vehicles_for_demand(instance) if instance else 1, *(proof.vehicles for proof in proved)])
    most = int(min(problem["customers"], max(fewest, max_vehicles_in(problem["rules"]))))
    by_fleet = np.zeros(most + 1)
    for proof in proved:
        by_fleet = np.maximum(by_fleet, np.take(proof.distances, range(most + 1), mode="clip"))
    simple = {"vehicles": float(fewest), "distance": 0.0}
    if instance:
        names = [*VEHICLES_AND_DISTANCE, *problem["objectives"].split(",")]
        simple |= lower_bounds(instance.problem(), names, by_fleet[most])
    bounds = {name: np.full(len(points), bound) for name, bound in simple.items()}
    # A distance without a number of vehicles is compared with the bound for the largest fleet.
    fleets = points["vehicles"].fillna(most).to_numpy(int)
    return bounds | {"distance": np.maximum(bounds["distance"], by_fleet.take(fleets, mode="clip"))}


def _applicable_proofs(problem: Mapping[str, Any], stored: Iterable[StoredProof]) -> list[Bounds]:
    shipped = shipped_bounds(problem["benchmark"], problem["customers"])
    proofs = [*(StoredProof(BENCHMARK_ROUNDING, "", bounds) for bounds in shipped), *stored]
    return [proof.bounds for proof in proofs if _holds_for(proof, problem["rounding"], problem["rules"])]


def _holds_for(proof: StoredProof, rounding: str, constraints: str) -> bool:
    """Return whether the proof is about the problem under this rounding and these constraints, or a relaxation."""
    # Truncating distances makes no arc longer and no route late.
    rounding_fits = proof.rounding == rounding or (proof.rounding, rounding) == ("trunc1", "exact")
    # `max_lateness` is the only constraint that makes further routes feasible.
    is_relaxation = not proof.constraints and "max_lateness" not in constraints
    return rounding_fits and (proof.constraints == constraints or is_relaxation)
