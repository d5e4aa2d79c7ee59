"""Why trials failed, and what they printed."""

import re
from fnmatch import fnmatchcase
from typing import Any, TextIO

import pandas as pd

from veabc.analysis.results import ResultFrames
from veabc.analysis.tables.notes import name_trial, name_trials
from veabc.errors import InputError

LAST_LINES, LONGEST_LINE = 12, 300
SHORTEST_ID = 6
# A solver's output must not steer the terminal of whoever reads it later.
_CONTROL = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def print_failures(results: ResultFrames, stream: TextIO, in_full: bool = False) -> None:
    """The details are those of the first failure of each kind that has any, unless `in_full`."""
    failures = list(results.failures.itertuples())
    if not failures:
        return
    print(f"Failed trials ({len(failures)}):", file=stream)
    for failure in failures:
        print(f"  {name_trial(failure)}: {' '.join(failure.error.split())[:LONGEST_LINE]}", file=stream)
    traced = [failure for failure in failures if failure.traceback]
    logged = [failure for failure in failures if pd.notna(failure.log)]
    first = {failure.Index for failure in traced[:1] + logged[:1] or failures[:1]}
    for failure in failures:
        if in_full or failure.Index in first:
            _print_details(failure, stream)


def print_log_summary(results: ResultFrames) -> None:
    """The end of one log is shown, that of a trial which found nothing if there is one."""
    if not (logs := results.logs).empty:
        print(f"\nPrinted something ({len(logs)}): {name_trials(logs)}. For their logs, add --log [INSTANCE].")
        unsolved = logs[logs["trial_id"].isin(results.trials.loc[results.trials["front_size"] == 0, "trial_id"])]
        print(_log_end(next((logs if unsolved.empty else unsolved).itertuples())))


def print_logs(results: ResultFrames, pattern: str, seed: int | None) -> None:
    """`pattern` matches an instance, as R101 or R101.25 does, or begins a trial's id."""

    def is_chosen(trial: Any) -> bool:
        names = (trial.instance.lower(), f"{trial.instance}.{trial.customers}".lower())
        by_id = len(pattern) >= SHORTEST_ID and trial.trial_id.startswith(pattern)
        by_name = any(name == pattern.lower() or fnmatchcase(name, pattern.lower()) for name in names)
        return (by_id or by_name) and seed in (None, trial.seed)

    chosen = [trial for frame in (results.failures, results.trials) for trial in frame.itertuples() if is_chosen(trial)]
    if not chosen:
        raise InputError(f"no finished or failed trial matches '{pattern}'" + f" with seed {seed}" * (seed is not None))
    logs = {row.trial_id: row.log for frame in (results.failures, results.logs) for row in frame.itertuples()}
    for trial in chosen:
        if pd.notna(log := logs.get(trial.trial_id)):
            failed = f", failed: {trial.error}" if hasattr(trial, "error") else ""
            print(f"== {name_trial(trial)}{failed}\n{_harmless(str(log))}")
    if silent := sum(pd.isna(logs.get(trial.trial_id)) for trial in chosen):
        print(f"{silent} of {len(chosen)} trials printed nothing.")


def _print_details(failure: Any, stream: TextIO) -> None:
    if failure.traceback:
        print(f"\nWhere {name_trial(failure)} failed:\n{failure.traceback.rstrip()}", file=stream)
    if pd.notna(failure.log):
        print(f"\n{_log_end(failure)}", file=stream)
    if pd.notna(failure.repeat):
        print(f"\nTo repeat {name_trial(failure)} in the foreground:\n  {failure.repeat}\n", file=stream)


def _log_end(trial: Any) -> str:
    lines = [f"  | {line[:LONGEST_LINE]}" for line in _harmless(trial.log).splitlines()[-LAST_LINES:]]
    return "\n".join([f"The last that {name_trial(trial)} printed:", *lines])


def _harmless(log: str) -> str:
    return _CONTROL.sub("", re.sub(r"\r\n?", "\n", log)).rstrip()
