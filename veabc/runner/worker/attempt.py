"""Makes one attempt at one trial, under its time and memory limits, and finds out what happened if its worker died."""

import os
import socket
import sys
import tempfile
import traceback
import warnings
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import NamedTuple

from veabc.errors import InputError, InputWarning, RunError
from veabc.problem.objectives.names import user_objectives_among
from veabc.runner.trial import Method, Trial, user_functions
from veabc.runner.worker.crash_log import CrashLog
from veabc.runner.worker.leaks import LEAK_DETECTOR
from veabc.runner.worker.result import TrialResult, failure, finished_result
from veabc.runner.worker.timeouts import NATIVE_GRACE_SECONDS, TIMEOUT_DUMP_PREFIX, TrialTimeout, time_limited
from veabc.runner.worker.usage import Usage, measure_usage
from veabc.runner.worker.watchdog_client import recover_log, under_watchdog
from veabc.solvers.findings import Outcome
from veabc.solvers.identity.code_version import code_version, objective_code
from veabc.solvers.loading import build_solver
from veabc.solvers.running import Search
from veabc.wording import LOG_MARK


class CodeMismatchError(Exception):
    """This machine does not have the code of the solver or objectives that the trial was planned with."""


class Conditions(NamedTuple):
    """The run conditions, which are the same for all trials of a launch.

    Slurm jobs read this from a pickle that was written at submission, so its module, its name and the order of its
    fields must stay.

    Attributes:
        launch_id: A random name that tells this launch's files and jobs from those of others.
        timeout: The seconds after which a trial is ended, if there is such a limit.
        import_paths: The folders from which a user's own solvers, objectives and operators are imported.
        scratch_folder: A folder on the workers' machine that is removed after the run, if there is one.
        memory_limit: The bytes that a trial may use, with its worker and child processes, if there is such a limit.
        working_folder: The folder in which the user ran the command.
    """

    launch_id: str
    timeout: float | None
    import_paths: Sequence[str]
    scratch_folder: str | None = None
    memory_limit: int | None = None
    working_folder: str | None = None


class Crash(NamedTuple):
    """What is known of a worker that died in a trial: its stack and the trial's output. Either may be empty."""

    stack: str = ""
    log: str = ""


def run_trial(trial: Trial, conditions: Conditions, died_before: bool) -> TrialResult:
    """Run a trial in this process. An exception in the solver gives a failed result and is not raised.

    `died_before` says that an earlier attempt killed its worker, and makes this attempt keep a crash log.
    """
    require_same_code(trial.method, conditions)
    limit = conditions.memory_limit
    with under_watchdog(_crash_files_stem(trial, conditions).with_suffix(".log"), limit) as log:
        result = _attempt(trial, conditions, died_before)
    LEAK_DETECTOR.check(limit)
    # The watchdog only samples the memory, and may have missed a short peak.
    if limit and (peak := 1e6 * result.row.get("peak_megabytes", 0)) > limit:
        result = _memory_failure(trial, limit, peak)
    return result.with_log(log.text)


def examine_death(trial: Trial, conditions: Conditions) -> TrialResult | Crash | None:
    """Find out, from the files that it left on this machine, why a worker died in this trial.

    Return the trial's result if `timeout` or `memory` ended the worker, a Crash if something else did, and None if
    there are no such files here.
    """
    stem = _crash_files_stem(trial, conditions)
    log = recover_log(stem.with_suffix(".log"))
    recovered = CrashLog(stem).recover(trial.instance)
    output = log.text if log else ""
    if log and log.bytes_at_kill and conditions.memory_limit:
        return _memory_failure(trial, conditions.memory_limit, log.bytes_at_kill).with_log(output)
    if recovered is None:
        return Crash(log=output) if log else None
    if not conditions.timeout or not recovered.stack.startswith(TIMEOUT_DUMP_PREFIX):
        return Crash(recovered.stack, output)
    try:
        outcome = recovered.findings.outcome(conditions.timeout + NATIVE_GRACE_SECONDS)
        stack = f"Its worker had to be ended, here:\n{recovered.stack}"
        result = _timeout_result(trial, outcome, conditions.timeout, stack)
    except Exception as error:
        result = _exception_failure(trial, error)
    return result.with_log(output)


def require_same_code(method: Method, conditions: Conditions) -> None:
    """Adopt the launch's import paths and folder, and raise CodeMismatchError if the code there is not as planned.

    This is checked before each trial, since an external program may be recompiled during a run.
    """
    sys.path += [path for path in conditions.import_paths if path not in sys.path]
    if conditions.working_folder:
        with suppress(OSError):
            os.chdir(conditions.working_folder)
    try:
        solver_version = code_version(method.parameters)
        objective_version = objective_code(method.objectives)
    except InputError as error:
        raise CodeMismatchError(f"{socket.gethostname()} cannot run solver {method.solver_name}: {error}") from None
    if objective_version != method.objective_code:
        names = ", ".join(user_objectives_among(method.objectives))
        raise CodeMismatchError(f"{socket.gethostname()} has different code for {names}")
    if solver_version != method.code_version:
        raise CodeMismatchError(
            f"{socket.gethostname()} has different code for solver {method.solver_name} "
            f"(version {solver_version}; the trials were planned with {method.code_version})"
        )


def _attempt(trial: Trial, conditions: Conditions, died_before: bool) -> TrialResult:
    timeout = conditions.timeout
    try:
        with LEAK_DETECTOR.loading_solver(trial.method.code_version), _without_repeated_warnings(trial.method):
            search = Search(build_solver(trial.method.parameters), trial.instance, trial.seed, trial.method.objectives)
        try:
            with measure_usage() as usage:
                # A crash log costs time, so it is kept only where the worker is likely to die.
                if timeout or died_before:
                    with (
                        CrashLog(_crash_files_stem(trial, conditions)).recording(search.findings) as (watcher, file),
                        time_limited(timeout, file) if timeout else nullcontext(),
                    ):
                        search.explore(watcher)
                else:
                    search.explore()
        except TrialTimeout:
            stack = traceback.format_exc()
            return _timeout_result(trial, search.outcome(), timeout, stack, **_usage_columns(usage, search))
        outcome = search.outcome()
        if outcome.proof and outcome.proof.stopped_because:
            print(f"{LOG_MARK}the proof stopped early, as {outcome.proof.stopped_because}", file=sys.stderr)
        return finished_result(trial, outcome, **_usage_columns(usage, search))
    except (Exception, SystemExit) as error:
        return _exception_failure(trial, error)


def _without_repeated_warnings(method: Method) -> AbstractContextManager[object]:
    """Keep the warnings about the user's functions out of the logs. The run has given each once, before it began."""
    if user_functions(method.parameters, method.objectives):
        return warnings.catch_warnings(action="ignore", category=InputWarning)
    return nullcontext()


def _usage_columns(usage: Usage, search: Search) -> dict[str, float]:
    """Return the columns for time and memory, without the processor time that veabc spent on the solver's behalf."""
    return {
        "cpu_seconds": max(0.0, usage.cpu_seconds - search.untimed_cpu_seconds),
        "peak_megabytes": usage.peak_megabytes,
    }


def _crash_files_stem(trial: Trial, conditions: Conditions) -> Path:
    """Return the path, without a suffix, of the files that a worker leaves behind if it dies in this trial."""
    return Path(conditions.scratch_folder or tempfile.gettempdir()) / f"veabc-{conditions.launch_id}-{trial.trial_id}"


def _memory_failure(trial: Trial, limit: int, used: float) -> TrialResult:
    cause = (
        f"the trial exceeded memory={limit / 2**20:.0f}M: with its worker and any programs, it held {used / 2**20:.0f}M"
    )
    return failure(trial, cause, "")


def _timeout_result(trial: Trial, outcome: Outcome, timeout: float | None, stack: str, **usage: float) -> TrialResult:
    """Keep the Pareto front that a trial had found when its time was up, or fail the trial if it had found nothing.

    A solver without a solution may well have hung, and its stack is then more useful than an empty front. One
    whose solutions were all over `max_vehicles` was at work, and its empty front is its result.
    """
    if outcome.front or outcome.nearest_to_cap:
        return finished_result(trial, outcome, cut_at_seconds=timeout, **usage)
    return failure(trial, f"the trial overran timeout={timeout:g} seconds without yielding a solution", stack)


def _exception_failure(trial: Trial, error: BaseException) -> TrialResult:
    # A RunError already explains what went wrong in the solver, and veabc's traceback would add nothing.
    if isinstance(error, RunError):
        return failure(trial, str(error), "")
    return failure(trial, f"{type(error).__name__}: {error}", traceback.format_exc())
