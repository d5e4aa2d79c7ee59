"""The lines of `veabc status` on the time left, the cost, and what has become of an experiment's Slurm jobs."""

import sys
from collections.abc import Iterator, Set
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from veabc.analysis.result_frames import ResultFrames
from veabc.runner.progress import format_duration
from veabc.runner.slurm.activity import Activity, activity_of
from veabc.runner.slurm.allocation import read_allocations
from veabc.runner.slurm.commands import SlurmError
from veabc.runner.slurm.cost import Cost, cost_of
from veabc.runner.slurm.queue import Job, live_jobs, recorded_jobs
from veabc.runner.slurm.report import has_written_report, report_folder
from veabc.runner.slurm.time_left import TimeLeft, time_left
from veabc.store.file_access import read_bytes
from veabc.wording import counted

JOB_LOG_LINES = 12
MOST_JOB_LOGS = 5


class JobStatus:
    """The Slurm jobs that were given an experiment's trials or its report. There may be none.

    Attributes:
        hold_unfinished_trials: Whether any job, ended or not, was given a trial that is still unfinished.
    """

    def __init__(self, results: ResultFrames) -> None:
        self._results = results
        self._folder = results.folder
        unfinished = set(results.missing["trial_id"])
        self._trial_ids = unfinished.union(results.trials["trial_id"])
        recorded = recorded_jobs(self._folder)
        self._jobs = [job for job in recorded if not self._trial_ids.isdisjoint(job.trial_ids)]
        name = results.experiment.full_name if results.experiment else ""
        self._report_jobs = [job for job in recorded if job.report_of == name]
        # Under `max_running`, the other jobs of the same launches can hold these up.
        launches = {job.name for job in [*self._jobs, *self._report_jobs]}
        related = [job for job in recorded if job.name in launches]
        self._allocations = read_allocations(self._folder, related)
        self.hold_unfinished_trials = any(not unfinished.isdisjoint(job.trial_ids) for job in self._jobs)
        self._knows_queue = True
        try:
            live = live_jobs(related)
        except SlurmError as error:
            # A finished experiment is often read on a machine without Slurm, where nothing is amiss.
            if self.hold_unfinished_trials:
                print(f"warning: {error}. Trials in Slurm's queue are shown as missing.", file=sys.stderr)
            live = []
            self._knows_queue = self.hold_unfinished_trials = False
        ended_at = _last_ends(results) if live else {}
        self._activities = {
            each.job: activity_of(self._folder, each, self._allocations[each.job], ended_at) for each in live
        }
        self._at_work = [each for each in self._activities.values() if not self._trial_ids.isdisjoint(each.to_go)]

    def trial_states(self) -> dict[str, str]:
        """Return "running" or "queued" by the id of each unfinished trial that is in a job's hands."""
        states = {trial_id: "queued" for activity in self._at_work for trial_id in activity.to_go}
        # A trial that has finished since the results were loaded is neither running nor missing.
        for job in self._activities:
            for allocation in self._allocations[job]:
                states |= dict.fromkeys(allocation.finished, "queued")
        return states | {trial_id: "running" for activity in self._at_work for trial_id in activity.running}

    def summary_lines(self) -> Iterator[str]:
        """Yield the time left, the time used, and the state of the report."""
        if self._at_work:
            yield self._time_left_line()
        own = {job: self._allocations[job] for job in [*self._jobs, *self._report_jobs]}
        # A job that is starting has a log, and no record yet.
        started = {job: found for job, found in own.items() if found or job not in self._activities}
        cost = cost_of(self._folder, self._trial_ids, started)
        if cost.jobs:
            yield _cost_line(cost, is_final=not self._at_work)
        if cost.unrecorded_jobs:
            jobs = counted(cost.unrecorded_jobs, "job")
            yield f"Not counted: {jobs} that an earlier release ran, or that ended before veabc had started."
        others = self._results.trials.drop_duplicates("trial_id")
        seconds = others.loc[~others["trial_id"].isin(cost.trial_ids), "seconds"].dropna()
        if seconds.sum() > 0:
            label = "Search time outside these jobs" if cost.jobs else "Search time"
            yield f"{label}: {_duration_text(seconds.sum())}, summed over {counted(len(seconds), 'trial')}"
        if self._report_jobs:
            yield from self._report_lines(self._report_jobs[-1])

    def job_lines(self, missing_ids: Set[str]) -> Iterator[str]:
        """Yield a line for each job that has work left, and the logs of those that ended without a missing trial."""
        for activity in self._at_work:
            to_go = counted(len(self._trial_ids.intersection(activity.to_go)), "trial")
            yield f"Job {activity.job.job_id}: {_state_text(activity)}, {to_go} to go"
        if not self._knows_queue:
            return
        last_job_of_trial = {trial_id: job for job in self._jobs for trial_id in job.trial_ids}
        ended_early = {job for trial_id, job in last_job_of_trial.items() if trial_id in missing_ids}
        for index, job in enumerate(job for job in self._jobs if job in ended_early):
            yield from self._ended_job_lines(job, "its trials did", with_log=index < MOST_JOB_LOGS)

    def _time_left_line(self) -> str:
        awaited = {activity.job for activity in self._at_work}
        if not all(job.methods for job in awaited):
            return "Time left: not known for jobs that an earlier release submitted."
        activities = [activity for activity in self._activities.values() if activity.job.methods]
        estimate = time_left(activities, awaited, self._allocations)
        if estimate.unknown == sum(len(activity.to_go) for activity in self._at_work):
            return "Time left: not known until more trials have finished, since the solver gives no estimate."
        return _time_left_text(estimate, running_jobs=sum(activity.state == "running" for activity in activities))

    def _report_lines(self, job: Job) -> Iterator[str]:
        output = report_folder(self._folder, job.report_of or "")
        allocations = self._allocations[job]
        activity = self._activities.get(job)
        if has_written_report(allocations):
            if (page := output / "index.html").exists():
                written = datetime.fromtimestamp(page.stat().st_mtime, UTC)
                newer = int((self._results.trials["finished"] > written).sum())
                yield f"Report: {page}" + (f", which lacks the {counted(newer, 'newest trial')}" if newer else "")
        # The job itself asks for the status after it has closed its record, while Slurm still lists it as running.
        elif activity and not (allocations and allocations[-1].state == "failed"):
            yield f"Report: job {job.job_id} is {_state_text(activity)}, and will write to {output}"
        elif self._knows_queue or allocations:
            yield "Report: not written, or not all of it. `veabc report` writes it here."
            yield from self._ended_job_lines(job, "the report was complete", with_log=True)

    def _ended_job_lines(self, job: Job, before: str, with_log: bool) -> Iterator[str]:
        path = job.log(self._folder)
        log = read_bytes(path)
        if log is None:
            causes = f"it was cancelled, or its node cannot see {path.parent}"
            yield f"Job {job.job_id} left the queue without a log: {causes}"
            return
        yield f"Job {job.job_id} ended before {before}; submit the same command again. Its log is {path}"
        if with_log:
            yield from (f"  | {line}" for line in log.decode(errors="replace").splitlines()[-JOB_LOG_LINES:])


def _last_ends(results: ResultFrames) -> dict[str, datetime]:
    """Return when each trial of the experiment last finished or failed, by its id."""
    ends = pd.concat([frame[["trial_id", "finished"]] for frame in (results.failures, results.trials)]).dropna()
    return dict(zip(ends["trial_id"], ends["finished"], strict=True))


def _state_text(activity: Activity) -> str:
    return f"{activity.state} ({activity.reason})" if activity.reason else activity.state


def _time_left_text(estimate: TimeLeft, running_jobs: int) -> str:
    """Return the estimate, followed by whatever makes it uncertain."""
    soonest = format_duration(estimate.seconds)
    text = f"Time left: {'at least' if estimate.unknown or estimate.overdue else 'about'} {soonest}"
    if not running_jobs:
        text += " from when Slurm starts the jobs"
    elif estimate.seconds_without_more_nodes is not None:
        text += " if Slurm starts the queued jobs now"
        if (latest := format_duration(estimate.seconds_without_more_nodes)) != soonest:
            text += f", or {latest} if it goes on running {counted(running_jobs, 'job')} at a time"
    sentences = [text]
    if estimate.overdue:
        sentences.append(f"Running for much longer than expected: {counted(estimate.overdue, 'trial')}")
    elif not estimate.is_measured:
        sentences.append("No trial of these jobs has finished yet to confirm that")
    if estimate.unknown:
        sentences.append(f"There is no estimate yet for {counted(estimate.unknown, 'trial')}")
    if estimate.requeued:
        sentences.append(f"{counted(estimate.requeued, 'job')} will reach cluster.time, and may then wait in the queue")
    return ". ".join(sentences) + "."


def _cost_line(cost: Cost, is_final: bool) -> str:
    hours = np.format_float_positional(cost.core_seconds / 3600, precision=3, fractional=False, trim="-")
    used = f"{hours} core-hours in {counted(cost.jobs, 'job')}"
    if cost.requeues:
        used += f" with {counted(cost.requeues, 'requeue')}"
    # Trials in progress are not counted as search yet, so the share would mislead while there are any.
    if not is_final:
        return f"Used so far: {used}."
    share = cost.search_seconds / cost.core_seconds if cost.core_seconds else 0
    text = f"Used: {used}, of which {share:.1%} was search."
    if cost.shared_jobs:
        text += f" Of {counted(cost.shared_jobs, 'job')} that other experiments share, only this one's part counts."
    return text


def _duration_text(seconds: float) -> str:
    return f"{seconds:.2g} s" if seconds < 10 else format_duration(seconds)
