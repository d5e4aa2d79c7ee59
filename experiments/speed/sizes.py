"""Measure how soon `veabc solve` finishes with and without compiling, and its peak memory at three sizes of instance.

    python -m experiments.speed.sizes

It takes about two minutes.
"""

import os
import tempfile
from pathlib import Path
from statistics import median

from experiments.common.measuring import measure, random_table

with tempfile.TemporaryDirectory() as scratch:
    first_runs = [("paper", "vehicles,distance"), ("hybrid", "distance,makespan"), ("hybrid", "vehicles,distance")]
    for solver, objectives in first_runs:
        # An empty cache makes the first run compile its kernels.
        os.environ["VEABC_CACHE"] = tempfile.mkdtemp(dir=scratch)
        options = ["--solver", solver, "--objectives", objectives, "--iterations", 1, "--fleet", 100]
        cold, *warm = (measure("solve", "R201", *options).seconds for _ in range(6))
        print(f"{solver} on {objectives}: {cold:.1f} s with compiling; then {median(warm):.2f} s from start to exit")

    # Compiling would add to the peak memory, so the last cache gets the other solver's kernels too.
    measure("solve", "R201", "--solver", "paper", "--iterations", 1, "--fleet", 100)
    for customers in (100, 1000, 5000):
        path = Path(scratch) / "random.csv"
        random_table(customers).to_csv(path, index=False)
        peaks = {
            solver: round(measure("solve", path, "--capacity", 200, "--solver", solver).megabytes)
            for solver in ("hybrid", "paper")
        }
        matrix_megabytes = 8 * (customers + 1) ** 2 / 1e6
        print(f"{customers} customers: one matrix is {matrix_megabytes:.1f} MB; peak MB {peaks}", flush=True)
