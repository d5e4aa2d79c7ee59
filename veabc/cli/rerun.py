"""`veabc rerun`: repeat a stored experiment from its results folder alone, and compare the results."""

import sys
from pathlib import Path

from veabc.cli.arguments import Parser
from veabc.cli.exit_codes import FAILED, INTERRUPTED
from veabc.errors import InputError


def main(arguments: list[str]) -> int:
    """Run the command, and return its exit code."""
    parser = Parser(
        "rerun",
        "Repeat an experiment from its results folder alone, and say how many Pareto fronts are identical.\n"
        "It runs on this machine unless told otherwise, and exits 1 if a trial that should repeat exactly does not.",
        "results/published/paper -e paper --sample 20 --output check",
        "their-archive --output check --trust",
        "results/runs -e limit --output check cluster=slurm cluster.jobs=4",
    )
    parser.add_argument("folder", metavar="DIR", help="the results folder, which is never changed")
    parser.add_argument(
        "overrides",
        metavar="KEY=VALUE",
        nargs="*",
        help="how to run: cluster, cluster.KEY, workers, timeout, memory, store_source or dry_run, as for `veabc run`",
    )
    parser.add_argument("-e", "--experiment", metavar="NAME", action="append", help="default: the latest experiment")
    parser.add_argument("-o", "--output", metavar="NEW_DIR", type=Path, required=True, help="the new results folder")
    parser.add_argument(
        "--sample", metavar="N", type=int, help="repeat only N trials, spread over the settings and the instances"
    )
    parser.add_argument("--trust", action="store_true", help="run the code that the folder holds or names")
    parser.add_config_dirs("code or programs that the results folder lacks")
    options = parser.parse_intermixed_args(arguments)
    if options.sample is not None and options.sample < 1:
        raise InputError(f"--sample must be at least 1, not {options.sample}")
    experiment, *others = options.experiment or ["latest"]
    if others:
        raise InputError("a rerun takes one experiment. Run it once for each; they may share the new folder.")

    from veabc.api.rerun import Request, rerun

    request = Request(
        options.folder,
        experiment,
        options.output,
        options.sample,
        options.trust,
        options.config_dirs,
        options.overrides,
    )
    try:
        verdict = rerun(request)
    except KeyboardInterrupt:
        print("Interrupted. Finished trials are stored. Run the same command again to resume.", file=sys.stderr)
        return INTERRUPTED
    if verdict is None or verdict.holds:
        return 0

    from veabc.api.results import load_results
    from veabc.cli.trial_details import print_failures

    print_failures(load_results(options.output, verdict.name), sys.stderr)
    return FAILED
