"""The time and memory of a command, and instances of any size to try it on."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil

VEABC = [sys.executable, "-m", "veabc"]


def random_table(customers: int) -> pd.DataFrame:
    """Customers spread evenly over a square and over the day, each with a demand of 10."""
    x, y, ready = np.random.default_rng(customers).uniform(0, 500, (3, customers + 1))
    table = pd.DataFrame({"x": x, "y": y, "demand": 10, "ready": 3 * ready, "due": 3 * ready + 400, "service": 10})
    table.iloc[0] = [250, 250, 0, 0, 2500, 0]
    return table


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    worker_megabytes: float
    output: str


def measure(*arguments: object) -> Measured:
    """Run a veabc command, for its time from start to exit and the peak memory of itself and its largest worker."""
    started, ended, workers = time.perf_counter(), threading.Event(), [0]

    def watch_workers() -> None:
        while not ended.wait(2):
            with suppress(psutil.Error):
                family = psutil.Process(process.pid).children(recursive=True)
                workers.extend(child.memory_info().rss for child in family if child.name().startswith("ray::"))

    with subprocess.Popen([*VEABC, *map(str, arguments)], stdout=subprocess.PIPE, text=True) as process:
        threading.Thread(target=watch_workers, daemon=True).start()
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        ended.set()
    if status:
        sys.exit(f"veabc {arguments[0]} failed")
    return Measured(time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6, max(workers) / 1e6, output)
