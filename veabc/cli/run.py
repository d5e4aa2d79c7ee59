"""`veabc run` and `python run.py`: run experiments, and print a summary of each."""

import argparse
import shlex
import sys
from typing import TYPE_CHECKING

from veabc.cli.arguments import Parser
from veabc.cli.exit_codes import FAILED, INTERRUPTED
from veabc.errors import InputError
from veabc.wording import counted

if TYPE_CHECKING:
    from veabc.runner.planning.config import RunConfig

_SWEEP_FILE_ADVICE = (
    "Put your keys in DIR/sweep/NAME.yaml, under a first line `# @package _global_`, "
    "and write --config-dir DIR +sweep=NAME"
)
_RESUME_ADVICE = "Run the same command again to resume."
# A user of Hydra may try these flags. Each is refused, with advice on what to do instead.
UNSUPPORTED_HYDRA_FLAGS = {
    ("--config-name", "-cn"): _SWEEP_FILE_ADVICE,
    ("--config-path", "-cp"): _SWEEP_FILE_ADVICE,
    ("--package", "-p"): "Write --cfg job, which prints every key",
    ("--info", "-i"): "Write --cfg job for the config, or dry_run=true for the plan",
    ("--hydra-help",): "Write --help",
    ("--shell-completion", "-sc"): "Write --cfg job to see the keys",
    ("--experimental-rerun",): "Run the same command again, and only what is missing runs",
}


def main(arguments: list[str]) -> int:
    """Run the command, and return its exit code."""
    parser = Parser(
        "run",
        "Run the trials of an experiment that are not stored yet, and print its summary.\n"
        "With no overrides, it runs the paper's VE-ABC on Solomon's 56 instances at 25, 50 and 100 customers.",
        "instances.customers=25 instances.names=[R101,C1*] seeds=3 output=DIR",
        "+sweep=limit dry_run=true       (also iterations, bees, operators, solvers)",
        "solver=hybrid solver.time_limit=2       (also paper, exact, sectors, pyvrp)",
        "solver=command 'solver.command=./mine {instance} {time_limit} {seed}' memory=2G",
        "+tune=paper tune.trials=2000",
        "-m solver.limit=10,20,40",
        "'solver.limit=n,2*n' sweep.against=limit=n       (n is the number of customers)",
        "instances=files instances.path=DIR",
        "cluster=slurm cluster.partition=debug cluster.jobs=4",
    )
    parser.add_argument("overrides", metavar="KEY=VALUE", nargs="*", help="changes to the config, in Hydra's syntax")
    parser.add_argument("-m", "--multirun", action="store_true", help="sweep over comma-separated values")
    parser.add_config_dirs()
    parser.add_argument("-c", "--cfg", nargs="?", const="job", metavar="job", help="print every key and its value")
    # These flags of Hydra's are accepted and ignored, because they ask for what happens anyway.
    parser.add_argument("-r", "--run", "--resolve", action="store_true", help=argparse.SUPPRESS)
    for flags in UNSUPPORTED_HYDRA_FLAGS:
        parser.add_argument(*flags, nargs="?", const="", help=argparse.SUPPRESS)
    options = parser.parse_intermixed_args(arguments)
    _refuse_unsupported_flags(options)
    if options.cfg not in (None, "job"):
        raise InputError(f"--cfg prints the job's config only, so write `--cfg job`, not `--cfg {options.cfg}`")

    from veabc.runner.planning.compose import compose_experiments

    experiments = compose_experiments(options.overrides, options.config_dirs)
    if options.cfg:
        _print_configs([config for experiment in experiments for config in experiment])
        return 0
    return _run_and_summarise(experiments)


def _refuse_unsupported_flags(options: argparse.Namespace) -> None:
    for flags, advice in UNSUPPORTED_HYDRA_FLAGS.items():
        long_flag = flags[0]
        value = getattr(options, long_flag.removeprefix("--").replace("-", "_"))
        names_the_config_in_use = long_flag == "--config-name" and value in ("config", "config.yaml")
        if value is not None and not names_the_config_in_use:
            raise InputError(f"Hydra's {' or '.join(flags)} has no use here. {advice}.")


def _print_configs(configs: list["RunConfig"]) -> None:
    import yaml

    documents = [{"output": str(config.output)} | config.resolved for config in configs]
    print(yaml.safe_dump_all(documents, sort_keys=False), end="")


def _run_and_summarise(experiments: list[list["RunConfig"]]) -> int:
    from veabc.analysis.tables.parts import closing_view, render_tables
    from veabc.api.results import load_results
    from veabc.api.run import run_experiments
    from veabc.cli.trial_details import print_failures

    exit_code = 0
    try:
        for launched in run_experiments(experiments):
            # Trials that were left in Slurm's queue have no results to show yet.
            if launched.ending.submitted:
                continue
            results = load_results(launched.folder, launched.name)
            if not launched.is_tuning:
                print(render_tables(results, closing_view(results)), end="")
            sys.stdout.flush()
            print_failures(results, sys.stderr)
            if launched.ending.interrupted:
                stored = counted(len(results.trials), "trial")
                print(f"Interrupted, with {stored} stored. {_RESUME_ADVICE}", file=sys.stderr)
                return INTERRUPTED
            folder = shlex.quote(str(launched.folder))
            if len(results.missing):
                exit_code = FAILED
                unfinished = counted(len(results.missing), "trial")
                print(f"{unfinished} did not finish: see `veabc status {folder}`. Run again to retry.", file=sys.stderr)
            else:
                print(f"More: `veabc table {folder}` and `veabc report {folder}`", file=sys.stderr)
    except KeyboardInterrupt:
        print(f"Interrupted. Finished trials are stored. {_RESUME_ADVICE}", file=sys.stderr)
        return INTERRUPTED
    return exit_code
