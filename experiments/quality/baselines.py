"""Measure the four baselines against their targets, on the shipped Pareto fronts of distance and makespan.

    python -m experiments.quality.baselines [EVALUATIONS]

Each gets 20,000 evaluations with each of two seeds. It takes about two minutes on two cores.
"""

import sys
import tempfile

import pandas as pd

import veabc
from experiments.quality.comparing_fronts import HELD_OUT

TARGET_RATIOS = {"nsga2": 0.83, "nsga3": 0.76, "moead": 0.76, "spea2": 0.76}
TARGET_SECONDS = 4.5
SAMPLE = [f"instances.names=[{','.join(HELD_OUT)}]", "instances.customers=100", "seeds=2"]

if __name__ == "__main__":
    budget = int(sys.argv[1]) if len(sys.argv) > 1 else 20_000
    solvers = [f"solver={','.join(TARGET_RATIOS)}", f"solver.evaluations={budget}"]
    with tempfile.TemporaryDirectory() as folder:
        trials = veabc.run(solvers, SAMPLE, objectives=("distance", "makespan"), output=folder).trials
    table = trials.pivot_table("hypervolume_ratio", "solver", "instance")
    by_solver = trials.groupby("solver")
    table["mean"], table["target"] = by_solver["hypervolume_ratio"].mean(), pd.Series(TARGET_RATIOS)
    table["mean seconds"], table["most seconds"] = by_solver["seconds"].mean(), by_solver["seconds"].max()
    print(f"Hypervolume ratios after {budget:,} evaluations. The target for a run is {TARGET_SECONDS} s.")
    print(table.round(3).to_string())
