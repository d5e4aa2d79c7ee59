"""`veabc run`, and `python run.py`."""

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

_OWN_CONFIG = (
    "Put your keys in DIR/sweep/NAME.yaml, under a first line `# @package _global_`, "
    "and write --config-dir DIR +sweep=NAME"
)
_GO_ON = "Run the same command again to go on."
HYDRA_FLAGS = {
    ("--config-name", "-cn"): _OWN_CONFIG,
    ("--config-path", "-cp"): _OWN_CONFIG,
    ("--package", "-p"): "Write --cfg job, which prints every key",
    ("--info", "-i"): "Write --cfg job for the config, or dry_run=true for the plan",
    ("--hydra-help",): "Write --help",
    ("--shell-completion", "-sc"): "Write --cfg job to see the keys",
    ("--experimental-rerun",): "Run the same command again, and only what is missing runs",
}


def main(arguments: list[str]) -> int:
    parser = Parser(
        "run",
        "Run the trials of an experiment that are not stored yet, and print its summary.\n"
        "With no overrides: the paper's VE-ABC on all 56 x 3 Solomon instances.",
        "instances.customers=25 instances.names=[R101,C1*] seeds=3 output=DIR",
        "+sweep=limit dry_run=true       (also iterations, bees, operators, solvers)",
        "solver=hybrid solver.time_limit=2       (also paper, exact, sectors, pyvrp)",
        "solver=command 'solver.command=./mine {instance} {time_limit} {seed}' memory=2G",
        "+tune=paper tune.trials=2000",
        "-m solver.limit=10,20,40",
        "instances=files instances.path=DIR",
        "cluster=slurm cluster.partition=debug cluster.jobs=4",
    )
    parser.add_argument("overrides", metavar="KEY=VALUE", nargs="*", help="Hydra overrides")
    parser.add_argument("-m", "--multirun", action="store_true", help="sweep over comma-separated values")
    parser.add_config_dirs()
    parser.add_argument("-c", "--cfg", nargs="?", const="job", metavar="job", help="print every key and its value")
    # These of Hydra's flags ask for what happens anyway.
    parser.add_argument("-r", "--run", "--resolve", action="store_true", help=argparse.SUPPRESS)
    for flags in HYDRA_FLAGS:
        parser.add_argument(*flags, nargs="?", const="", help=argparse.SUPPRESS)
    options = parser.parse_intermixed_args(arguments)
    for flags, instead in HYDRA_FLAGS.items():
        value = getattr(options, flags[0].lstrip("-").replace("-", "_"))
        if value is not None and (flags[0], value.removesuffix(".yaml")) != ("--config-name", "config"):
            raise InputError(f"Hydra's {' or '.join(flags)} has no use here. {instead}.")
    if options.cfg not in (None, "job"):
        raise InputError(f"--cfg prints the job's config only, so write `--cfg job`, not `--cfg {options.cfg}`")

    from veabc.runner.planning.compose import compose_experiments

    experiments = compose_experiments(options.overrides, options.config_dirs)
    if options.cfg:
        import yaml

        configs = [config for configs in experiments for config in configs]
        print(
            yaml.safe_dump_all(
                [{"output": str(config.output)} | config.resolved for config in configs], sort_keys=False
            ),
            end="",
        )
        return 0
    return _run(experiments)


def _run(experiments: list[list["RunConfig"]]) -> int:
    from veabc.analysis.tables.parts import closing_view, render_tables
    from veabc.api.results import load_results
    from veabc.api.run import run_experiments
    from veabc.cli.trial_details import print_failures

    code = 0
    try:
        for ran in run_experiments(experiments):
            if ran.ending.submitted:
                continue
            results, folder = load_results(ran.folder, ran.experiment), shlex.quote(str(ran.folder))
            print("" if ran.is_tuning else render_tables(results, closing_view(results)), end="", flush=True)
            print_failures(results, sys.stderr)
            if ran.ending.interrupted:
                print(f"Interrupted, with {counted(len(results.trials), 'trial')} stored. {_GO_ON}", file=sys.stderr)
                return INTERRUPTED
            if len(results.missing):
                code, unfinished = FAILED, counted(len(results.missing), "trial")
                print(f"{unfinished} did not finish: see `veabc status {folder}`. Run again to retry.", file=sys.stderr)
            else:
                print(f"More: `veabc table {folder}` and `veabc report {folder}`", file=sys.stderr)
    except KeyboardInterrupt:
        print(f"Interrupted. Finished trials are stored. {_GO_ON}", file=sys.stderr)
        return INTERRUPTED
    return code
