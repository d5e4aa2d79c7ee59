"""Rebuild the reference Pareto fronts that the package ships, from results/published and published routes.

    python -m experiments.study.reference_fronts [ROUTE_FOLDER ...]

A ROUTE_FOLDER holds other people's route files for 100 customers, named like R101.sol. Each file is checked under
trunc1, and credited to its folder's name. Points that the shipped fronts already owe to such files stay without them.
No solver is run.
"""

import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import veabc
from experiments.common.abridging import joint_fronts
from experiments.common.publishing import PUBLISHED
from experiments.common.run_conditions import DISTANCE_AND_FUEL, LEGRAND_RC_FILE, SETTLED_FRONTS, TWO_OBJECTIVES
from veabc.problem.benchmarks.best_known import published_values
from veabc.problem.benchmarks.shipped_fronts import fronts_file
from veabc.problem.checker import Checker, verified
from veabc.problem.objectives.built_in import ALWAYS_COMPUTED, VEHICLES_AND_DISTANCE
from veabc.problem.proof import meets_bound
from veabc.problem.result_readers.route_files import read_routes
from veabc.problem.solution import Routes, as_points
from veabc.solvers.loading import BUNDLED

# These are the columns that identify an instance, and a point of its front.
INSTANCE = ["customers", "instance"]
POINT = [*INSTANCE, "vehicles", "distance", "source"]
# This names the table of best-known shortest distances for Solomon's instances.
OPTIMA = "solomon-shortest"
FRONTS_FILE = fronts_file(VEHICLES_AND_DISTANCE)
# The fronts on these objectives are only for the instances of 100 customers, and come without bounds.
OTHER_OBJECTIVES = (*TWO_OBJECTIVES, DISTANCE_AND_FUEL)


@cache
def published_points() -> pd.DataFrame:
    """Return every published point on Solomon's instances under trunc1, whatever objectives were optimised for it.

    Each comes with the bounds that its trial proved. `cap` is the largest fleet for which its `distance_bound` holds.
    """
    frames = []
    for study in sorted(folder.parent for folder in PUBLISHED.glob("*/trials")):
        results = veabc.load_results(study)
        trials = results.trials.query("reference == @OPTIMA and rules == ''")
        points = results.fronts.query("not unreachable")
        points = points.merge(trials[["trial_id", "benchmark", "fewest_vehicles_bound"]])
        # A point's bound holds for any fleet below that of its trial's next point.
        next_fleet = points.groupby("trial_id")["vehicles"].shift(-1).fillna(points["customers"] + 1)
        points = points.assign(instance=points["benchmark"], source=points["solver"], study=study.name)
        frames.append(points.assign(cap=next_fleet - 1))
    return pd.concat([*frames, _checked_points(LEGRAND_RC_FILE, "legrand")], ignore_index=True)


def _checked_points(file: Path, source: str) -> pd.DataFrame:
    """Return the points of a file that has their routes, with the values that the checker gives them."""
    points = []
    for name, rows in pd.read_csv(file).groupby("instance"):
        instance = veabc.read_instance(name)
        for row in rows.itertuples():
            routes = [[int(customer) for customer in route.split()] for route in row.routes.split("|")]
            solution = verified(instance, routes)
            if (round(solution.distance, 1), round(solution.waiting, 1)) != (row.distance, row.waiting):
                sys.exit(f"The routes of a point in {file} give other values than it states: {row}")
            values = {objective: getattr(solution, objective) for objective in ALWAYS_COMPUTED}
            points.append({"instance": name, "customers": instance.customers, "routes": routes, **values})
    # `joint_fronts` credits equal points by the solver's name. This one sorts last, so that it takes none from others.
    return pd.DataFrame(points).assign(source=source, solver=f"~{source}")


def points_in(folder: Path) -> Iterator[tuple[Any, ...]]:
    """Check each route file in the folder, and yield its point in the columns of POINT."""
    for path in sorted(folder.iterdir()):
        instance = veabc.read_instance(path.stem)
        solution = verified(instance, next(read_routes(path)).routes)
        yield instance.customers, instance.name, solution.vehicles, solution.distance, folder.name


def reference_fronts(route_folders: Sequence[Path]) -> pd.DataFrame:
    """Return the table of FRONTS_FILE, which has each instance's front of vehicles and distance, with its bounds."""
    ours = published_points().dropna(subset="routes").astype({"vehicles": int})
    theirs = [point for folder in route_folders for point in points_in(folder)]
    theirs += [(size, name, *values, OPTIMA) for (name, size), values in published_values(OPTIMA).items()]
    earlier = pd.read_csv(FRONTS_FILE)[POINT]
    # Of equal points the first is kept, so the order decides who is credited: a bundled solver, or else another whose
    # routes are published. The prefix "~" sorts the other solvers' names last.
    points = pd.concat(
        [
            ours[POINT].sort_values("source", key=lambda names: names.where(names.isin(BUNDLED), "~" + names)),
            earlier[~earlier["source"].isin(BUNDLED)],
            pd.DataFrame(theirs, columns=POINT),
        ]
    )
    proofs = dict(list(ours.dropna(subset="distance_bound").groupby(INSTANCE)))
    return pd.concat(
        [_front_with_bounds(rows, proofs[key]) for key, rows in points.groupby(INSTANCE)], ignore_index=True
    )


def _front_with_bounds(points: pd.DataFrame, proofs: pd.DataFrame) -> pd.DataFrame:
    """Return one instance's non-dominated points, each with the best lower bound that any trial has proved for it."""
    points = points.sort_values(["vehicles", "distance"], kind="stable", ignore_index=True)
    is_dominated = points["distance"] >= points["distance"].cummin().shift()
    front = points[~is_dominated]
    # A point's bound must hold for every fleet below that of the next point.
    caps = front["vehicles"].shift(-1).fillna(front["customers"] + 1) - 1
    front = front.assign(
        bound=[round(proofs.loc[proofs["cap"] >= cap, "distance_bound"].max(), 1) for cap in caps],
        fewest_vehicles_bound=int(proofs["fewest_vehicles_bound"].max()),
    )
    if (front["bound"] > front["distance"]).any() or (front["fewest_vehicles_bound"] > front["vehicles"]).any():
        sys.exit(f"A solution refutes a proof:\n{front}")
    front["proved"] = meets_bound(front["bound"], front["distance"])
    return front[
        ["instance", "customers", "vehicles", "distance", "proved", "bound", "fewest_vehicles_bound", "source"]
    ]


def candidate_points(objectives: tuple[str, ...]) -> pd.DataFrame:
    """Return the published points from which the fronts on one of OTHER_OBJECTIVES are built."""
    points = published_points().query("customers == 100")
    if objectives in SETTLED_FRONTS:
        return points.query("study != 'baselines'")
    # Fuel is stored only where it was an objective, but any solution with routes may lie on its front.
    with_routes = points.dropna(subset="routes").groupby("instance")
    return pd.concat(rows.assign(fuel=_fuel_of(name, rows["routes"])) for name, rows in with_routes)


def _fuel_of(instance: str, solutions: Iterable[Routes]) -> np.ndarray:
    checker = Checker(veabc.read_instance(instance), DISTANCE_AND_FUEL)
    return as_points([checker.verified(routes) for routes in solutions], ["fuel"])[:, 0]


def fronts_on(objectives: tuple[str, ...]) -> pd.DataFrame:
    """Return the table of reference fronts on these objectives, for the instances of 100 customers."""
    fronts = joint_fronts(candidate_points(objectives), objectives)
    return fronts[["instance", "customers", *objectives, "source"]]


if __name__ == "__main__":
    for objectives in OTHER_OBJECTIVES:
        fronts = fronts_on(objectives)
        fronts.to_csv(fronts_file(objectives), index=False)
        print(objectives, fronts["source"].value_counts().to_dict())
    fronts = reference_fronts([Path(folder) for folder in sys.argv[1:]])
    fronts.to_csv(FRONTS_FILE, index=False)
    summary = fronts.groupby(INSTANCE).agg({"proved": "all", "vehicles": "min", "fewest_vehicles_bound": "min"})
    summary["smallest fleet proved"] = summary["vehicles"] == summary["fewest_vehicles_bound"]
    summary["fronts proved"] = summary["proved"] & summary["smallest fleet proved"]
    counts = fronts.groupby("customers")["proved"].agg(points="size", points_proved="sum")
    print(counts.join(summary.groupby("customers")[["vehicles", "smallest fleet proved", "fronts proved"]].sum()))
    print(pd.crosstab(fronts["customers"], fronts["source"]))
