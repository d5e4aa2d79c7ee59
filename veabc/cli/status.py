"""`veabc status`: show how far an experiment has come, why trials failed, and what they printed."""

import sys
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from veabc.cli.arguments import Parser
from veabc.wording import counted

if TYPE_CHECKING:
    import pandas as pd

    from veabc.api.results import Results


def main(arguments: list[str]) -> int:
    """Run the command, and return its exit code."""
    parser = Parser(
        "status",
        "Show how far an experiment has come, the time that is left, what it has cost, and why trials failed.",
        "",
        "DIR --experiment limit",
        "DIR --log R101.25 --seed 2",
    )
    parser.add_results(with_reference=False)
    parser.add_argument(
        "--tracebacks", action="store_true", help="show the traceback of every failure, not only of the first"
    )
    parser.add_argument(
        "--log",
        metavar="TRIALS",
        nargs="?",
        const="*",
        help="show what trials printed: all of them, or those with this instance or trial id",
    )
    parser.add_argument("--seed", metavar="N", type=int, help="with --log: only this seed")
    options = parser.parse_args(arguments)

    from veabc.api.results import load_results
    from veabc.cli.experiment_list import experiment_lines
    from veabc.cli.trial_details import print_failures, print_log_summary, print_logs
    from veabc.store.experiments import list_experiments

    results = load_results(options.folder, options.experiments or "latest")
    if options.log or options.seed is not None:
        print_logs(results, options.log or "*", options.seed)
        return 0
    _print_progress(results)
    print_failures(results, sys.stdout, options.tracebacks)
    print_log_summary(results)
    experiments = list_experiments(results.folder)
    if experiments:
        print("\nExperiments in this folder, newest first; choose one with --experiment:")
        print(*experiment_lines(results.folder, experiments[::-1]), sep="\n")
    return 0


def _print_progress(results: "Results") -> None:
    """Print how many trials are in each state, the time left and used, and what has become of any Slurm jobs."""
    from veabc.cli.job_status import JobStatus

    jobs = JobStatus(results)
    # Each state overrides those before it, so a failed trial that is being retried counts as queued or running.
    state_of_trial = dict.fromkeys(results.missing["trial_id"], "missing")
    state_of_trial |= dict.fromkeys(results.failures["trial_id"], "failed")
    state_of_trial |= jobs.trial_states()
    states = results.missing["trial_id"].map(state_of_trial)
    counts = Counter(states)
    counts["done"] = len(results.trials)
    queue_states = ("running", "queued") if jobs.hold_unfinished_trials else ()
    shown = ("done", "failed", *queue_states, "missing")
    name = results.experiment.full_name if results.experiment else "(none listed)"
    summary = ", ".join(f"{counts[state]} {state}" for state in shown)
    print(f"Experiment {name}, {counted(counts.total(), 'trial')}: {summary}")
    missing = results.missing[states == "missing"]
    for line in [*jobs.summary_lines(), *_trial_lines(results, missing), *jobs.job_lines(set(missing["trial_id"]))]:
        print(line)


def _trial_lines(results: "Results", missing: "pd.DataFrame") -> Iterator[str]:
    """Yield the rounding, and name the trials that have no solution, have a timing flag or are missing."""
    from veabc.analysis.tables.notes import name_trials

    yield f"Rounding: {', '.join(sorted({*results.trials['rounding'], *results.missing['rounding']}))}"
    unsolved = results.trials[results.trials["front_size"] == 0]
    if len(unsolved):
        yield f"Done, without a solution ({len(unsolved)}): {name_trials(unsolved)}"
    for flag, flagged in results.trials.groupby("timing_flag"):
        yield f"Flagged {flag} ({len(flagged)}): {name_trials(flagged)}"
    if len(missing):
        yield f"Missing: {name_trials(missing)}"
