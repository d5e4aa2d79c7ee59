"""Count the points of the true Pareto front that `hybrid` finds in 2 s, on distance and each further objective.

    python -m experiments.quality.eight_customers [SECONDS [INSTANCES]]

The instances are random, with eight customers, and their true fronts come from enumerating all feasible routes. The
last three objectives are a user's own, one for each join. It takes under three minutes on one core.
"""

import sys

import numpy as np

import veabc
from experiments.quality.brute_force import route_values, true_front
from experiments.quality.comparing_fronts import front_of
from experiments.quality.route_objectives import MODULE

CUSTOMERS = 8
OWN_OBJECTIVES = ("latency", "largest_load", "duration_range")
OBJECTIVES = ("duration", "fuel", "imbalance", *(f"{MODULE}.{name}" for name in OWN_OBJECTIVES))
# The instances have each pair of these: the width of the time windows, and the share of all demand that fits a vehicle.
WINDOW_WIDTHS = (80, 250, 1000)
CAPACITY_SHARES = (0.45, 0.65, 0.9)


def random_instance(number: int) -> veabc.Instance:
    """Return an instance on a square of side 100, with the depot in the middle. No vehicle can serve everybody."""
    rng = np.random.default_rng(1000 + number)
    demand = np.append(0, rng.integers(5, 30, CUSTOMERS))
    ready = np.append(0, rng.integers(0, 300, CUSTOMERS))
    return veabc.read_instance(
        coordinates=np.vstack([[50, 50], rng.integers(0, 100, (CUSTOMERS, 2))]),
        demand=demand,
        ready=ready,
        due=np.append(1500, ready[1:] + WINDOW_WIDTHS[number % 3]),
        service=10,
        capacity=int(CAPACITY_SHARES[number // 3 % 3] * demand.sum()),
        rounding=("exact", "trunc1")[number % 2],
    )


if __name__ == "__main__":
    seconds = float(sys.argv[1]) if sys.argv[1:] else 2
    complete = []
    for number in range(int(sys.argv[2]) if sys.argv[2:] else 9):
        instance = random_instance(number)
        values = route_values(instance, ["distance", *OBJECTIVES])
        cells = []
        for objective in OBJECTIVES:
            pair = ["distance", objective]
            true_points, front = true_front(values, pair), front_of(instance, "hybrid", pair, seconds)
            found = sum((np.abs(front - point) < 1e-5).all(axis=1).any() for point in true_points)
            cells.append(f"{objective.rpartition('.')[2]} {found} of {len(true_points)}")
            complete.append(found == len(true_points))
        print(f"windows of {WINDOW_WIDTHS[number % 3]:4}", *cells, sep="  ", flush=True)
    print(f"{sum(complete)} of {len(complete)} fronts are complete.")
