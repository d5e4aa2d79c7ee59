"""Measure the time and memory of `veabc report` on 56 instances, six settings and 30 seeds.

    python -m experiments.speed.report_size [FOLDER]

Running all 10,080 trials would take hours. So `hybrid` runs once on each instance of 100 customers, on distance and
waiting, whose Pareto fronts are long. Every trial is a copy of that run, with its routes, trace and snapshots. Its
values and times are made worse by random factors, so that no two fronts are equal and none is measured from a cache.

It takes about three minutes on two cores. With a FOLDER, the trials and the report stay there, and are made only once.
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from experiments.common.measuring import measure
from veabc.store.experiments import Experiment, save_experiment
from veabc.store.file_access import holds_results
from veabc.store.schema import SCHEMAS
from veabc.store.trials import unique_trials
from veabc.store.writer import RowWriter

OBJECTIVES = ("distance", "waiting")
SEEDS = 30
# The mean share by which each setting's values exceed those of the real run.
EXCESS = {f"setting {number}": 0.003 * number**1.5 for number in range(1, 7)}
SECONDS_OF_A_RUN = 1


def worse_copy(run: dict[str, Any], setting: str, seed: int, random: np.random.Generator) -> dict[str, Any]:
    """Return the row of a made-up trial, given that of a real run."""
    factors = dict(zip(OBJECTIVES, 1 + random.gamma(4, EXCESS[setting] / 4, len(OBJECTIVES)), strict=True))
    factors["seconds"] = random.lognormal(0, 0.1)

    def scaled(entry: dict[str, Any]) -> dict[str, Any]:
        return entry | {name: entry[name] * factor for name, factor in factors.items() if name in entry}

    def scaled_snapshot(entry: dict[str, Any]) -> dict[str, Any]:
        values = [np.multiply(column, factors[name]) for name, column in zip(OBJECTIVES, entry["values"], strict=True)]
        return scaled(entry) | {"values": values, "seconds": min(entry["seconds"] * factors["seconds"], run["seconds"])}

    return run | {
        "trial_id": f"{run['instance']} {setting} {seed}",
        "setting": setting,
        "seed": seed,
        "parameters": json.dumps(json.loads(run["parameters"]) | {"copy": setting}),
        "front": list(map(scaled, run["front"])),
        "snapshots": list(map(scaled_snapshot, run["snapshots"])),
    }


def store_trials(folder: Path) -> None:
    """Make the real runs, and store their copies as one experiment."""
    with tempfile.TemporaryDirectory() as real:
        budget = f"solver.time_limit={SECONDS_OF_A_RUN}"
        problem = ["instances.customers=100", f"objectives=[{','.join(OBJECTIVES)}]"]
        measure("run", "solver=hybrid", budget, *problem, f"output={real}")
        runs = [run for table in unique_trials(Path(real)) for run in table.to_pylist()]
    random = np.random.default_rng(1)
    writer = RowWriter(folder, "trials")
    planned = []
    for run in sorted(runs, key=lambda run: run["instance"]):
        copies = [worse_copy(run, setting, seed, random) for setting in EXCESS for seed in range(1, SEEDS + 1)]
        writer.append(pa.Table.from_pylist(copies, SCHEMAS["trials"]))
        planned.append(pa.Table.from_pylist(copies, SCHEMAS["experiments"]))
    save_experiment(folder, Experiment("copies", {}, {setting: {} for setting in EXCESS}, pa.concat_tables(planned)))
    points = np.mean([len(run["front"]) for run in runs])
    snapshots = np.mean([len(run["snapshots"]) for run in runs])
    print(
        f"{len(runs) * len(EXCESS) * SEEDS} trials, with {points:.0f} points and {snapshots:.1f} snapshots on average"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1] if len(sys.argv) > 1 else scratch)
        if not holds_results(folder):
            store_trials(folder)
        report = measure("report", folder)
        page = Path(report.output.strip())
        figures, sources = (len(list(page.parent.glob(pattern))) for pattern in ("figures/*.pdf", "paper/*.tex"))
        print(f"{report.seconds:.1f} s and {report.megabytes:.0f} MB of memory")
        print(
            f"The page has {page.stat().st_size / 1e6:.1f} MB. There are {figures} figures and {sources} LaTeX files."
        )
