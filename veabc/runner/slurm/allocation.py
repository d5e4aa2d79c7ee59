"""Each job's own record of what it is doing and what it has used, which takes the place of Slurm's accounting.

An allocation is one stay of a job on a node, so a job that was requeued twice has three. The job keeps rewriting the
record of its current one. Even a job that is killed without warning has therefore recorded nearly all that it used.
"""

import json
import os
import threading
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Protocol

import psutil

from veabc.errors import InputError
from veabc.runner.slurm.options import parse_slurm_time
from veabc.runner.slurm.queue import SLURM_FOLDER, Job
from veabc.runner.slurm.this_job import job_field, job_id, restart_count
from veabc.store.file_access import StoreError, list_files, read_bytes, set_aside, write_bytes

TICK_SECONDS = 1.0
# A tick that comes this late suggests that Slurm had suspended the job.
LATE_TICK_SECONDS = 5.0
# While no trial starts or ends, the record is rewritten once it is behind by this share of the time used, or by this
# many seconds. That spares the shared file system.
MAX_LAG_SHARE = 0.02
MAX_LAG_SECONDS = 30.0
_SUBFOLDER = f"{SLURM_FOLDER}/allocations"
# These are fields of squeue's --format. The time used excludes suspensions.
_CPUS_AND_TIME_USED = "%C %M"


@dataclass
class Allocation:
    """The record of one allocation. The fields are stored as JSON under these names.

    Attributes:
        cpus: The CPUs that Slurm granted, which may be more than the job asked for.
        restart: How many times the job had been requeued before.
        seconds: The time used so far, since Slurm started the job.
        state: "open" until veabc's work in it has "ended", or has "failed" with an error. A killed job stays "open".
        running: For how many seconds each trial in progress has run, by its id.
        finished: The seconds of search of each trial that has finished, by its id.
    """

    cpus: int
    restart: int = 0
    seconds: float = 0.0
    state: Literal["open", "ended", "failed"] = "open"
    running: dict[str, float] = field(default_factory=dict)
    finished: dict[str, float] = field(default_factory=dict)


# The allocations of each job, oldest first. A job that has not started, or that an earlier release ran, has none.
Allocations = Mapping[Job, Sequence[Allocation]]


def read_allocations(folder: Path, jobs: Sequence[Job]) -> Allocations:
    """Return the allocations of these jobs of a results folder. A damaged record is set aside."""
    job_of_prefix = {_file_prefix(job.name, job.job_id): job for job in jobs}
    allocations: dict[Job, list[Allocation]] = {job: [] for job in jobs}
    for path in list_files(folder, _SUBFOLDER):
        if (job := job_of_prefix.get(path.stem.rpartition("-")[0])) and (content := read_bytes(path)) is not None:
            try:
                allocations[job].append(Allocation(**json.loads(content)))
            except (ValueError, TypeError) as error:
                set_aside(path, error)
    return {job: sorted(found, key=lambda allocation: allocation.restart) for job, found in allocations.items()}


class Workers(Protocol):
    """What a recorder needs to know of the pool that runs the job's trials."""

    search_seconds: dict[str, float]

    def running_seconds(self) -> dict[str, float]:
        """Return, by trial id, for how many seconds each trial in progress has run."""


class AllocationRecorder:
    """Keeps the record of the allocation in which this process runs. Set `workers` once there are any."""

    def __init__(self, folder: Path) -> None:
        self.workers: Workers | None = None
        self._record = Allocation(int(os.environ["SLURM_CPUS_PER_TASK"]), restart_count())
        prefix = _file_prefix(os.environ["SLURM_JOB_NAME"], job_id())
        self._path = folder / _SUBFOLDER / f"{prefix}-{self._record.restart}.json"
        # If Slurm does not answer, the allocation is timed from the start of this process.
        self._began = time.monotonic() - (time.time() - psutil.Process().create_time())
        self._suspended_seconds: Counter[str] = Counter()
        self._written_at = 0.0

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Keep the record up to date during the block, and close it afterwards."""
        has_ended = threading.Event()
        thread = threading.Thread(target=self._record_until, args=(has_ended,), daemon=True)
        thread.start()
        state: Literal["ended", "failed"] = "failed"
        try:
            yield
            state = "ended"
        finally:
            has_ended.set()
            thread.join()
            self._update()
            self._record.state = state
            self._record.running = {}
            self._write()

    def _record_until(self, has_ended: threading.Event) -> None:
        self._ask_slurm()
        while not has_ended.is_set():
            last_tick = time.monotonic()
            has_changed = self._update()
            seconds = self._record.seconds
            if has_changed or seconds - self._written_at >= min(MAX_LAG_SHARE * seconds, MAX_LAG_SECONDS):
                self._write()
            has_ended.wait(TICK_SECONDS)
            if time.monotonic() - last_tick > LATE_TICK_SECONDS:
                self._leave_out_suspension()

    def _ask_slurm(self) -> None:
        """Take the CPUs and the time used from Slurm, whose clock also covers `cluster.setup` and starting Python."""
        with suppress(InputError, ValueError):
            cpus, time_used = job_field(_CPUS_AND_TIME_USED).split()
            self._record.cpus = int(cpus)
            self._began = time.monotonic() - parse_slurm_time(time_used)

    def _leave_out_suspension(self) -> None:
        """Take a suspension off the time used, and off that of the trials in progress, whose own clocks went on."""
        began = self._began
        self._ask_slurm()
        if (suspension := round(self._began - began)) > TICK_SECONDS:
            self._suspended_seconds.update(dict.fromkeys(self._record.running, suspension))

    def _update(self) -> bool:
        """Bring the record in memory up to date, and return whether a trial has started or ended."""
        record = self._record
        before = (set(record.running), len(record.finished))
        record.seconds = round(time.monotonic() - self._began, 1)
        if self.workers:
            record.running = self._without_suspensions(self.workers.running_seconds())
            # The main thread adds to this mapping, so it is copied in one step.
            record.finished = self._without_suspensions(self.workers.search_seconds.copy())
        return before != (set(record.running), len(record.finished))

    def _without_suspensions(self, seconds_by_trial: dict[str, float]) -> dict[str, float]:
        return {
            trial_id: round(max(0.0, seconds - self._suspended_seconds[trial_id]), 4)
            for trial_id, seconds in seconds_by_trial.items()
        }

    def _write(self) -> None:
        self._written_at = self._record.seconds
        # The trials matter more than this record, and a folder that cannot be written is reported when they are stored.
        with suppress(StoreError):
            write_bytes(self._path, json.dumps(vars(self._record)).encode())


def _file_prefix(job_name: str, job_id: str) -> str:
    return f"{job_name}-{job_id}"
