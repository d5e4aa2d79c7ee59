"""Divides trials among Slurm jobs, submits those as job arrays, and waits for them if asked."""

import heapq
import math
import re
import shlex
import shutil
import sys
import time
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from veabc.errors import InputError
from veabc.runner.machine import veabc_import_paths
from veabc.runner.planning.config import SlurmCluster
from veabc.runner.progress import ProgressBar, format_duration
from veabc.runner.signals import StopRequest
from veabc.runner.slurm.assignment import Assignment, assignment_path, save_assignment
from veabc.runner.slurm.commands import SlurmError, as_flags, run_slurm
from veabc.runner.slurm.job import SHUTDOWN_SECONDS
from veabc.runner.slurm.options import sbatch_options, time_limit
from veabc.runner.slurm.queue import (
    SLURM_FOLDER,
    Job,
    live_jobs,
    log_folder,
    max_array_size,
    record_jobs,
    recorded_jobs,
)
from veabc.runner.trial import Estimates, Trial
from veabc.runner.worker.attempt import Conditions
from veabc.store.trials import StoredTrials
from veabc.wording import counted

# This much of each allocation is set aside for starting Python and Ray.
STARTUP_SECONDS = 10
FIRST_POLL_SECONDS = 1.0
MAX_POLL_SECONDS = 20.0
MAX_JOBS_SHOWN = 20


def divide_among_jobs(trials: Sequence[Trial], estimates: Estimates, jobs: int) -> list[list[Trial]]:
    """Divide trials among at most this many jobs by the longest-processing-time rule.

    The longest trial is placed first, and each goes to the job with the least work. Within a job, trials keep their
    given order.
    """
    indices_by_job: list[list[int]] = [[] for _ in range(min(jobs, len(trials)))]
    loads = [(0.0, job) for job in range(len(indices_by_job))]
    seconds = [estimates[trial.method] or 1.0 for trial in trials]
    for index in sorted(range(len(trials)), key=lambda index: seconds[index], reverse=True):
        load, job = loads[0]
        indices_by_job[job].append(index)
        heapq.heapreplace(loads, (load + seconds[index], job))
    return [[trials[index] for index in sorted(indices)] for indices in indices_by_job]


class Submission:
    """The Slurm jobs for those missing trials that are not already in a queued or running job.

    Creating one checks the options and plans the jobs. Nothing is written or submitted before `submit`.
    """

    def __init__(
        self,
        folder: Path,
        cluster: SlurmCluster,
        missing: Sequence[Trial],
        estimates: Estimates,
        conditions: Conditions,
    ) -> None:
        self.cluster = cluster
        self._folder = folder
        self._estimates = estimates
        self._conditions = conditions
        self._job_name = f"veabc-{conditions.launch_id}"
        self._missing_ids = {trial.trial_id for trial in missing}
        earlier = [job for job in recorded_jobs(folder) if not self._missing_ids.isdisjoint(job.trial_ids)]
        self._jobs = [live.job for live in live_jobs(earlier)]
        self._queued_ids = self._missing_ids.intersection(trial_id for job in self._jobs for trial_id in job.trial_ids)
        self._options = sbatch_options(cluster)
        self._usable_seconds = time_limit(self._options) - STARTUP_SECONDS - SHUTDOWN_SECONDS
        # Given several clusters, sbatch picks one for the first array. Later arrays follow it there.
        self._chosen_cluster: str | None = None

        to_submit = [trial for trial in missing if trial.trial_id not in self._queued_ids]
        self._require_trials_fit(to_submit)
        self._trials_by_job = divide_among_jobs(to_submit, estimates, cluster.jobs)
        size = max_array_size(self._options.get("clusters")) if to_submit else 1
        self._arrays = [self._trials_by_job[first : first + size] for first in range(0, len(self._trials_by_job), size)]

    def warnings(self) -> list[str]:
        """Return a warning if some job has more work than fits in one allocation."""
        seconds = max(map(self._job_seconds, self._trials_by_job), default=0)
        if seconds <= self._usable_seconds:
            return []
        allocations = math.ceil(seconds / self._usable_seconds)
        return [
            f"warning: a job has about {format_duration(seconds)} of work, which does not fit in "
            f"cluster.time={self._options['time']}. It will queue {allocations} times or "
            "more; raise cluster.time or cluster.jobs to avoid that."
        ]

    def describe(self) -> str:
        """Return what would be submitted, for a dry run."""
        job_count = len(self._trials_by_job)
        lines = [
            f"Would submit {counted(job_count, 'job')} in {counted(len(self._arrays), 'array')}.",
            *self._already_queued_note(),
        ]
        for number, trials in enumerate(self._trials_by_job[:MAX_JOBS_SHOWN]):
            line = f"  job {number}: {counted(len(trials), 'trial')}"
            if seconds := self._job_seconds(trials):
                line += f", about {format_duration(seconds)}"
            lines.append(line)
        if job_count > MAX_JOBS_SHOWN:
            lines.append(f"  and {job_count - MAX_JOBS_SHOWN} more")
        lines += [f"#SBATCH {flag}" for flag in as_flags(self._options)]
        return "\n".join(lines + self.cluster.setup)

    def submit(self) -> str:
        """Submit the jobs and record them. Return a text that says what was submitted and how to follow it."""
        lines = self._already_queued_note()
        after = None
        for number, trials_by_job in enumerate(self._arrays):
            try:
                jobs = self._submit_array(number, after)
            except SlurmError as error:
                # Earlier arrays are in the queue by now, so the error lists them.
                raise SlurmError("\n".join([str(error), *lines])) from error
            record_jobs(self._folder, jobs)
            self._jobs += jobs
            array_id = _array_id(jobs[0])
            trial_count = sum(map(len, trials_by_job))
            lines.append(
                f"Submitted job {array_id}: {counted(len(jobs), 'array task')}, {counted(trial_count, 'trial')}."
            )
            # Slurm applies `max_running` to each array separately, so with it the arrays must run one after another.
            after = array_id if self.cluster.max_running else None
        return "\n".join(lines + self._next_steps())

    def wait(self, stored: StoredTrials, bar: ProgressBar, stop: StopRequest) -> None:
        """Show progress until no job is left or a stop is requested. A stop leaves the jobs running."""
        pause = FIRST_POLL_SECONDS
        has_live_jobs = True
        while has_live_jobs and not stop:
            until = time.monotonic() + pause
            while time.monotonic() < until and not stop:
                time.sleep(0.1)
                bar.show()
            pause = min(1.1 * pause, MAX_POLL_SECONDS)
            try:
                live = live_jobs(self._jobs)
                has_live_jobs = bool(live)
                if all(job.state == "queued" for job in live):
                    for reason in {job.reason for job in live if job.reason}:
                        bar.warn(f"no job is running; Slurm's reason is {reason}")
            except SlurmError as error:
                bar.warn(f"{error}; still waiting")
            stored.refresh()
            for trial_id in self._missing_ids.intersection(stored.seconds):
                bar.finish(trial_id)
        bar.close()

    def _already_queued_note(self) -> list[str]:
        if not self._queued_ids:
            return []
        return [f"{counted(len(self._queued_ids), 'trial')} already queued or running."]

    def _next_steps(self) -> list[str]:
        array_ids = list(dict.fromkeys(map(_array_id, self._jobs)))
        folder = shlex.quote(str(self._folder))
        cluster_flag = f" --clusters={self._jobs[-1].cluster}" if self._jobs[-1].cluster else ""
        return [
            f"Follow:  veabc status {folder}",
            f"         squeue{cluster_flag} --jobs {','.join(array_ids)}",
            f"Cancel:  scancel{cluster_flag} {' '.join(array_ids)}",
            f"Then:    veabc table {folder}",
        ]

    def _trial_seconds(self, trial: Trial) -> float:
        return self._estimates[trial.method] or 0

    def _job_seconds(self, trials: Sequence[Trial]) -> float:
        """Return the estimated wall-clock time of a job with these trials."""
        return sum(map(self._trial_seconds, trials)) / self.cluster.cpus

    def _require_trials_fit(self, trials: Sequence[Trial]) -> None:
        """Raise InputError if a single trial is expected to take longer than one allocation."""
        longest = max(trials, key=self._trial_seconds, default=None)
        if longest and (seconds := self._trial_seconds(longest)) > self._usable_seconds:
            # The advice has a margin of a half, since estimates are rough and nodes differ.
            minutes = math.ceil((1.5 * seconds + STARTUP_SECONDS + SHUTDOWN_SECONDS) / 60)
            raise InputError(
                f"{longest} takes about {format_duration(seconds)}, and a job of cluster.time={self._options['time']} "
                f"leaves {format_duration(self._usable_seconds)} for trials. A trial cannot go on in a later job, so "
                f"write cluster.time={minutes} or more."
            )

    def _submit_array(self, number: int, after: str | None) -> list[Job]:
        """Save the assignments of one array and submit it, to start once the array with the id `after` has ended."""
        if not shutil.which("sbatch"):
            raise SlurmError("sbatch is not on the PATH. Run cluster=slurm on a login node of the cluster.")
        trials_by_job = self._arrays[number]
        array_folder = self._folder / SLURM_FOLDER / "jobs" / f"{self._job_name}-{number}"
        for task, trials in enumerate(trials_by_job):
            assignment = Assignment(self._folder, self._conditions, time_limit(self._options), trials)
            save_assignment(assignment_path(array_folder, task), assignment)
        log_folder(self._folder).mkdir(exist_ok=True)
        options = self._array_options(len(trials_by_job), after)
        try:
            answer = run_slurm("sbatch", *as_flags(options), script=self._script(array_folder))
        except SlurmError:
            shutil.rmtree(array_folder, ignore_errors=True)
            raise
        # The answer is ID or ID;CLUSTER, but a site's submission filter may print other lines too.
        if not (found := re.search(r"^(\d+)(?:;(\S+))?\s*$", answer, re.MULTILINE)):
            raise SlurmError(f"sbatch did not print a job id. Its output was: {answer.strip()}")
        array_id, self._chosen_cluster = found.groups()
        now = datetime.now(UTC).isoformat()
        return [
            Job(f"{array_id}_{task}", self._job_name, now, [trial.trial_id for trial in trials], self._chosen_cluster)
            for task, trials in enumerate(trials_by_job)
        ]

    def _array_options(self, job_count: int, after: str | None) -> dict[str, Any]:
        tasks = f"0-{job_count - 1}"
        if self.cluster.max_running:
            tasks += f"%{self.cluster.max_running}"
        # Slurm replaces %A by the array's id and %a by the task's, so any % in the folder's path is escaped.
        log_pattern = str(log_folder(self._folder)).replace("%", "%%") + "/%A_%a_0_log.out"
        options: dict[str, Any] = self._options | {
            "parsable": True,
            "job-name": self._job_name,
            "array": tasks,
            "open-mode": "append",
            "output": log_pattern,
            "error": log_pattern,
        }
        if after:
            options["dependency"] = ",".join(filter(None, [options.get("dependency"), f"afterany:{after}"]))
        if self._chosen_cluster:
            options["clusters"] = self._chosen_cluster
        return options

    def _script(self, array_folder: Path) -> str:
        """Return the batch script, which runs the user's `cluster.setup` and then `veabc.runner.slurm`."""
        # A job step inherits neither the job's number of CPUs nor, under SBATCH_EXPORT=NONE, its variables.
        step = ["srun", "--export=ALL", "--ntasks=1", f"--cpus-per-task={self.cluster.cpus}"]
        exports = [
            f"export PYTHONPATH={shlex.quote(path)}${{PYTHONPATH:+:$PYTHONPATH}}" for path in veabc_import_paths()
        ]
        command = shlex.join([*step, sys.executable, "-u", "-P", "-m", "veabc.runner.slurm", str(array_folder)])
        return "\n".join(["#!/bin/bash", *self.cluster.setup, *exports, command, ""])


def _array_id(job: Job) -> str:
    return job.job_id.partition("_")[0]
