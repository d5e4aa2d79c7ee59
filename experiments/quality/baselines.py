"""Measure the four baselines against the shipped Pareto fronts of distance and makespan.

    python -m experiments.quality.baselines [EVALUATIONS]

Each gets 20,000 evaluations with each of two seeds. It takes about three minutes on one core.
"""

import sys
import time

import moocore
import numpy as np
import pandas as pd

import veabc
from veabc.api.solve import named_solver
from veabc.problem.benchmarks.shipped_fronts import reference_front
from veabc.problem.solution import values_of
from veabc.solvers.running import Search

# The baselines' defaults were chosen on other instances.
NAMES = ["C102", "C207", "R102", "R207", "RC102", "RC207"]
OBJECTIVES = ("distance", "makespan")
SEEDS = (1, 2)
TARGET_RATIOS = {"nsga2": 0.83, "nsga3": 0.76, "moead": 0.76, "spea2": 0.76}
TARGET_SECONDS = 4.5


def hypervolume_ratio(front: np.ndarray, shipped: np.ndarray) -> float:
    """Return the share of the shipped front's hypervolume, on the scale of its ranges, as `veabc table` does."""
    own, best = ((points - shipped.min(axis=0)) / np.ptp(shipped, axis=0) for points in (front, shipped))
    return moocore.hypervolume(own, ref=1.1) / moocore.hypervolume(best, ref=1.1)


def measure(solver: str, name: str, seed: int, evaluations: int) -> dict[str, object]:
    """Run one trial in this process, and return its ratio and its times."""
    instance = veabc.read_instance(name)
    built = named_solver(solver, {"evaluations": evaluations, "time_limit": None}, instance.customers)
    search = Search(built, instance, seed, OBJECTIVES)
    started = time.process_time()
    search.explore()
    processor_seconds = time.process_time() - started
    outcome = search.outcome()
    front = np.array([values_of(solution, OBJECTIVES) for solution in outcome.front])
    ratio = hypervolume_ratio(front, reference_front(name, instance.customers, instance.rounding, OBJECTIVES).points)
    return {"solver": solver, "instance": name, "ratio": ratio, "seconds": outcome.seconds, "cpu": processor_seconds}


if __name__ == "__main__":
    budget = int(sys.argv[1]) if len(sys.argv) > 1 else 20_000
    rows = [measure(solver, name, seed, budget) for solver in TARGET_RATIOS for name in NAMES for seed in SEEDS]
    trials = pd.DataFrame(rows)
    table = trials.pivot_table("ratio", "solver", "instance", sort=False)
    by_solver = trials.groupby("solver")
    table["mean"], table["target"] = by_solver["ratio"].mean(), pd.Series(TARGET_RATIOS)
    table["mean seconds"], table["most seconds"] = by_solver["seconds"].mean(), by_solver["seconds"].max()
    table["mean CPU seconds"] = by_solver["cpu"].mean()
    print(f"Hypervolume ratios after {budget:,} evaluations. The target for a run is {TARGET_SECONDS} s.")
    print(table.round(3).to_string())
