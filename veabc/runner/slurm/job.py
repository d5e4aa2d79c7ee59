"""What one Slurm job does, on its node."""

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
from veabc.runner.progress import ProgressBar, duration
from veabc.runner.ray_pool.messages import Start
from veabc.runner.ray_pool.pool import RayPool
from veabc.runner.signals import StopRequest
from veabc.runner.slurm.assignment import Assignment, assignment_path, load_assignment, save_assignment
from veabc.runner.slurm.commands import CommandKilled, SlurmError, slurm
from veabc.runner.slurm.options import seconds_in
from veabc.runner.trial import Trial
from veabc.runner.worker.attempt import OtherCodeError, require_same_code
from veabc.runner.worker.result import failure
from veabc.store.trials import StoredTrials
from veabc.store.writer import RowWriter
from veabc.wording import counted

# A job stops this long before its limit, to store what has finished and be requeued.
CLOSING_SECONDS = 15
OUT_OF_TIME = signal.SIGALRM
# A job that gets nowhere, as when it is always preempted, is requeued only this often.
MOST_IDLE_RESTARTS = 3


def run_job(array_folder: Path, stop: StopRequest) -> None:
    try:
        _run(assignment_path(array_folder, int(os.environ["SLURM_ARRAY_TASK_ID"])), stop)
    except OtherCodeError as error:
        sys.exit(f"error: {error}. Nothing was stored. Submit again to run the code as it is now.")
    except (InputError, RunError) as error:
        sys.exit(f"error: {error}")


def _run(path: Path, stop: StopRequest) -> None:
    assignment = load_assignment(path)
    threading.Thread(target=_watch_clock, args=(assignment.time_limit, stop), daemon=True).start()
    for method in {trial.method for trial in assignment.trials}:
        require_same_code(method, assignment.conditions)
    stored = StoredTrials(assignment.folder, assignment.conditions.timeout)
    missing = [trial for trial in assignment.trials if trial.trial_id not in stored]
    workers = int(os.environ["SLURM_CPUS_PER_TASK"])
    share = f"{len(missing)} of this job's {counted(len(assignment.trials), 'trial')}"
    print(f"{share} to run, on {counted(workers, 'CPU')}", flush=True)
    left, failed = _execute(assignment, missing, workers, stop) if missing else ([], 0)
    print(f"{len(missing) - len(left) - failed} stored, {failed} failed", flush=True)
    if left:
        save_assignment(path, assignment._replace(trials=left, failed=assignment.failed + failed))
        _requeue(made_progress=len(left) < len(missing))
        return
    path.unlink(missing_ok=True)
    if failed or assignment.failed:
        sys.exit(1)


def _execute(assignment: Assignment, trials: list[Trial], workers: int, stop: StopRequest) -> tuple[list[Trial], int]:
    """Returns what is left for the next allocation, and how many trials have failed."""
    prepare_solvers(trials)
    bar = ProgressBar(trials, {trial.method: trial.method.estimate for trial in trials})
    execution = Execution(trials, assignment.folder, bar, stored=None)
    with closing(RayPool(Start(None, workers, assignment.conditions))) as pool:
        execution.run(pool, stop)
    settled, failed = execution.finished | execution.failed, len(execution.failed)
    if stop.signal_number == OUT_OF_TIME and execution.has_begun:
        too_long = [trial for trial in trials[:workers] if trial.trial_id not in settled]
        _record_too_long(assignment, too_long)
        settled, failed = settled | {trial.trial_id for trial in too_long}, failed + len(too_long)
    left = [trial for trial in trials if trial.trial_id not in settled]
    # Those that were in progress may be long ones, and must not hold up the others again.
    return left[workers:] + left[:workers], failed


def _record_too_long(assignment: Assignment, trials: list[Trial]) -> None:
    """They had a whole allocation, so another would be no use."""
    writer = RowWriter(assignment.folder, "failures")
    cause = (
        f"it did not end within a whole job of {duration(assignment.time_limit)}. "
        "Raise cluster.time, or set timeout to keep what it has found by then."
    )
    for trial in trials:
        print(f"{trial}: {cause}", flush=True)
        writer.add(trial.identity_columns() | failure(trial, cause, "").row)
    writer.flush()


def _watch_clock(time_limit: float, stop: StopRequest) -> None:
    """Slurm's own warning signal may come a minute early. It is asked again, since a suspension moves the end."""
    end = time.monotonic() + time_limit
    while True:
        with suppress(InputError):
            end = time.monotonic() + seconds_in(_ask("%L"))
        if (pause := end - time.monotonic() - CLOSING_SECONDS) < 2:
            stop.signal_number = stop.signal_number or OUT_OF_TIME
        if stop or math.isinf(pause):
            return
        time.sleep(pause)


def _requeue(made_progress: bool) -> None:
    # A job that is no longer running was cancelled or preempted, and Slurm has decided what becomes of it.
    if _ask("%T") != "RUNNING":
        raise RunError("stopped by Slurm. Unless Slurm requeues this job, submit the same command again.")
    if not made_progress and int(os.environ.get("SLURM_RESTART_COUNT", 0)) >= MOST_IDLE_RESTARTS:
        raise RunError("not requeued again, as no trial ended before the job was stopped. Raise cluster.time.")
    print("requeueing", flush=True)
    try:
        # Requeueing ends every process of the job, and scontrol may be one of them still.
        with suppress(CommandKilled):
            slurm("scontrol", "requeue", _own_id())
    except SlurmError as error:
        raise RunError(f"cannot requeue this job ({error}). Submit the same command again.") from error


def _ask(field: str) -> str:
    return slurm("squeue", "--noheader", "--all", f"--format={field}", f"--jobs={_own_id()}").strip()


def _own_id() -> str:
    """The last task of an array has the array's own number, and requeueing that would restart every task."""
    return f"{os.environ['SLURM_ARRAY_JOB_ID']}_{os.environ['SLURM_ARRAY_TASK_ID']}"
