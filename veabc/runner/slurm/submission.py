"""Divides trials among Slurm jobs, submits those as job arrays, and waits for them if asked."""

import heapq
import math
import shlex
import shutil
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from veabc.errors import InputError
from veabc.runner.planning.config import SlurmCluster
from veabc.runner.progress import ProgressBar, format_duration
from veabc.runner.signals import StopRequest
from veabc.runner.slurm.allocation import read_allocations
from veabc.runner.slurm.assignment import Assignment, assignment_path, save_assignment
from veabc.runner.slurm.commands import SlurmError, as_flags
from veabc.runner.slurm.options import SHUTDOWN_SECONDS, STARTUP_SECONDS, report_options, sbatch_options, time_limit
from veabc.runner.slurm.queue import (
    SLURM_FOLDER,
    Job,
    live_jobs,
    max_array_size,
    method_key,
    record_jobs,
    recorded_jobs,
)
from veabc.runner.slurm.report import has_written_report, queue_report, queued_report_jobs, report_folder
from veabc.runner.slurm.sbatch import submit_array
from veabc.runner.slurm.waiting import wait_for_jobs
from veabc.runner.trial import Estimates, Trial
from veabc.runner.worker.attempt import Conditions
from veabc.store.trials import StoredTrials
from veabc.wording import counted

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
        self._report_job: Job | None = None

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
        if self.cluster.report:
            options = report_options(self.cluster)
            resources = f"1 CPU, {options['mem']} and {options['time']} minutes"
            lines.append(f"A last job, with {resources}, would write the tables and the report.")
        lines += [f"#SBATCH {flag}" for flag in as_flags(self._options)]
        return "\n".join(lines + self.cluster.setup)

    def submit(self, experiment: str | None = None) -> str:
        """Submit the jobs and record them. Return a text that says what was submitted and how to follow it.

        `experiment` is the full name of the experiment that the jobs complete. Without it there is no report job.
        """
        lines = self._already_queued_note()
        try:
            after = None
            for number, trials_by_job in enumerate(self._arrays):
                jobs = self._submit_array(number, after)
                record_jobs(self._folder, jobs)
                self._jobs += jobs
                trials = counted(sum(map(len, trials_by_job)), "trial")
                lines.append(f"Submitted job {jobs[0].array_id}: {counted(len(jobs), 'array task')}, {trials}.")
                # Slurm applies `max_running` to each array separately, so with it the arrays must run one by one.
                after = jobs[0].array_id if self.cluster.max_running else None
            # A report that an earlier launch has queued must wait for the new jobs too.
            if experiment and (self.cluster.report or (self._arrays and queued_report_jobs(self._folder, experiment))):
                job = queue_report(self._folder, experiment, self.cluster, f"{self._job_name}-report", self._jobs)
                self._report_job = job
                self._jobs.append(job)
                output = report_folder(self._folder, experiment)
                lines.append(f"Submitted job {job.array_id}, the last: it writes the tables and the report to {output}")
        except SlurmError as error:
            # Earlier arrays are in the queue by now, so the error lists them.
            raise SlurmError("\n".join([str(error), *lines])) from error
        return "\n".join(lines + self._next_steps())

    def wait(self, stored: StoredTrials, bar: ProgressBar, stop: StopRequest) -> None:
        """Show progress until no job is left or a stop is requested. A stop leaves the jobs running."""
        wait_for_jobs(self._jobs, self._missing_ids, stored, bar, stop)
        job = self._report_job
        if job and not stop and not has_written_report(read_allocations(self._folder, [job])[job]):
            bar.warn(f"job {job.job_id} did not write the whole report. Its log is {job.log(self._folder)}")

    def _already_queued_note(self) -> list[str]:
        if not self._queued_ids:
            return []
        return [f"{counted(len(self._queued_ids), 'trial')} already queued or running."]

    def _next_steps(self) -> list[str]:
        array_ids = list(dict.fromkeys(job.array_id for job in self._jobs))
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
        trials_by_job = self._arrays[number]
        array_folder = self._folder / SLURM_FOLDER / "jobs" / f"{self._job_name}-{number}"
        for task, trials in enumerate(trials_by_job):
            assignment = Assignment(self._folder, self._conditions, time_limit(self._options), trials)
            save_assignment(assignment_path(array_folder, task), assignment)
        tasks = f"0-{len(trials_by_job) - 1}"
        if self.cluster.max_running:
            tasks += f"%{self.cluster.max_running}"
        options = self._options | {"job-name": self._job_name, "array": tasks}
        if after:
            options["dependency"] = ",".join(filter(None, [options.get("dependency"), f"afterany:{after}"]))
        if self._chosen_cluster:
            options["clusters"] = self._chosen_cluster
        # This is taken first, so that no trial of these jobs can end before it.
        now = datetime.now(UTC).isoformat()
        try:
            command = ["veabc.runner.slurm", str(array_folder)]
            array_id, self._chosen_cluster = submit_array(self._folder, options, self.cluster.setup, command)
        except SlurmError:
            shutil.rmtree(array_folder, ignore_errors=True)
            raise
        return [self._job(f"{array_id}_{task}", now, trials) for task, trials in enumerate(trials_by_job)]

    def _job(self, job_id: str, submitted: str, trials: Sequence[Trial]) -> Job:
        """Return the record of a job, with what `veabc status` needs to estimate its time."""
        methods = [method_key(trial.method, trial.instance.customers) for trial in trials]
        estimates = dict(zip(methods, map(self._trial_seconds, trials), strict=True))
        limit = time_limit(self._options)
        return Job(
            job_id,
            self._job_name,
            submitted,
            [trial.trial_id for trial in trials],
            self._chosen_cluster,
            workers=self.cluster.cpus,
            time_limit=None if math.isinf(limit) else limit,
            max_running=self.cluster.max_running,
            methods=methods,
            estimates={method: seconds for method, seconds in estimates.items() if seconds},
        )
