"""`veabc status`."""

import sys
from pathlib import Path

from veabc.cli.arguments import Parser
from veabc.wording import counted

LOG_LINES = 12
MOST_LOGS = 5


def main(arguments: list[str]) -> int:
    parser = Parser(
        "status",
        "Show how far an experiment has come, and why trials failed.",
        "",
        "DIR --experiment limit",
        "DIR --log R101.25 --seed 2",
    )
    parser.add_results(with_reference=False)
    parser.add_argument("--tracebacks", action="store_true", help="of every failure, not only the first")
    parser.add_argument(
        "--log", metavar="TRIALS", nargs="?", const="*", help="what trials printed: all, or by instance or id"
    )
    parser.add_argument("--seed", metavar="N", type=int, help="with --log: only this seed")
    options = parser.parse_args(arguments)

    from veabc.analysis.tables.notes import name_trials
    from veabc.api.results import load_results
    from veabc.cli.launches import describe_launches
    from veabc.cli.trial_details import print_failures, print_log_summary, print_logs
    from veabc.runner.slurm.commands import SlurmError
    from veabc.runner.slurm.queue import live_jobs, recorded_jobs
    from veabc.store.experiments import list_experiments

    results = load_results(options.folder, options.experiments or "latest")
    if options.log or options.seed is not None:
        print_logs(results, options.log or "*", options.seed)
        return 0
    unfinished = set(results.missing["trial_id"])
    jobs = [job for job in recorded_jobs(results.folder) if not unfinished.isdisjoint(job.trial_ids)]
    try:
        live = live_jobs(jobs)
    except SlurmError as error:
        print(f"warning: {error}. Trials in Slurm's queue are shown as missing.", file=sys.stderr)
        live, jobs = [], []
    states = dict.fromkeys(unfinished, "missing") | dict.fromkeys(results.failures["trial_id"], "failed")
    states |= {trial_id: state for job, state, _ in live for trial_id in unfinished.intersection(job.trial_ids)}
    found = results.missing["trial_id"].map(states)
    counts = {"done": len(results.trials)} | {
        state: int((found == state).sum()) for state in ("failed", "running", "queued", "missing")
    }
    name = results.experiment.full_name if results.experiment else "(none listed)"
    shown = [f"{count} {state}" for state, count in counts.items() if jobs or state not in ("running", "queued")]
    print(f"Experiment {name}, {counted(sum(counts.values()), 'trial')}: {', '.join(shown)}")
    print(f"Rounding: {', '.join(sorted({*results.trials['rounding'], *results.missing['rounding']}))}")
    if len(unsolved := results.trials[results.trials["front_size"] == 0]):
        print(f"Done, without a solution ({len(unsolved)}): {name_trials(unsolved)}")
    for flag, flagged in results.trials.groupby("timing_flag"):
        print(f"Flagged {flag} ({len(flagged)}): {name_trials(flagged)}")
    if counts["missing"]:
        print(f"Missing: {name_trials(results.missing[found == 'missing'])}")
    for job, state, reason in live:
        why = f" ({reason})" if reason else ""
        left = counted(len(unfinished.intersection(job.trial_ids)), "trial")
        print(f"Job {job.job_id}: {state}{why}, {left} to go")
    last_job = {trial_id: job for job in jobs for trial_id in job.trial_ids}
    died = {job.job_id: job for trial_id, job in last_job.items() if states.get(trial_id) == "missing"}
    for number, job in enumerate(died.values()):
        _print_dead_job(job.job_id, job.log(results.folder), with_log=number < MOST_LOGS)
    print_failures(results, sys.stdout, options.tracebacks)
    print_log_summary(results)
    experiments = list_experiments(results.folder)
    if experiments:
        print("\nExperiments here, newest first, for --experiment:")
        print(*describe_launches(results.folder, experiments[::-1]), sep="\n")
    return 0


def _print_dead_job(job_id: str, log: Path, with_log: bool) -> None:
    from veabc.store.files import read_bytes

    if (text := read_bytes(log)) is None:
        print(f"Job {job_id} left the queue without a log: it was cancelled, or its node cannot see {log.parent}")
        return
    print(f"Job {job_id} ended before its trials did; submit the same command again. Its log is {log}")
    for line in text.decode(errors="replace").splitlines()[-LOG_LINES:] if with_log else []:
        print(f"  | {line}")
