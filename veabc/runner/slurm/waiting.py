"""Waits for Slurm jobs, and shows their progress."""

import time
from collections.abc import Sequence, Set

from veabc.runner.progress import ProgressBar
from veabc.runner.signals import StopRequest
from veabc.runner.slurm.commands import SlurmError
from veabc.runner.slurm.queue import Job, live_jobs
from veabc.store.trials import StoredTrials, latest_failures

FIRST_POLL_SECONDS = 1.0
MAX_POLL_SECONDS = 20.0


def wait_for_jobs(
    jobs: Sequence[Job], trial_ids: Set[str], stored: StoredTrials, bar: ProgressBar, stop: StopRequest
) -> None:
    """Show how these trials progress, until no job is left or a stop is requested. A stop leaves the jobs running."""
    pause = FIRST_POLL_SECONDS
    has_live_jobs = True
    while has_live_jobs and not stop:
        until = time.monotonic() + pause
        while time.monotonic() < until and not stop:
            time.sleep(0.1)
            bar.show()
        pause = min(1.1 * pause, MAX_POLL_SECONDS)
        try:
            live = live_jobs(jobs)
            has_live_jobs = bool(live)
            if all(job.state == "queued" for job in live):
                # A report job always waits for the others, which is no news.
                reasons = {reason for job, _, reason in live if not (job.report_of and reason == "Dependency")}
                for reason in filter(None, reasons):
                    bar.warn(f"no job is running; Slurm's reason is {reason}")
        except SlurmError as error:
            bar.warn(f"{error}; still waiting")
        stored.refresh()
        for trial_id in trial_ids & stored.seconds.keys():
            bar.finish(trial_id)
        failed_at = {trial_id: row["finished"] for trial_id, row in latest_failures(stored.folder).items()}
        for job in jobs:
            for trial_id in job.ended_trials(failed_at) & trial_ids:
                bar.finish(trial_id, failed=True)
    bar.close()
