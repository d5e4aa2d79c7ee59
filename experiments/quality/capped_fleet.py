"""Compare `hybrid` with a sweep of PyVRP on distance and makespan, with `max_vehicles` two above the record fleet.

    python -m experiments.quality.capped_fleet [SECONDS [INSTANCE...]]

Each run gets 10 s, on all 56 of Solomon's instances at 100 customers. It needs PyVRP, and takes 19 minutes on one core.
"""

import sys

import numpy as np

import veabc
from experiments.quality.comparing_fronts import front_of, hypervolumes, print_table
from veabc.problem.benchmarks import catalogue
from veabc.problem.benchmarks.best_known import published_values

SPARE_VEHICLES = 2
SOLVERS = ("hybrid", "experiments.rivals.pyvrp_capped.PyvrpCapped")


def compare(name: str, seconds: float) -> dict[str, float]:
    """Return the sizes of both fronts, their hypervolumes, and hybrid's excess over PyVRP in per cent.

    Distances are compared at each of PyVRP's makespans that hybrid reaches too, and the extreme points separately.
    """
    record_fleet = published_values("sintef")[name, 100].vehicles
    assert record_fleet is not None
    cap = int(record_fleet) + SPARE_VEHICLES
    instance = veabc.read_instance(name, max_vehicles=cap)
    hybrid, rival = (front_of(instance, solver, ["distance", "makespan"], seconds) for solver in SOLVERS)
    row: dict[str, float] = {"cap": cap, "points": len(hybrid), "PyVRP's points": len(rival)}
    if not (len(hybrid) and len(rival)):
        return row
    distances, makespans = hybrid.T
    ratios = [
        distances[is_within].min() / distance
        for distance, makespan in rival
        if (is_within := makespans <= makespan + 1e-6).any()
    ]
    shortest_excess, makespan_excess = 100 * (hybrid.min(axis=0) / rival.min(axis=0) - 1)
    volume, rivals_volume = hypervolumes([hybrid, rival])
    return row | {
        "hypervolume": volume,
        "PyVRP's": rivals_volume,
        "distance %": 100 * (np.mean(ratios) - 1) if ratios else np.nan,
        "shortest %": shortest_excess,
        "least makespan %": makespan_excess,
    }


if __name__ == "__main__":
    seconds = float(sys.argv[1]) if sys.argv[1:] else 10
    rows = {name: compare(name, seconds) for name in sys.argv[2:] or catalogue.names("solomon")}
    print_table("Under max_vehicles; the percentages are hybrid's excess over PyVRP", rows)
    print(f"hybrid has a front on {sum(row['points'] > 0 for row in rows.values())} of {len(rows)} instances.")
