"""The real command line, in a folder of its own."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil

ROOT = Path(__file__).parents[2]
PUPPET = ["--config-dir", "conf", "solver=puppet", "instances.names=R101.25"]
PAPER = ["instances.names=[R101,RC20*]", "instances.customers=25", "solver.iterations=8"]
OWN = ["--config-dir", "conf", "solver=pairs", "objectives=[distance,fairness.largest_load]", "instances.names=R204.25"]
TUNING = ["+tune=paper", "tune.trials=7", "tune.candidates=2", "instances.names=[R101.25,R102.25,R103.25]"]


class Workplace:
    def __init__(self, folder):
        self.folder, self.output = folder, folder / "results" / "runs"
        self.environment = os.environ | {"PUPPET_LOG": str(folder / "starts.log")}
        self.started = []
        shutil.copytree(Path(__file__).with_name("conf"), folder / "conf")

    def start(self, *arguments, environment=None, script=ROOT / "run.py", **options):
        command = [script, *arguments[1:]] if arguments[0] == "run" else ["-m", "veabc", *arguments]
        process = subprocess.Popen(
            [sys.executable, *map(str, command)],
            cwd=self.folder,
            env=self.environment | (environment or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            **options,
        )
        self.started.append(process)
        return process

    def veabc(self, *arguments, code=0, **options):
        return finish(self.start(*arguments, **options), code)

    def trials(self):
        """As anybody would read them, without veabc."""
        return pd.read_parquet(self.output / "trials") if list(self.output.glob("trials/*.parquet")) else pd.DataFrame()

    def starts(self):
        """The seed, process and node of each start of the puppet solver."""
        log = self.folder / "starts.log"
        return [line.split() for line in log.read_text().splitlines()] if log.exists() else []

    def close(self):
        for process in self.started:
            process.kill()
            process.wait()


def finish(process, code=0):
    out, err = process.communicate(timeout=180)
    assert process.returncode == code, out + err
    return subprocess.CompletedProcess(process.args, code, out, err)


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def fronts_by_trial(trials):
    return {
        row.trial_id: [[list(route) for route in point["routes"]] for point in row.front] for row in trials.itertuples()
    }
