"""`hybrid` beside PyVRP on distance and makespan, and under `max_duration`. About eight minutes on two cores."""

import tempfile

import moocore
import numpy as np
import pandas as pd

import veabc
from experiments.common.rivalry import RIVALS

# The second and seventh of each family.
NAMES = [f"{family}0{number}" for family in ("C1", "C2", "R1", "R2", "RC1", "RC2") for number in (2, 7)]
OBJECTIVES = ["distance", "makespan"]


def on_makespan(own: np.ndarray, rival: np.ndarray) -> dict[str, float]:
    """Tours are compared at each makespan of the rival's front, and volumes on the range of the joint front."""
    joint = moocore.filter_dominated(np.vstack([own, rival]))
    ours, theirs = (
        moocore.hypervolume((points - joint.min(axis=0)) / np.ptp(joint, axis=0), ref=1.1) for points in (own, rival)
    )
    excess = [100 * (own[own[:, 1] <= makespan + 1e-6, 0].min(initial=np.inf) / tour - 1) for tour, makespan in rival]
    return {"points": len(own), "PyVRP's": len(rival), "ratio": ours / theirs, "excess %": float(np.mean(excess))}


def under_a_limit(name: str, front: np.ndarray, folder: str) -> dict[str, float]:
    """The limit is the geometric mean of the front's ends. PyVRP may use any number of vehicles, as `hybrid` may."""
    limit = round(float(np.sqrt(front[:, 1].min() * front[:, 1].max()))) + 1
    instances = {"names": [name], "customers": 100, "max_duration": limit}
    trials = veabc.run(
        "solver=hybrid,pyvrp", "solver.time_limit=10", "solver.fleet=100", instances=instances, output=folder
    ).trials
    tours, fleets = (trials.set_index("solver")[column] for column in ("distance", "vehicles"))
    return {
        "limit": limit,
        "its excess %": 100 * (tours["hybrid"] / tours["pyvrp"] - 1),
        "more vehicles": fleets["hybrid"] - fleets["pyvrp"],
    }


def fronts_of(folder: str, *solver: str) -> dict[str, np.ndarray]:
    instances = {"names": NAMES, "customers": 100}
    results = veabc.run(
        *solver, "solver.time_limit=20", objectives=OBJECTIVES, instances=instances, output=folder, config_dir=RIVALS
    )
    print(f"{' '.join(solver)}: at most {results.trials['seconds'].max():.1f} s")
    return {name: points[OBJECTIVES].to_numpy() for name, points in results.fronts.groupby("instance")}


def show(title: str, rows: dict[str, dict[str, float]]) -> None:
    table = pd.DataFrame(rows).T
    print(title, pd.concat([table, table.agg(["mean", "min", "max"])]).round(3).to_string(), sep="\n", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        own, best = fronts_of(folder, "solver=hybrid"), fronts_of(folder, "solver=pyvrp_ladder")
        of_ten = fronts_of(folder, "solver=pyvrp_ladder", "solver.rungs=10")
        for title, rival in (("Beside the best ladder", best), ("Beside ten rungs", of_ten)):
            show(title, {name: on_makespan(own[name], rival[name]) for name in NAMES})
        show("Under max_duration", {name: under_a_limit(name, of_ten[name], folder) for name in NAMES})
