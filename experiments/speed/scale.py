"""The runner's own cost: efficiency, overhead, 100,000 trials, and how fast Ctrl-C stops it. About 7 minutes."""

import signal
import subprocess
import tempfile
import time
from pathlib import Path

import pandas as pd

from experiments.common.measuring import VEABC, measure

WORKERS = 2


def search_seconds(folder: Path) -> pd.Series:
    return pd.read_parquet(folder / "trials", columns=["seconds"])["seconds"]


with tempfile.TemporaryDirectory() as scratch:
    many, timed, stopped = (Path(scratch) / name for name in ("many", "timed", "stopped"))
    tiny = [
        "solver.iterations=2",
        "solver.employed=4",
        "solver.onlookers=4",
        "+sweep=limit",
        "seeds=149",
        f"output={many}",
    ]
    print(f"Planned in {measure('run', *tiny, 'dry_run=true').seconds:.1f} s", flush=True)
    run, seconds = measure("run", *tiny, f"workers={WORKERS}"), search_seconds(many)
    overhead = (WORKERS * run.seconds - seconds.sum()) / len(seconds)
    print(f"{len(seconds)} trials in {run.seconds:.0f} s: {1000 * overhead:.1f} ms of a core each beyond their search")
    print(f"{sum(path.is_file() for path in many.rglob('*'))} files; the driver took {run.megabytes:.0f} MB")
    table = measure("table", many)
    print(f"Summarised in {table.seconds:.1f} s and {table.megabytes:.0f} MB", flush=True)

    one_second = ["solver=hybrid", "solver.time_limit=1", "instances.customers=25", "seeds=4", f"workers={WORKERS}"]
    run, seconds = measure("run", *one_second, f"output={timed}"), search_seconds(timed)
    print(f"Efficiency on {len(seconds)} trials of 1 s, start included: {seconds.sum() / WORKERS / run.seconds:.1%}")

    command = [*VEABC, "run", "+sweep=limit", f"output={stopped}"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        time.sleep(15)
        process.send_signal(signal.SIGINT)
        signalled = time.perf_counter()
    print(f"Ctrl-C to exit, with the summary: {time.perf_counter() - signalled:.1f} s")
