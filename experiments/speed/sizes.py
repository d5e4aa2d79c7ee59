"""Memory of `veabc solve` by instance size, and how soon it starts. About a minute."""

import os
import tempfile
from pathlib import Path
from statistics import median

from experiments.common.measuring import measure, random_table

with tempfile.TemporaryDirectory() as scratch:
    os.environ["VEABC_CACHE"] = scratch
    for solver in ("paper", "hybrid"):
        cold, *warm = (
            measure("solve", "R201", "--solver", solver, "--iterations", 1, "--fleet", 100).seconds for _ in range(6)
        )
        print(f"{solver}: {cold:.1f} s with compiling; then {median(warm):.2f} s from start to exit")

    for customers in (100, 1000, 5000):
        random_table(customers).to_csv(path := Path(scratch) / "random.csv", index=False)
        peaks = {
            solver: round(measure("solve", path, "--capacity", 200, "--solver", solver).megabytes)
            for solver in ("hybrid", "paper")
        }
        print(
            f"{customers} customers: one matrix is {8 * (customers + 1) ** 2 / 1e6:.1f} MB; peak MB {peaks}", flush=True
        )
