"""Works out which trials a job in Slurm's queue is running, and which it still has to run."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from veabc.runner.slurm.allocation import Allocation
from veabc.runner.slurm.queue import Job, LiveJob
from veabc.store.file_access import read_bytes


class Activity(NamedTuple):
    """A job that Slurm still lists, and how far it has come.

    Attributes:
        job: The job.
        state: "queued" or "running".
        reason: Why it waits, or empty.
        to_go: The ids of its trials that have not ended, in the order in which it was given them.
        running: For how many seconds each of those that are in progress has run, by its id.
        seconds_used: How long it has been on its node, or 0 while it waits for one.
    """

    job: Job
    state: str
    reason: str
    to_go: list[str]
    running: dict[str, float]
    seconds_used: float = 0.0


def activity_of(
    folder: Path, live: LiveJob, allocations: Sequence[Allocation], ended_at: Mapping[str, datetime]
) -> Activity:
    """Return how far a job has come. `ended_at` has the time at which each trial last finished or failed, by its id."""
    job = live.job
    finished = {trial_id for allocation in allocations for trial_id in allocation.finished}
    ended = finished | job.ended_trials(ended_at)
    to_go = [trial_id for trial_id in job.trial_ids if trial_id not in ended]
    if live.state == "running" and allocations and (current := allocations[-1]).state == "open":
        running = {trial_id: seconds for trial_id, seconds in current.running.items() if trial_id not in ended}
        return Activity(*live, to_go, running, current.seconds)
    if live.state == "running" and not allocations:
        return Activity(*live, to_go, dict.fromkeys(to_go[: _workers_in_log(job.log(folder))], 0.0))
    return Activity(*live, to_go, {})


def _workers_in_log(log: Path) -> int:
    """Return how many trials a job runs at once, or 0 before it begins. An earlier release only logs this."""
    counts = re.findall(rb"to run, on (\d+) CPU", read_bytes(log) or b"")
    return int(counts[-1]) if counts else 0
