"""Measuring the time and memory of a veabc command, and making instances of any size to measure it on."""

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
SECONDS_BETWEEN_SAMPLES = 2


def random_table(customers: int) -> pd.DataFrame:
    """Return an instance as a table. Its customers are uniformly random in place and time, each with a demand of 10."""
    x, y, ready = np.random.default_rng(customers).uniform(0, 500, (3, customers + 1))
    table = pd.DataFrame({"x": x, "y": y, "demand": 10, "ready": 3 * ready, "due": 3 * ready + 400, "service": 10})
    table.iloc[0] = [250, 250, 0, 0, 2500, 0]  # The depot lies in the centre, and is open all day.
    return table


class Measured(NamedTuple):
    """A command's time from start to exit, its peak memory, that of its largest Ray worker, and what it printed."""

    seconds: float
    megabytes: float
    worker_megabytes: float
    output: str


def measure(*arguments: object) -> Measured:
    """Run `veabc` with these arguments in a new process, and measure it. Exit the script if the command fails."""
    started = time.perf_counter()
    ended = threading.Event()
    worker_bytes = [0]

    def sample_workers() -> None:
        while not ended.wait(SECONDS_BETWEEN_SAMPLES):
            with suppress(psutil.Error):
                children = psutil.Process(process.pid).children(recursive=True)
                worker_bytes.extend(child.memory_info().rss for child in children if child.name().startswith("ray::"))

    with subprocess.Popen([*VEABC, *map(str, arguments)], stdout=subprocess.PIPE, text=True) as process:
        threading.Thread(target=sample_workers, daemon=True).start()
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        ended.set()
    if status:
        sys.exit(f"veabc {arguments[0]} failed")
    return Measured(time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6, max(worker_bytes) / 1e6, output)
