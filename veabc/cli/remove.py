"""`veabc remove`: take experiments out of a results folder, in a way that `veabc merge` can undo."""

import shlex

from veabc.cli.arguments import Parser
from veabc.errors import InputError
from veabc.wording import counted


def main(arguments: list[str]) -> int:
    """Run the command, and return its exit code."""
    parser = Parser(
        "remove",
        "Move an experiment and its trials to DIR/removed. Nothing is deleted, and trials that also belong to\n"
        "another experiment stay where they are.",
        "results/runs -e limit",
        "DIR -e hybrid@1f0c52a9b3",
    )
    parser.add_folder()
    parser.add_argument(
        "-e",
        "--experiment",
        metavar="NAME",
        action="append",
        required=True,
        help="the experiment to remove; may be repeated",
    )
    options = parser.parse_args(arguments)

    from veabc.runner.slurm.queue import live_jobs, recorded_jobs
    from veabc.store.experiments import find_experiments, list_experiments
    from veabc.store.file_access import existing_folder
    from veabc.store.removal import remove_experiment

    folder = existing_folder(options.folder)
    chosen = {}
    for name in options.experiment:
        if (experiment := find_experiments(folder, [name])) is None:
            raise InputError(f"{folder} lists no experiment")
        chosen[experiment.key] = experiment
    # A Slurm job rewrites its newest results file, and this machine's file locks may not hold on the job's node.
    if live := live_jobs(recorded_jobs(folder)):
        raise InputError(f"Slurm job {live[0].job.job_id} may still write to {folder}. Try again when it has ended.")
    for experiment in chosen.values():
        removal = remove_experiment(folder, experiment)
        moved = counted(removal.moved, "trial")
        print(f"Set aside {experiment.full_name}, with {moved}; kept {removal.shared} that others list.")
        print(f"To bring it back: {shlex.join(['veabc', 'merge', str(removal.destination), '--output', str(folder)])}")
        same_name = [other.full_name for other in list_experiments(folder) if other.name == experiment.name]
        if same_name:
            print(f"Other experiments of that name stay: {', '.join(same_name)}")
    return 0
