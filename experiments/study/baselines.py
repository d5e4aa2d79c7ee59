"""Run the four baselines at equal evaluations, and beside `paper` and `hybrid` at equal time.

    python -m experiments.study.baselines [RESULTS_FOLDER]

It needs pymoo, and takes about two hours on two cores. A last, longer run of `hybrid` looks for reference points on
distance and fuel. Afterwards run reference_fronts.py, and then rebuild.py.
"""

from pathlib import Path

import veabc
from experiments.common.abridging import extreme_points, joint_fronts, keep_only_routes_of, thin_snapshots
from experiments.common.publishing import output_folder, run_undisturbed
from experiments.common.run_conditions import DISTANCE_AND_FUEL, PAPER_UNTIL_TIME_LIMIT, SETTLED_FRONTS

BASELINES = "nsga2,nsga3,moead,spea2"
# These are the second and seventh of each of Solomon's six families. The baselines were tuned on other instances.
SAMPLE = ["instances.names=[*02,*07]", "instances.customers=100", "seeds=10"]
# Each experiment is named after its budget, and after the objective that it has beside distance.
OBJECTIVES = {"vehicles": ("vehicles", "distance"), "makespan": ("distance", "makespan"), "fuel": DISTANCE_AND_FUEL}
EVALUATIONS = 20_000
# On makespan, a baseline makes about that many evaluations in this time.
SECONDS = 3
# This longer run has another seed, so that the reference fronts do not rest only on the trials measured against them.
REFERENCE_RUN = ["solver=hybrid", "solver.time_limit=20", "seeds=[11]", "instances.customers=100"]
MOST_SNAPSHOTS = 6


def at_equal_evaluations(name: str, output: Path) -> None:
    budget = [f"solver={BASELINES}", f"solver.evaluations={EVALUATIONS}"]
    run_undisturbed(budget, SAMPLE, objectives=OBJECTIVES[name], name=f"evaluations-{name}", output=output)


def at_equal_time(name: str, output: Path) -> None:
    budget = [f"solver=hybrid,{BASELINES},paper", f"solver.time_limit={SECONDS}", PAPER_UNTIL_TIME_LIMIT]
    run_undisturbed(budget, SAMPLE, objectives=OBJECTIVES[name], name=f"time-{name}", output=output)


def abridge(output: Path) -> None:
    """Keep the routes only of extreme points and of possible reference points, and only half of the snapshots."""
    points = veabc.load_results(output).fronts
    kept = []
    for name, pair in OBJECTIVES.items():
        if name in points:
            measured = points.dropna(subset=name)
            kept.append(extreme_points(measured, pair))
            if pair not in SETTLED_FRONTS:
                kept.append(joint_fronts(measured, pair))
    keep_only_routes_of(output, *kept)
    thin_snapshots(output, MOST_SNAPSHOTS)


if __name__ == "__main__":
    folder = output_folder("baselines")
    for experiment in OBJECTIVES:
        at_equal_evaluations(experiment, folder)
        at_equal_time(experiment, folder)
    veabc.run(REFERENCE_RUN, objectives=DISTANCE_AND_FUEL, name="reference-fuel", output=folder)
    abridge(folder)
