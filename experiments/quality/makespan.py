"""Compare `hybrid` with PyVRP on Pareto fronts of distance and makespan, and on distance under a `max_duration`.

    python -m experiments.quality.makespan

It takes about eight minutes on two cores.
"""

import tempfile

import moocore
import numpy as np

import veabc
from experiments.common.run_conditions import RIVALS
from experiments.quality.comparing_fronts import print_table

# These are the second and seventh instances of each of Solomon's families.
NAMES = [f"{family}0{number}" for family in ("C1", "C2", "R1", "R2", "RC1", "RC2") for number in (2, 7)]
OBJECTIVES = ["distance", "makespan"]


def compare_fronts(hybrid: np.ndarray, rival: np.ndarray) -> dict[str, float]:
    """Return the sizes of two fronts, the ratio of their hypervolumes, and hybrid's mean excess in distance.

    Hypervolumes are scaled to the range of the joint front. Distances are compared at each of the rival's makespans.
    """
    joint = moocore.filter_dominated(np.vstack([hybrid, rival]))

    def hypervolume(points: np.ndarray) -> float:
        return moocore.hypervolume((points - joint.min(axis=0)) / np.ptp(joint, axis=0), ref=1.1)

    distances, makespans = hybrid.T
    excesses = []
    for rival_distance, rival_makespan in rival:
        shortest = distances[makespans <= rival_makespan + 1e-6].min(initial=np.inf)
        excesses.append(100 * (shortest / rival_distance - 1))
    return {
        "points": len(hybrid),
        "PyVRP's points": len(rival),
        "ratio": hypervolume(hybrid) / hypervolume(rival),
        "excess %": float(np.mean(excesses)),
    }


def compare_under_max_duration(name: str, front: np.ndarray, folder: str) -> dict[str, float]:
    """Run both solvers under a `max_duration`, and return hybrid's excess in distance and in vehicles.

    The limit is the geometric mean of the front's least and greatest makespan. Neither solver's fleet is limited.
    """
    makespans = front[:, 1]
    limit = round(float(np.sqrt(makespans.min() * makespans.max()))) + 1
    instances = {"names": [name], "customers": 100, "max_duration": limit}
    overrides = ["solver=hybrid,pyvrp", "solver.time_limit=10", "solver.fleet=100"]
    trials = veabc.run(overrides, instances=instances, output=folder).trials.set_index("solver")
    distances, vehicles = trials["distance"], trials["vehicles"]
    return {
        "limit": limit,
        "excess %": 100 * (distances["hybrid"] / distances["pyvrp"] - 1),
        "more vehicles": vehicles["hybrid"] - vehicles["pyvrp"],
    }


def run_fronts(folder: str, *solver: str) -> dict[str, np.ndarray]:
    """Run the solver that these overrides choose for 20 s on each instance, and return its fronts by instance."""
    instances = {"names": NAMES, "customers": 100}
    results = veabc.run(
        *solver, "solver.time_limit=20", objectives=OBJECTIVES, instances=instances, output=folder, config_dir=RIVALS
    )
    print(f"{' '.join(solver)}: at most {results.trials['seconds'].max():.1f} s")
    return {name: points[OBJECTIVES].to_numpy() for name, points in results.fronts.groupby("instance")}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        hybrid = run_fronts(folder, "solver=hybrid")
        best_sweep = run_fronts(folder, "solver=pyvrp_ladder")
        short_sweep = run_fronts(folder, "solver=pyvrp_ladder", "solver.rungs=10")
        for title, rival in (("Against PyVRP's best sweep", best_sweep), ("Against a sweep of ten steps", short_sweep)):
            print_table(title, {name: compare_fronts(hybrid[name], rival[name]) for name in NAMES})
        rows = {name: compare_under_max_duration(name, short_sweep[name], folder) for name in NAMES}
        print_table("Under max_duration", rows)
