"""The work of a Slurm job on its node: it runs its trials, and requeues itself if it is stopped before they end."""

import math
import os
import signal
import sys
import threading
import time
from contextlib import closing, suppress
from pathlib import Path

from veabc.errors import InputError, RunError
from veabc.runner.execute import Execution, prepare_solvers
from veabc.runner.progress import ProgressBar, format_duration
from veabc.runner.ray_pool.messages import PoolOptions
from veabc.runner.ray_pool.pool import RayPool
from veabc.runner.signals import StopRequest
from veabc.runner.slurm.allocation import AllocationRecorder
from veabc.runner.slurm.assignment import Assignment, assignment_path, load_assignment, save_assignment
from veabc.runner.slurm.commands import CommandKilled, SlurmError, run_slurm
from veabc.runner.slurm.options import SHUTDOWN_SECONDS, parse_slurm_time
from veabc.runner.slurm.this_job import job_field, job_id, restart_count
from veabc.runner.trial import Trial
from veabc.runner.worker.attempt import CodeMismatchError, require_same_code
from veabc.runner.worker.result import failure
from veabc.store.trials import StoredTrials
from veabc.store.writer import RowWriter
from veabc.wording import counted

# This signal is never sent. Its number marks a StopRequest that the job made itself because its time was up.
OUT_OF_TIME = signal.SIGALRM
# After this many restarts, a job that ends no trial is not requeued again. It may be one that is always preempted.
MAX_IDLE_RESTARTS = 3
# These are fields of squeue's --format.
_TIME_LEFT = "%L"
_STATE = "%T"


def run_job(array_folder: Path, stop: StopRequest) -> None:
    """Run the assignment of this array task. Exit with status 1 if a trial has failed or the job cannot go on."""
    try:
        _run_assignment(assignment_path(array_folder, int(os.environ["SLURM_ARRAY_TASK_ID"])), stop)
    except CodeMismatchError as error:
        sys.exit(f"error: {error}. Nothing was stored. Submit again to run the code as it is now.")
    except (InputError, RunError) as error:
        sys.exit(f"error: {error}")


def _run_assignment(path: Path, stop: StopRequest) -> None:
    assignment = load_assignment(path)
    threading.Thread(target=_stop_before_time_limit, args=(assignment.time_limit, stop), daemon=True).start()
    recorder = AllocationRecorder(assignment.folder)
    with recorder.recording():
        missing = _missing_trials(assignment)
        workers = int(os.environ["SLURM_CPUS_PER_TASK"])
        share = f"{len(missing)} of this job's {counted(len(assignment.trials), 'trial')}"
        print(f"{share} to run, on {counted(workers, 'CPU')}", flush=True)
        left, failed = _execute(assignment, missing, workers, recorder, stop) if missing else ([], 0)
    print(f"{len(missing) - len(left) - failed} stored, {failed} failed", flush=True)
    if left:
        save_assignment(path, assignment._replace(trials=left, failed=assignment.failed + failed))
        _requeue(made_progress=len(left) < len(missing))
        return
    path.unlink(missing_ok=True)
    if failed or assignment.failed:
        sys.exit(1)


def _missing_trials(assignment: Assignment) -> list[Trial]:
    """Return the job's trials that are not stored yet, or raise CodeMismatchError if their code has changed."""
    for method in {trial.method for trial in assignment.trials}:
        require_same_code(method, assignment.conditions)
    stored = StoredTrials(assignment.folder, assignment.conditions.timeout)
    return [trial for trial in assignment.trials if trial.trial_id not in stored]


def _execute(
    assignment: Assignment, trials: list[Trial], workers: int, recorder: AllocationRecorder, stop: StopRequest
) -> tuple[list[Trial], int]:
    """Run the trials. Return those that are left for the next allocation, and the number that have failed."""
    prepare_solvers(trials)
    bar = ProgressBar(trials, {trial.method: trial.method.estimate for trial in trials})
    execution = Execution(trials, assignment.folder, bar, stored=None)
    with closing(RayPool(PoolOptions(None, workers, assignment.conditions))) as pool:
        recorder.workers = pool
        execution.run(pool, stop)
    ended = execution.finished | execution.failed
    failed = len(execution.failed)
    if stop.signal_number == OUT_OF_TIME and execution.has_begun:
        # The first trial of each worker has had the whole allocation, so another would be of no use to it.
        too_long = [trial for trial in trials[:workers] if trial.trial_id not in ended]
        _record_too_long(assignment, too_long)
        ended |= {trial.trial_id for trial in too_long}
        failed += len(too_long)
    left = [trial for trial in trials if trial.trial_id not in ended]
    # The trials that were in progress go last, since they may be long ones that would hold up the others again.
    return left[workers:] + left[:workers], failed


def _record_too_long(assignment: Assignment, trials: list[Trial]) -> None:
    """Store a failure for each of these trials, which did not end within a whole allocation."""
    writer = RowWriter(assignment.folder, "failures")
    cause = (
        f"it did not end within a whole job of {format_duration(assignment.time_limit)}. "
        "Raise cluster.time, or set timeout to keep what it has found by then."
    )
    for trial in trials:
        print(f"{trial}: {cause}", flush=True)
        writer.add(trial.identity_columns() | failure(trial, cause, "").row)
    writer.flush()


def _stop_before_time_limit(time_limit: float, stop: StopRequest) -> None:
    """Sleep until shortly before the job's time limit, and then request a stop.

    Slurm's own warning signal is not used because it may come a minute early. The time left is asked for again after
    each sleep, since a suspension moves the job's end.
    """
    end = time.monotonic() + time_limit
    while True:
        with suppress(InputError):
            end = time.monotonic() + parse_slurm_time(job_field(_TIME_LEFT))
        pause = end - time.monotonic() - SHUTDOWN_SECONDS
        if pause < 2:
            stop.signal_number = stop.signal_number or OUT_OF_TIME
        if stop or math.isinf(pause):
            return
        time.sleep(pause)


def _requeue(made_progress: bool) -> None:
    # A job that is not running was cancelled or preempted, and Slurm has already decided what becomes of it.
    if job_field(_STATE) != "RUNNING":
        raise RunError("stopped by Slurm. Unless Slurm requeues this job, submit the same command again.")
    if not made_progress and restart_count() >= MAX_IDLE_RESTARTS:
        raise RunError("not requeued again, as no trial ended before the job was stopped. Raise cluster.time.")
    print("requeueing", flush=True)
    try:
        # Requeueing kills every process of the job, which may include scontrol itself.
        with suppress(CommandKilled):
            run_slurm("scontrol", "requeue", job_id())
    except SlurmError as error:
        raise RunError(f"cannot requeue this job ({error}). Submit the same command again.") from error
