"""`veabc status`: show how far an experiment has come, why trials failed, and what they printed."""

import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from veabc.cli.arguments import Parser
from veabc.wording import counted

if TYPE_CHECKING:
    from veabc.api.results import Results
    from veabc.runner.slurm.queue import Job

JOB_LOG_LINES = 12
MOST_JOB_LOGS = 5


def main(arguments: list[str]) -> int:
    """Run the command, and return its exit code."""
    parser = Parser(
        "status",
        "Show how far an experiment has come, and why trials failed.",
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
    """Print how many trials are in each state, and what has become of the Slurm jobs that hold unfinished ones."""
    from veabc.runner.slurm.commands import SlurmError
    from veabc.runner.slurm.queue import live_jobs, recorded_jobs

    unfinished = set(results.missing["trial_id"])
    jobs = [job for job in recorded_jobs(results.folder) if not unfinished.isdisjoint(job.trial_ids)]
    try:
        live = live_jobs(jobs)
    except SlurmError as error:
        print(f"warning: {error}. Trials in Slurm's queue are shown as missing.", file=sys.stderr)
        live, jobs = [], []
    # Each state overrides those before it, so a failed trial that is being retried counts as queued or running.
    state_of_trial = dict.fromkeys(unfinished, "missing") | dict.fromkeys(results.failures["trial_id"], "failed")
    for job, state, _ in live:
        state_of_trial |= dict.fromkeys(unfinished.intersection(job.trial_ids), state)

    _print_trial_states(results, state_of_trial, with_queue=bool(jobs))
    for job, state, reason in live:
        why = f" ({reason})" if reason else ""
        remaining = counted(len(unfinished.intersection(job.trial_ids)), "trial")
        print(f"Job {job.job_id}: {state}{why}, {remaining} to go")
    for index, job in enumerate(_jobs_that_ended_early(jobs, state_of_trial)):
        _print_ended_job(job.job_id, job.log(results.folder), with_log=index < MOST_JOB_LOGS)


def _print_trial_states(results: "Results", state_of_trial: dict[str, str], with_queue: bool) -> None:
    """Print the counts, and name the trials that have no solution, have a timing flag or are missing."""
    from veabc.analysis.tables.notes import name_trials

    states = results.missing["trial_id"].map(state_of_trial)
    counts = Counter(states)
    counts["done"] = len(results.trials)
    shown = ("done", "failed", "running", "queued", "missing") if with_queue else ("done", "failed", "missing")
    total = counted(sum(counts[state] for state in shown), "trial")
    name = results.experiment.full_name if results.experiment else "(none listed)"
    print(f"Experiment {name}, {total}: {', '.join(f'{counts[state]} {state}' for state in shown)}")
    print(f"Rounding: {', '.join(sorted({*results.trials['rounding'], *results.missing['rounding']}))}")
    unsolved = results.trials[results.trials["front_size"] == 0]
    if len(unsolved):
        print(f"Done, without a solution ({len(unsolved)}): {name_trials(unsolved)}")
    for flag, flagged in results.trials.groupby("timing_flag"):
        print(f"Flagged {flag} ({len(flagged)}): {name_trials(flagged)}")
    if counts["missing"]:
        print(f"Missing: {name_trials(results.missing[states == 'missing'])}")


def _jobs_that_ended_early(jobs: Sequence["Job"], state_of_trial: dict[str, str]) -> list["Job"]:
    """Return each job that was the last to be given a trial which is still missing."""
    last_job_of_trial = {trial_id: job for job in jobs for trial_id in job.trial_ids}
    ended = {
        job.job_id: job for trial_id, job in last_job_of_trial.items() if state_of_trial.get(trial_id) == "missing"
    }
    return list(ended.values())


def _print_ended_job(job_id: str, log_path: Path, with_log: bool) -> None:
    from veabc.store.file_access import read_bytes

    log = read_bytes(log_path)
    if log is None:
        print(f"Job {job_id} left the queue without a log: it was cancelled, or its node cannot see {log_path.parent}")
        return
    print(f"Job {job_id} ended before its trials did; submit the same command again. Its log is {log_path}")
    if with_log:
        for line in log.decode(errors="replace").splitlines()[-JOB_LOG_LINES:]:
            print(f"  | {line}")
