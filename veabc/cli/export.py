"""`veabc export`."""

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING

from veabc.cli.arguments import Parser
from veabc.cli.exit_codes import FAILED
from veabc.errors import InputError, unknown

if TYPE_CHECKING:
    import pandas as pd


def main(arguments: list[str]) -> int:
    parser = Parser(
        "export",
        "Print the stored front of one instance or of all, and write route files or a picture.\n"
        "Several settings or seeds give one front, the best of them all, unless you choose among them.",
        "results/runs R101.25 --sol routes --plot R101.pdf",
        "DIR -e solvers --setting hybrid --seed 2 --sol routes",
    )
    parser.add_results(with_reference=False)
    parser.add_argument("instance", metavar="INSTANCE", nargs="?", help="such as R101 or R101.25; default: all")
    parser.add_argument("--setting", metavar="LABEL", help="as the tables show it")
    parser.add_argument("--seed", metavar="N", type=int)
    parser.add_front_files()
    options = parser.parse_intermixed_args(arguments)
    from veabc.analysis.results import fronts_of, load_results
    from veabc.cli.front_files import check_destinations, write_picture, write_route_files
    from veabc.store.files import holds_results
    from veabc.store.instances import StoredInstances

    # A lone word is the instance, unless it is a path.
    if options.instance is None and os.sep not in options.folder and not holds_results(Path(options.folder)):
        options.folder, options.instance = parser.get_default("folder"), options.folder

    results = load_results(options.folder, options.experiments or "latest")
    source = results.experiment.name if results.experiment else str(results.folder)
    fronts = list(fronts_of(results, _chosen(results.trials, options, source)))
    if options.plot and len(fronts) > 1:
        raise InputError(f"--plot draws one instance, and {source} has {len(fronts)}. Name one after the folder.")
    if options.sol and not all(point.routes for _, front in fronts for point in front):
        raise InputError("these are figures without routes, so --sol has nothing to write")
    check_destinations(options.sol, options.plot)
    for trials, front in fronts:
        first = trials.iloc[0]
        name, settings = f"{first['instance']}.{first['customers']}", ", ".join(trials["setting"].unique())
        joint = f", the best of {len(trials)} trials" * (len(trials) > 1)
        print(f"{name} under {first['rounding']} rounding, from {settings}{joint}")
        if not front:
            print("No feasible solution was found.")
            continue
        print(f"{'vehicles':>8} {'distance':>12}", *(f"{p.vehicles:8} {p.distance:12.2f}" for p in front), sep="\n")
        if options.sol:
            write_route_files(options.sol, name, first["rounding"], front)
        if options.plot:
            if (instance := StoredInstances(results.folder).of_trial(first)) is None:
                raise InputError(f"{results.folder} lacks the data of {name}, which were in its folder `instances`")
            known = results.reference_fronts.merge(trials[["instance", "instance_digest", "rounding"]].head(1))
            write_picture(options.plot, instance, front, list(zip(known["vehicles"], known["distance"], strict=True)))
    return 0 if all(front for _, front in fronts) else FAILED


def _chosen(trials: "pd.DataFrame", options: argparse.Namespace, source: str) -> "pd.DataFrame":
    from veabc.analysis.measures.same_problem import NAME, PROBLEM

    if trials.empty:
        raise InputError(f"{source} has no finished trial")
    if options.instance is not None:
        trials = trials[_is_named(trials, options.instance, source)]
    for column in ("setting", "seed"):
        if (value := getattr(options, column)) is not None:
            if value not in set(trials[column]):
                raise unknown(column, value, map(str, trials[column].unique()))
            trials = trials[trials[column] == value]
    problems = trials.drop_duplicates(PROBLEM)
    for name in problems.loc[problems.duplicated(NAME), "instance"]:
        raise InputError(f"these trials of {name} differ in data or rounding; choose one with --setting")
    return trials


def _is_named(trials: "pd.DataFrame", instance: str, source: str) -> "pd.Series":
    names = trials["instance"] + "." + trials["customers"].astype(str)
    matches = (names.str.lower() == instance.lower()) | (trials["instance"].str.lower() == instance.lower())
    if not matches.any():
        raise InputError(f"in {source}: {unknown('instance', instance, names.unique())} See also --experiment.")
    if names[matches].nunique() > 1:
        raise InputError(f"{instance} is stored at several sizes: {', '.join(names[matches].unique())}")
    return matches
