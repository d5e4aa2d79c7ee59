"""Printing why trials failed, and what their solvers printed, for `veabc run` and `veabc status`."""

import re
from fnmatch import fnmatchcase
from typing import Any, TextIO

import pandas as pd

from veabc.analysis.result_frames import ResultFrames
from veabc.analysis.tables.notes import name_trial, name_trials
from veabc.errors import InputError

LOG_TAIL_LINES = 12
LONGEST_LINE = 300
SHORTEST_ID_PREFIX = 6
# Escape sequences and control characters are removed, so that a solver's output cannot steer the reader's terminal.
_CONTROL_CODES = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def print_failures(results: ResultFrames, stream: TextIO, in_full: bool = False) -> None:
    """Print a line for each failed trial, and then the details of a few, or with `in_full` of all.

    Those few are the first failure that has a traceback and the first that has a log, or else simply the first.
    """
    failures = list(results.failures.itertuples())
    if not failures:
        return
    print(f"Failed trials ({len(failures)}):", file=stream)
    for failure in failures:
        print(f"  {name_trial(failure)}: {' '.join(failure.error.split())[:LONGEST_LINE]}", file=stream)
    with_traceback = [failure for failure in failures if failure.traceback]
    with_log = [failure for failure in failures if pd.notna(failure.log)]
    examples = [*with_traceback[:1], *with_log[:1]] or failures[:1]
    example_rows = {failure.Index for failure in examples}
    for failure in failures:
        if in_full or failure.Index in example_rows:
            _print_details(failure, stream)


def print_log_summary(results: ResultFrames) -> None:
    """Name the finished trials that have a log, and print the end of one: preferably of a trial without a solution."""
    logs = results.logs
    if logs.empty:
        return
    print(f"\nPrinted something ({len(logs)}): {name_trials(logs)}. For their logs, add --log [INSTANCE].")
    unsolved_ids = results.trials.loc[results.trials["front_size"] == 0, "trial_id"]
    of_unsolved = logs[logs["trial_id"].isin(unsolved_ids)]
    candidates = logs if of_unsolved.empty else of_unsolved
    print(_log_tail(next(candidates.itertuples())))


def print_logs(results: ResultFrames, pattern: str, seed: int | None) -> None:
    """Print the whole log of each failed or finished trial that matches the pattern and, if one is given, the seed.

    `pattern` is an instance's name, such as R101 or R101.25, which may have wildcards, or the start of a trial's id.
    """
    trials = [*results.failures.itertuples(), *results.trials.itertuples()]
    chosen = [trial for trial in trials if _matches(trial, pattern) and seed in (None, trial.seed)]
    if not chosen:
        with_seed = "" if seed is None else f" with seed {seed}"
        raise InputError(f"no finished or failed trial matches '{pattern}'{with_seed}")
    log_of_trial = {row.trial_id: row.log for frame in (results.failures, results.logs) for row in frame.itertuples()}
    without_log = 0
    for trial in chosen:
        log = log_of_trial.get(trial.trial_id)
        if pd.isna(log):
            without_log += 1
            continue
        failed = f", failed: {trial.error}" if hasattr(trial, "error") else ""
        print(f"== {name_trial(trial)}{failed}\n{_without_control_codes(str(log))}")
    if without_log:
        print(f"{without_log} of {len(chosen)} trials printed nothing.")


def _matches(trial: Any, pattern: str) -> bool:
    if len(pattern) >= SHORTEST_ID_PREFIX and trial.trial_id.startswith(pattern):
        return True
    names = (trial.instance.lower(), f"{trial.instance}.{trial.customers}".lower())
    return any(name == pattern.lower() or fnmatchcase(name, pattern.lower()) for name in names)


def _print_details(failure: Any, stream: TextIO) -> None:
    if failure.traceback:
        print(f"\nWhere {name_trial(failure)} failed:\n{failure.traceback.rstrip()}", file=stream)
    if pd.notna(failure.log):
        print(f"\n{_log_tail(failure)}", file=stream)
    if pd.notna(failure.repeat):
        print(f"\nTo repeat {name_trial(failure)} in the foreground:\n  {failure.repeat}\n", file=stream)


def _log_tail(trial: Any) -> str:
    lines = _without_control_codes(trial.log).splitlines()[-LOG_TAIL_LINES:]
    quoted = [f"  | {line[:LONGEST_LINE]}" for line in lines]
    return "\n".join([f"The last lines that {name_trial(trial)} printed:", *quoted])


def _without_control_codes(log: str) -> str:
    return _CONTROL_CODES.sub("", re.sub(r"\r\n?", "\n", log)).rstrip()
