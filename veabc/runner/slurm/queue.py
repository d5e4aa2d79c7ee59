"""Records the jobs that were submitted for a results folder, and asks Slurm for their states.

The states come from `squeue` alone, since many sites lack `sacct`.
"""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from veabc.runner.slurm.commands import SlurmError, as_flags, run_slurm
from veabc.store.file_access import list_files, read_bytes, set_aside, write_bytes

if TYPE_CHECKING:
    from veabc.runner.trial import Method

# This subfolder of a results folder holds the records, assignments and logs of its jobs.
SLURM_FOLDER = "slurm"
DEFAULT_MAX_ARRAY_SIZE = 1001


@dataclass(frozen=True)
class Job:
    """A submitted task of a job array. The fields are stored as JSON under these names.

    The records of earlier releases have only the first five.

    Attributes:
        job_id: Slurm's id, in the form ARRAY_TASK.
        name: Slurm's job name. It is unique to a launch, so that another cluster's job with the same id is never taken
            for this one.
        submitted: The time of submission, in ISO format.
        trial_ids: The trials that the job was given.
        cluster: The job's cluster, if sbatch named one.
        workers: How many trials it runs at once.
        time_limit: The seconds that each of its allocations may take, if there is a limit.
        max_running: How many jobs of its launch may run at once, if there is a limit.
        methods: The `method_key` of each trial, in the order of `trial_ids`.
        estimates: The seconds that a trial was expected to take at submission, for those methods that had an estimate.
        report_of: For a report job, which has no trials, the full name of its experiment.
    """

    job_id: str
    name: str
    submitted: str
    trial_ids: list[str] = field(compare=False)
    cluster: str | None = None
    workers: int = 1
    time_limit: float | None = None
    max_running: int | None = None
    methods: list[str] = field(default_factory=list, compare=False)
    estimates: dict[str, float] = field(default_factory=dict, compare=False)
    report_of: str | None = None

    @property
    def array_id(self) -> str:
        """The id of the job's array."""
        return self.job_id.partition("_")[0]

    def method_of(self, trial_id: str) -> str:
        """Return the `method_key` of one of the job's trials. It is empty if an earlier release submitted the job."""
        return self._method_by_trial.get(trial_id, "")

    @cached_property
    def _method_by_trial(self) -> dict[str, str]:
        return dict(zip(self.trial_ids, self.methods, strict=False))

    def ended_trials(self, ended_at: Mapping[str, datetime]) -> set[str]:
        """Return those of the job's trials that have ended since its submission, given when each trial last ended.

        A trial that had failed or been cut short before then is one that the job is to repeat.
        """
        submitted = datetime.fromisoformat(self.submitted)
        return {trial_id for trial_id in self.trial_ids if trial_id in ended_at and ended_at[trial_id] >= submitted}

    def log(self, folder: Path) -> Path:
        """Return the path of this job's log in a results folder."""
        return log_folder(folder) / f"{self.job_id}_0_log.out"


class LiveJob(NamedTuple):
    """A job that Slurm still lists. `state` is "queued" or "running", and `reason` is why it waits, or empty."""

    job: Job
    state: str
    reason: str


def method_key(method: "Method", customers: int) -> str:
    """Return a short text that is equal, in any launch, for trials that should take about equally long."""
    facts = f"{method.canonical_parameters} {method.code_version} {method.objectives} {customers}"
    return f"{method.solver_name}/{hashlib.sha256(facts.encode()).hexdigest()[:8]}"


def solver_of(key: str) -> str:
    """Return the name of the solver in a `method_key`."""
    return key.rpartition("/")[0]


def log_folder(folder: Path) -> Path:
    """Return the folder for the logs of a results folder's jobs."""
    return folder / SLURM_FOLDER / "logs"


def record_jobs(folder: Path, jobs: list[Job]) -> None:
    """Record the jobs of one array in the results folder."""
    path = folder / SLURM_FOLDER / f"{jobs[0].name}-{jobs[0].job_id}.json"
    write_bytes(path, json.dumps([asdict(job) for job in jobs]).encode())


def recorded_jobs(folder: Path) -> list[Job]:
    """Return all jobs that were submitted for a results folder, oldest first. A damaged record is set aside."""
    jobs = []
    for path in list_files(folder, SLURM_FOLDER):
        try:
            jobs += [Job(**fields) for fields in json.loads(read_bytes(path) or "[]")]
        except (ValueError, TypeError) as error:
            set_aside(path, error)
    return sorted(jobs, key=lambda job: job.submitted)


def live_jobs(jobs: Sequence[Job]) -> list[LiveJob]:
    """Return those of the jobs that are still queued or running."""
    states = {}
    for cluster in {job.cluster for job in jobs}:
        names = ",".join({job.name for job in jobs if job.cluster == cluster})
        options = {"noheader": True, "array": True, "all": True, "name": names, "clusters": cluster}
        for line in run_slurm("squeue", *as_flags(options), "--format=%i|%j|%T|%r").splitlines():
            # With --clusters, squeue begins the list with a line in another format.
            if line.count("|") == 3:
                job_id, name, slurm_state, slurm_reason = line.strip().split("|")
                states[job_id, name] = _state_and_reason(slurm_state, slurm_reason)
    return [LiveJob(job, *states[job.job_id, job.name]) for job in jobs if (job.job_id, job.name) in states]


def max_array_size(clusters: str | None) -> int:
    """Return how many tasks an array may have on the first of these comma-separated clusters, or on the local one."""
    first_cluster = clusters and clusters.split(",")[0]
    try:
        config = run_slurm("scontrol", *as_flags({"clusters": first_cluster}), "show", "config")
    except SlurmError:
        config = ""  # If Slurm is absent or down, the submission will report it.
    limits = re.findall(r"(?:^MaxArraySize\s*=\s*|\bmax_array_tasks=)(\d+)", config, re.MULTILINE | re.IGNORECASE)
    return max(1, min(map(int, limits), default=DEFAULT_MAX_ARRAY_SIZE))


def _state_and_reason(slurm_state: str, slurm_reason: str) -> tuple[str, str]:
    """Reduce Slurm's many states to two. Any unusual state, such as SUSPENDED, becomes the reason for waiting."""
    if slurm_state in ("RUNNING", "COMPLETING"):
        return "running", ""
    if slurm_state == "PENDING":
        return "queued", "" if slurm_reason == "None" else slurm_reason
    return "queued", slurm_state.lower()
