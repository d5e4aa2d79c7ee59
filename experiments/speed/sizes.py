"""Measure how soon `veabc solve` finishes with and without compiling, and its peak memory at three sizes of instance.

    python -m experiments.speed.sizes

It takes about a minute.
"""

import os
import tempfile
from pathlib import Path
from statistics import median

from experiments.common.measuring import measure, random_table

with tempfile.TemporaryDirectory() as scratch:
    # An empty cache makes the first run of each solver compile its kernels.
    os.environ["VEABC_CACHE"] = scratch
    for solver in ("paper", "hybrid"):
        cold, *warm = (
            measure("solve", "R201", "--solver", solver, "--iterations", 1, "--fleet", 100).seconds for _ in range(6)
        )
        print(f"{solver}: {cold:.1f} s with compiling; then {median(warm):.2f} s from start to exit")

    for customers in (100, 1000, 5000):
        path = Path(scratch) / "random.csv"
        random_table(customers).to_csv(path, index=False)
        peaks = {
            solver: round(measure("solve", path, "--capacity", 200, "--solver", solver).megabytes)
            for solver in ("hybrid", "paper")
        }
        matrix_megabytes = 8 * (customers + 1) ** 2 / 1e6
        print(f"{customers} customers: one matrix is {matrix_megabytes:.1f} MB; peak MB {peaks}", flush=True)
