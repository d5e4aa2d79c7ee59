"""Measure the runner itself: its overhead on 100,000 tiny trials, its parallel efficiency, and its response to Ctrl-C.

    python -m experiments.speed.scale

It takes about 7 minutes.
"""

import signal
import subprocess
import tempfile
import time
from pathlib import Path

import pandas as pd

from experiments.common.measuring import VEABC, measure

WORKERS = 2


def search_seconds(folder: Path) -> pd.Series:
    """Return the time that each stored trial spent in its search."""
    return pd.read_parquet(folder / "trials", columns=["seconds"])["seconds"]


def measure_tiny_trials(output: Path) -> None:
    """Print the cost of planning, running and summarising about 100,000 trials that hardly search at all."""
    tiny_solver = ["solver.iterations=2", "solver.employed=4", "solver.onlookers=4"]
    overrides = [*tiny_solver, "+sweep=limit", "seeds=149", f"output={output}"]
    print(f"Planned in {measure('run', *overrides, 'dry_run=true').seconds:.1f} s", flush=True)
    run = measure("run", *overrides, f"workers={WORKERS}")
    seconds = search_seconds(output)
    overhead = (WORKERS * run.seconds - seconds.sum()) / len(seconds)
    print(f"{len(seconds)} trials in {run.seconds:.0f} s: {1000 * overhead:.1f} ms of a core each beyond their search")
    print(f"{sum(path.is_file() for path in output.rglob('*'))} files; the driver took {run.megabytes:.0f} MB")
    table = measure("table", output)
    print(f"Summarised in {table.seconds:.1f} s and {table.megabytes:.0f} MB", flush=True)


def measure_efficiency(output: Path) -> None:
    """Print the share of the workers' time that goes into searching, when each trial takes one second."""
    overrides = ["solver=hybrid", "solver.time_limit=1", "instances.customers=25", "seeds=4", f"workers={WORKERS}"]
    run = measure("run", *overrides, f"output={output}")
    seconds = search_seconds(output)
    print(f"Efficiency on {len(seconds)} trials of 1 s, start included: {seconds.sum() / WORKERS / run.seconds:.1%}")


def measure_interruption(output: Path) -> None:
    """Print how long a busy run takes to exit after Ctrl-C."""
    command = [*VEABC, "run", "+sweep=limit", f"output={output}"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        time.sleep(15)
        process.send_signal(signal.SIGINT)
        signalled = time.perf_counter()
    print(f"Ctrl-C to exit, with the summary: {time.perf_counter() - signalled:.1f} s")


with tempfile.TemporaryDirectory() as scratch:
    measure_tiny_trials(Path(scratch, "many"))
    measure_efficiency(Path(scratch, "timed"))
    measure_interruption(Path(scratch, "stopped"))
