"""One attempt at one trial."""

import os
import socket
import sys
import tempfile
import traceback
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from veabc.errors import InputError, RunError
from veabc.problem.objectives.names import own_among
from veabc.runner.trial import Method, Trial
from veabc.runner.worker.crash_log import BlackBox
from veabc.runner.worker.leaks import LEAKS
from veabc.runner.worker.minding import minded, recovered_log
from veabc.runner.worker.result import Result, failure, success
from veabc.runner.worker.timeouts import NATIVE_GRACE_SECONDS, TIMEOUT_DUMP, TrialTimeout, time_limited
from veabc.runner.worker.usage import Usage, measured
from veabc.solvers.findings import Outcome
from veabc.solvers.identity.code_version import code_version, objective_code
from veabc.solvers.loading import build_solver
from veabc.solvers.search import Search
from veabc.wording import LOG_MARK


class OtherCodeError(Exception):
    """This machine lacks the solver code that the trial was planned with."""


class Conditions(NamedTuple):
    """The same for all trials of a launch. `import_paths` lead to users' own solvers, and `home` is where it was typed.

    `scratch` is a folder on the workers' machine that is removed after the run, if there is one.
    """

    launch_id: str
    timeout: float | None
    import_paths: Sequence[str]
    scratch: str | None = None
    memory: int | None = None
    home: str | None = None


class Crash(NamedTuple):
    """Either may be empty."""

    stack: str = ""
    log: str = ""


def run_trial(trial: Trial, conditions: Conditions, has_died: bool) -> Result:
    require_same_code(trial.method, conditions)
    with minded(_stem(trial, conditions).with_suffix(".log"), conditions.memory) as log:
        result = _attempt(trial, conditions, has_died)
    LEAKS.look(conditions.memory)
    # The minder looks only now and then, and may have missed a short peak.
    if conditions.memory and (peak := 1e6 * result.row.get("peak_megabytes", 0)) > conditions.memory:
        result = _too_large(trial, conditions.memory, peak)
    return result.with_log(log.text)


def _attempt(trial: Trial, conditions: Conditions, has_died: bool) -> Result:
    timeout = conditions.timeout
    try:
        with LEAKS.loading(trial.method.code_version):
            search = Search(build_solver(trial.method.parameters), trial.instance, trial.seed, trial.method.objectives)
        try:
            with measured() as usage:
                if timeout or has_died:
                    with (
                        BlackBox(_stem(trial, conditions)).recording(search.findings) as (watch, dump),
                        time_limited(timeout, dump) if timeout else nullcontext(),
                    ):
                        search.explore(watch)
                else:
                    search.explore()
        except TrialTimeout:
            return _cut_short(trial, search.outcome(), timeout, traceback.format_exc(), **_charged(usage, search))
        outcome = search.outcome()
        if outcome.proof and outcome.proof.stopped_because:
            print(f"{LOG_MARK}the proof stopped early, as {outcome.proof.stopped_because}", file=sys.stderr)
        return success(trial, outcome, **_charged(usage, search))
    except (Exception, SystemExit) as error:
        return _raised(trial, error)


def _charged(usage: Usage, search: Search) -> dict[str, float]:
    return asdict(usage) | {"cpu_seconds": max(0.0, usage.cpu_seconds - search.untimed_cpu_seconds)}


def examine_death(trial: Trial, conditions: Conditions) -> Result | Crash | None:
    """The result, if `timeout` or `memory` ended the trial's worker. None if nothing is known on this machine."""
    stem = _stem(trial, conditions)
    log, remains = recovered_log(stem.with_suffix(".log")), BlackBox(stem).recover(trial.instance)
    text = log.text if log else ""
    if log and log.exceeded and conditions.memory:
        return _too_large(trial, conditions.memory, log.exceeded).with_log(text)
    if remains is None:
        return Crash(log=text) if log else None
    if not conditions.timeout or not remains.stack.startswith(TIMEOUT_DUMP):
        return Crash(remains.stack, text)
    try:
        outcome = remains.findings.outcome(conditions.timeout + NATIVE_GRACE_SECONDS)
        result = _cut_short(trial, outcome, conditions.timeout, f"Its worker had to be ended, here:\n{remains.stack}")
    except Exception as error:
        result = _raised(trial, error)
    return result.with_log(text)


def require_same_code(method: Method, conditions: Conditions) -> None:
    """Asked before each trial, since a program may be compiled anew during a run."""
    sys.path += [path for path in conditions.import_paths if path not in sys.path]
    if conditions.home:
        with suppress(OSError):
            os.chdir(conditions.home)
    try:
        found, of_objectives = code_version(method.parameters), objective_code(method.objectives)
    except InputError as error:
        raise OtherCodeError(f"{socket.gethostname()} cannot run solver {method.solver_name}: {error}") from None
    if of_objectives != method.objective_code:
        raise OtherCodeError(f"{socket.gethostname()} has different code for {', '.join(own_among(method.objectives))}")
    if found != method.code_version:
        raise OtherCodeError(
            f"{socket.gethostname()} has different code for solver {method.solver_name} "
            f"(version {found}; the trials were planned with {method.code_version})"
        )


def _stem(trial: Trial, conditions: Conditions) -> Path:
    """Of the files that a worker leaves if it dies."""
    return Path(conditions.scratch or tempfile.gettempdir()) / f"veabc-{conditions.launch_id}-{trial.trial_id}"


def _too_large(trial: Trial, limit: int, used: float) -> Result:
    cause = (
        f"the trial exceeded memory={limit / 2**20:.0f}M: with its worker and any programs, it held {used / 2**20:.0f}M"
    )
    return failure(trial, cause, "")


def _cut_short(trial: Trial, outcome: Outcome, timeout: float | None, stack: str, **usage: float) -> Result:
    """With nothing to keep, the solver may well have hung, and where it stood is worth more than an empty front."""
    if outcome.front:
        return success(trial, outcome, cut_at_seconds=timeout, **usage)
    return failure(trial, f"the trial overran timeout={timeout:g} seconds without yielding a solution", stack)


def _raised(trial: Trial, error: BaseException) -> Result:
    """A RunError is the solver's own account of what happened, to which our stack would add nothing."""
    if isinstance(error, RunError):
        return failure(trial, str(error), "")
    return failure(trial, f"{type(error).__name__}: {error}", traceback.format_exc())
