"""Compare the fronts that `hybrid` finds in 2 s with the true Pareto fronts, on instances of ten customers.

    python -m experiments.quality.ten_customers

The instances are the first ten customers of some of Solomon's, and their true fronts come from enumerating all
feasible routes. It takes two minutes.
"""

from collections.abc import Sequence

import moocore
import numpy as np

import veabc
from experiments.common.run_conditions import FIVE_OBJECTIVES
from experiments.quality.brute_force import route_values, true_front
from veabc.problem.solution import as_points

NAMES = ("C101", "C105", "C201", "R101", "R102", "R105", "R110", "R201", "RC101", "RC105")


def hybrid_front(instance: veabc.Instance, objectives: Sequence[str]) -> np.ndarray:
    return as_points(veabc.solve(instance, objectives=objectives, time_limit=2).front, objectives).round(6)


def points_found(instance: veabc.Instance, front: np.ndarray, second_objective: str) -> str:
    """Return, as text, how many points hybrid finds of the true front on distance and a second objective."""
    pair = ["distance", second_objective]
    columns = [FIVE_OBJECTIVES.index(name) for name in pair]
    true_points = set(map(tuple, moocore.filter_dominated(front[:, columns])))
    found = true_points.intersection(map(tuple, hybrid_front(instance, pair)))
    return f"{second_objective} {len(found)} of {len(true_points)}"


def hypervolume_share(instance: veabc.Instance, front: np.ndarray) -> float:
    """Return hybrid's hypervolume on all five objectives, as a share of the true front's."""
    least = front.min(axis=0)
    spans = np.maximum(np.ptp(front, axis=0), 1e-9)
    found = moocore.hypervolume((hybrid_front(instance, FIVE_OBJECTIVES) - least) / spans, ref=1.1)
    return found / moocore.hypervolume((front - least) / spans, ref=1.1)


if __name__ == "__main__":
    for name in NAMES:
        instance = veabc.read_instance(name, customers=10, max_lateness=15)
        front = true_front(route_values(instance, FIVE_OBJECTIVES), FIVE_OBJECTIVES)
        pairs = [points_found(instance, front, second) for second in ("waiting", "makespan", "lateness")]
        all_five = f"all five: {hypervolume_share(instance, front):.4f} of the hypervolume of {len(front)} points"
        print(f"{name:6}", *pairs, all_five, sep="  ", flush=True)
