"""Workers for trials, behind a process of their own.

Ray takes over its driver's signals, environment and terminal, allows one session a process, and can hang while it
connects. With the driver in a child process the caller keeps all of those, and can always stop at once.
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
from veabc.runner.machine import own_import_path
from veabc.runner.ray_pool.address import PRIVATE_PREFIX
from veabc.runner.ray_pool.messages import Batch, Capacity, Joining, Notice, Shipment, Start
from veabc.runner.ray_pool.processes import kill_family
from veabc.runner.ray_pool.running import running_in
from veabc.runner.trial import Trial
from veabc.runner.worker.result import Result

JOIN_SECONDS = 10
LARGEST_UNSHIPPED_BYTES = 2**19
# Ray adds about 70 characters to reach its sockets, whose paths may have 103.
LONGEST_TEMPORARY_PATH = 16


class RayPool:
    """`workers` is None until Ray is up, and then follows the nodes that join and leave."""

    def __init__(self, start: Start) -> None:
        self.workers: int | None = None
        self.address = start.address
        self._join_by = math.inf
        self._shipment_of: dict[str, str] = {}
        self._folder = _short_temporary_folder()
        self._connection, far_end = Pipe()
        with far_end, (self._folder / "driver.log").open("wb") as log:
            self._driver = subprocess.Popen(
                [sys.executable, "-P", "-m", "veabc.runner.ray_pool", str(far_end.fileno()), str(self._folder)],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                cwd=_first_on_import_path() or self._folder,
                env=_environment(),
                pass_fds=[far_end.fileno()],
                start_new_session=True,
            )
        self._connection.send(start)

    def submit(self, trials: list[Trial]) -> None:
        small = [trial for trial in trials if not _large_matrices(trial.instance)]
        if small:
            self._send(Batch(small))
        for trial in trials:
            if matrices := _large_matrices(trial.instance):
                key = trial.instance.digest
                if key not in self._shipment_of.values():
                    self._send(Shipment(key, matrices))
                self._shipment_of[trial.trial_id] = key
                bare = replace(trial.instance, distance=None, travel_time=None)
                self._send(Batch([trial._replace(instance=bare)], shipment=key))

    def collect(self, seconds: float) -> list[Result | Notice]:
        """All that has come, after waiting this long for the first. A fatal notice is the last."""
        messages: list[Result | Notice] = []
        try:
            while self._connection.poll(seconds):
                message, seconds = self._connection.recv(), 0
                messages += self._take(message)
        except (EOFError, OSError):
            last_words = (self._folder / "driver.log").read_text(errors="replace").strip().splitlines()[-5:]
            messages.append(Notice("\n".join(["Ray's driver stopped unexpectedly", *last_words]), fatal=True))
        if self.workers is None and time.monotonic() > self._join_by:
            cause = f"no Ray head answered within {JOIN_SECONDS} s. Check the port, and that this machine is a node."
            messages.append(Notice(f"cannot join the Ray cluster at {self.address}: {cause}", fatal=True))
        return messages

    def running(self, submitted: Sequence[Trial]) -> list[Trial]:
        """On a cluster that was joined, the marks are out of reach, and the earliest trials are the best guess."""
        if self.address:
            return list(submitted[: self.workers])
        started = running_in(self._folder)
        return [trial for trial in submitted if trial.trial_id in started]

    def error(self, notice: Notice) -> Exception:
        """A cluster that was never reached is bad input; any other end is a failed run."""
        return InputError(notice.text) if self.address and self.workers is None else RunError(notice.text)

    def close(self) -> None:
        """Ends the driver and a private Ray. A cluster that was joined only sees a driver leave."""
        killed = kill_family(self._driver.pid)
        self._driver.communicate()
        self._connection.close()
        deadline = time.monotonic() + 1
        while time.monotonic() < deadline and any(map(_is_alive, killed)):
            time.sleep(0.01)
        shutil.rmtree(self._folder, ignore_errors=True)

    def _take(self, message: Joining | Capacity | Notice | list[Result]) -> Sequence[Result | Notice]:
        if isinstance(message, Joining):
            self._join_by = time.monotonic() + JOIN_SECONDS
            return []
        if isinstance(message, Capacity):
            self.workers = message.workers
            return [] if self.workers else [Notice("the cluster has no CPUs now; waiting for a node", fatal=False)]
        if isinstance(message, Notice):
            return [message]
        for result in message:
            if (key := self._shipment_of.pop(result.trial_id, None)) and key not in self._shipment_of.values():
                self._send(Shipment(key, None))
        return message

    def _send(self, message: Batch | Shipment) -> None:
        # If the driver has died, `collect` says so.
        with suppress(OSError):
            self._connection.send(message)


def _large_matrices(instance: Instance) -> dict[str, np.ndarray]:
    given = {name: matrix for name in ("distance", "travel_time") if (matrix := getattr(instance, name)) is not None}
    return given if sum(matrix.nbytes for matrix in given.values()) > LARGEST_UNSHIPPED_BYTES else {}


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def _short_temporary_folder() -> Path:
    for parent in (tempfile.gettempdir(), "/tmp", "/var/tmp", "/dev/shm"):
        if len(os.fsencode(parent)) <= LONGEST_TEMPORARY_PATH:
            with suppress(OSError):
                return Path(tempfile.mkdtemp(prefix=PRIVATE_PREFIX, dir=parent))
    raise InputError(f"Ray needs a temporary folder: set TMPDIR to one of at most {LONGEST_TEMPORARY_PATH} characters")


def _first_on_import_path() -> str | None:
    """Ray's workers import from the driver's folder first. In ours, they might find a clone of another version."""
    first = os.path.abspath(sys.path[0])
    return first if os.path.isdir(first) else None


def _environment() -> dict[str, str]:
    """With absolute paths, since the driver runs in another folder."""
    paths = [*own_import_path(), *filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, paths))}
    if token := environment.get("RAY_AUTH_TOKEN_PATH"):
        environment["RAY_AUTH_TOKEN_PATH"] = os.path.abspath(token)
    return environment
