"""`veabc remove`."""

import shlex

from veabc.cli.arguments import Parser
from veabc.errors import InputError
from veabc.wording import counted


def main(arguments: list[str]) -> int:
    parser = Parser(
        "remove",
        "Set an experiment aside in DIR/removed. Trials that another experiment lists stay, and nothing is deleted.",
        "results/runs -e limit",
        "DIR -e hybrid@1f0c52a9b3",
    )
    parser.add_folder()
    parser.add_argument("-e", "--experiment", metavar="NAME", action="append", required=True, help="may be repeated")
    options = parser.parse_args(arguments)

    from veabc.runner.slurm.queue import live_jobs, recorded_jobs
    from veabc.store.experiments import find_experiments, list_experiments
    from veabc.store.files import existing_folder
    from veabc.store.removal import remove_experiment

    folder, chosen = existing_folder(options.folder), {}
    for name in options.experiment:
        if (experiment := find_experiments(folder, [name])) is None:
            raise InputError(f"{folder} lists no experiment")
        chosen[experiment.key] = experiment
    # A job rewrites its newest file, from a node where no lock of ours may reach.
    if live := live_jobs(recorded_jobs(folder)):
        raise InputError(f"Slurm job {live[0].job.job_id} is still to write to {folder}. Try again when it has ended.")
    for experiment in chosen.values():
        removal = remove_experiment(folder, experiment)
        moved = counted(removal.moved, "trial")
        print(f"Set aside {experiment.full_name}, with {moved}; kept {removal.shared} that others list.")
        print(f"To bring it back: {shlex.join(['veabc', 'merge', str(removal.refuge), '--output', str(folder)])}")
        if namesakes := [other.full_name for other in list_experiments(folder) if other.name == experiment.name]:
            print(f"Other launches of that name stay: {', '.join(namesakes)}")
    return 0
