"""A pool of Ray workers for trials, whose driver runs in a child process.

Ray takes over its driver's signals, environment and terminal, allows one session in a process, and can hang while it
connects. With the driver in a child process, the caller keeps control of all those and can always stop at once.
"""

import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from multiprocessing import Pipe
from pathlib import Path

import numpy as np
import psutil

from veabc.errors import InputError, RunError
from veabc.problem.instance import Instance
from veabc.runner.machine import veabc_import_paths
from veabc.runner.ray_pool.address import PRIVATE_PREFIX
from veabc.runner.ray_pool.messages import Batch, Capacity, JoiningCluster, Notice, PoolOptions, SharedMatrices
from veabc.runner.ray_pool.processes import kill_session
from veabc.runner.ray_pool.running import running_trials
from veabc.runner.trial import Trial
from veabc.runner.worker.result import TrialResult

JOIN_SECONDS = 10
# Matrices that are larger than this are sent once for each instance, instead of with each trial.
MAX_INLINE_MATRIX_BYTES = 2**19
# The path of a socket may have 103 characters, and Ray adds about 70 to its temporary folder.
MAX_TEMPORARY_PATH_LENGTH = 16


class RayPool:
    """Runs trials on Ray: `submit` sends them, and `collect` returns their results.

    `workers` is None until Ray is up, and then follows the nodes that join and leave. `address` is that of the cluster
    that is joined, or None for a private Ray. `search_seconds` has the time of each finished trial, by its id.
    """

    def __init__(self, options: PoolOptions) -> None:
        self.workers: int | None = None
        self.address = options.address
        self.search_seconds: dict[str, float] = {}
        self._join_deadline = math.inf
        self._matrices_key_by_trial: dict[str, str] = {}
        self._folder = _short_temporary_folder()
        self._connection, driver_end = Pipe()
        with driver_end, (self._folder / "driver.log").open("wb") as log:
            self._driver = subprocess.Popen(
                [sys.executable, "-P", "-m", "veabc.runner.ray_pool", str(driver_end.fileno()), str(self._folder)],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                cwd=_first_on_import_path() or self._folder,
                env=_driver_environment(),
                pass_fds=[driver_end.fileno()],
                start_new_session=True,
            )
        self._connection.send(options)

    def submit(self, trials: list[Trial]) -> None:
        """Submit the trials as one task, except that each trial with large matrices gets a task of its own."""
        small = [trial for trial in trials if not _large_matrices(trial.instance)]
        if small:
            self._send(Batch(small))
        for trial in trials:
            if matrices := _large_matrices(trial.instance):
                key = trial.instance.digest
                if key not in self._matrices_key_by_trial.values():
                    self._send(SharedMatrices(key, matrices))
                self._matrices_key_by_trial[trial.trial_id] = key
                without_matrices = replace(trial.instance, distance=None, travel_time=None)
                self._send(Batch([trial._replace(instance=without_matrices)], matrices_key=key))

    def collect(self, seconds: float) -> list[TrialResult | Notice]:
        """Return the results and notices that have arrived, waiting up to `seconds` for the first.

        Nothing more will come after a fatal notice.
        """
        messages: list[TrialResult | Notice] = []
        try:
            while self._connection.poll(seconds):
                messages += self._handle(self._connection.recv())
                seconds = 0
        except (EOFError, OSError):
            log_tail = (self._folder / "driver.log").read_text(errors="replace").strip().splitlines()[-5:]
            messages.append(Notice("\n".join(["Ray's driver stopped unexpectedly", *log_tail]), fatal=True))
        if self.workers is None and time.monotonic() > self._join_deadline:
            cause = f"no Ray head answered within {JOIN_SECONDS} s. Check the port, and that this machine is a node."
            messages.append(Notice(f"cannot join the Ray cluster at {self.address}: {cause}", fatal=True))
        return messages

    def running(self, submitted: Sequence[Trial]) -> list[Trial]:
        """Return those of the submitted trials that a worker has started.

        On an existing cluster the workers' marker files are out of reach, so the earliest trials are the best guess.
        """
        if self.address:
            return list(submitted[: self.workers])
        started = self.running_seconds()
        return [trial for trial in submitted if trial.trial_id in started]

    def running_seconds(self) -> dict[str, float]:
        """Return, by trial id, for how many seconds each trial in progress on a private Ray has run."""
        return running_trials(self._folder)

    def error_for(self, notice: Notice) -> Exception:
        """Return the exception for a fatal notice: InputError if the cluster was never reached, or else RunError."""
        return InputError(notice.text) if self.address and self.workers is None else RunError(notice.text)

    def close(self) -> None:
        """End the driver, and a private Ray with it. An existing cluster stays up, and only sees a driver leave."""
        killed = kill_session(self._driver.pid)
        self._driver.communicate()
        self._connection.close()
        deadline = time.monotonic() + 1
        while time.monotonic() < deadline and any(map(_is_alive, killed)):
            time.sleep(0.01)
        shutil.rmtree(self._folder, ignore_errors=True)

    def _handle(
        self, message: JoiningCluster | Capacity | Notice | list[TrialResult]
    ) -> Sequence[TrialResult | Notice]:
        """Update the pool from a message of the driver, and return what the caller should see of it."""
        if isinstance(message, JoiningCluster):
            self._join_deadline = time.monotonic() + JOIN_SECONDS
            return []
        if isinstance(message, Capacity):
            self.workers = message.workers
            return [] if self.workers else [Notice("the cluster has no CPUs now; waiting for a node", fatal=False)]
        if isinstance(message, Notice):
            return [message]
        for result in message:
            if result.kind == "trials":
                self.search_seconds[result.trial_id] = result.row["seconds"]
            key = self._matrices_key_by_trial.pop(result.trial_id, None)
            if key and key not in self._matrices_key_by_trial.values():
                self._send(SharedMatrices(key, None))
        return message

    def _send(self, message: Batch | SharedMatrices) -> None:
        # If the driver has died, `collect` reports it.
        with suppress(OSError):
            self._connection.send(message)


def _large_matrices(instance: Instance) -> dict[str, np.ndarray]:
    """Return the instance's matrices by name if they are too large to send with each trial, and otherwise none."""
    given = {name: matrix for name in ("distance", "travel_time") if (matrix := getattr(instance, name)) is not None}
    return given if sum(matrix.nbytes for matrix in given.values()) > MAX_INLINE_MATRIX_BYTES else {}


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def _short_temporary_folder() -> Path:
    for parent in (tempfile.gettempdir(), "/tmp", "/var/tmp", "/dev/shm"):
        if len(os.fsencode(parent)) <= MAX_TEMPORARY_PATH_LENGTH:
            with suppress(OSError):
                return Path(tempfile.mkdtemp(prefix=PRIVATE_PREFIX, dir=parent))
    raise InputError(
        f"Ray needs a temporary folder: set TMPDIR to one of at most {MAX_TEMPORARY_PATH_LENGTH} characters"
    )


def _first_on_import_path() -> str | None:
    """Return the folder that this process imports from first, for the driver to run in.

    Ray's workers import from the driver's folder first. In the user's current folder they might find a clone of
    another version of veabc.
    """
    first = os.path.abspath(sys.path[0])
    return first if os.path.isdir(first) else None


def _driver_environment() -> dict[str, str]:
    """Return this process's environment with its paths made absolute, since the driver runs in another folder."""
    paths = [*veabc_import_paths(), *filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, paths))}
    if token_path := environment.get("RAY_AUTH_TOKEN_PATH"):
        environment["RAY_AUTH_TOKEN_PATH"] = os.path.abspath(token_path)
    return environment
