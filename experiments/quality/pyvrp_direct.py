"""Check that `solver=pyvrp` is fair to PyVRP, by comparing it with PyVRP called directly through its own reader.

    python -m experiments.quality.pyvrp_direct

It prints how the distances differ under each rounding, and takes about 3 minutes.
"""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pyvrp
import vrplib
from pyvrp.stop import MaxRuntime

import veabc
from veabc.problem.checker import check

# This gives PyVRP's name for each of veabc's roundings.
ROUND_FUNCTIONS = {"trunc1": "dimacs", "exact": "exact", "round": "round"}
SAMPLE = [f"{family}0{number}" for family in ("C1", "C2", "R1", "R2", "RC1", "RC2") for number in (1, 3, 4, 7)]
SECONDS = 2


def solve_directly(instance: veabc.Instance, stop: pyvrp.stop.StoppingCriterion, seed: int) -> list[list[int]]:
    """Write the instance as a VRPLIB file, let PyVRP read and solve it, and return the best routes."""
    fields = {
        "DIMENSION": instance.customers + 1,
        "VEHICLES": instance.fleet,
        "CAPACITY": int(instance.capacity),
        "EDGE_WEIGHT_TYPE": "EUC_2D",
        "NODE_COORD_SECTION": instance.coordinates,
        "DEMAND_SECTION": instance.demand,
        "TIME_WINDOW_SECTION": np.column_stack([instance.ready, instance.due]),
        "SERVICE_TIME_SECTION": instance.service,
        "DEPOT_SECTION": [1, -1],
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "instance.vrp"
        vrplib.write_instance(path, fields)
        data = pyvrp.read(path, ROUND_FUNCTIONS[instance.rounding])
    best = pyvrp.solve(data, stop, seed, collect_stats=False).best
    return [[visit.idx + 1 for visit in route if visit.is_client()] for route in best.routes()]


def compare(case: tuple[str, str, int]) -> dict[str, object]:
    """Solve one instance, rounding and seed in both ways, and return how the adapter's distance compares."""
    name, rounding, seed = case
    instance = veabc.read_instance(name, rounding=rounding)
    front = veabc.solve(instance, "pyvrp", time_limit=SECONDS, seed=seed).front
    checked = check(instance, solve_directly(instance, MaxRuntime(SECONDS), seed))
    adapted = front[-1].distance if front else np.nan
    direct = np.nan if checked.violations else checked.solution.distance
    return {
        "rounding": rounding,
        "adapter unsolved": np.isnan(adapted),
        "direct unsolved": np.isnan(direct),
        "shorter": adapted < direct - 1e-6,
        "longer": adapted > direct + 1e-6,
        "excess %": 100 * (adapted / direct - 1),
    }


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        runs = pd.DataFrame(pool.map(compare, product(SAMPLE, ROUND_FUNCTIONS, [1]))).groupby("rounding")
    print(runs.sum().drop(columns="excess %").join(runs["excess %"].agg(["mean", "sem"])).round(3).to_string())
