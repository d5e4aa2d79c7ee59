"""`veabc export`."""

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING

from veabc.cli.arguments import Parser, results_of
from veabc.cli.exit_codes import FAILED
from veabc.errors import InputError, unknown

if TYPE_CHECKING:
    import pandas as pd

    from veabc.analysis.results import Results
    from veabc.problem.solution import Solution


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
    parser.add_objectives("make the front on these instead of what was sought")
    parser.add_front_files()
    options = parser.parse_intermixed_args(arguments)
    from veabc.analysis.results import fronts_of
    from veabc.cli.front_files import check_destinations, write_route_files
    from veabc.cli.front_lines import front_lines, shown_rows
    from veabc.problem.objectives.names import in_words
    from veabc.store.files import holds_results

    # A lone word is the instance, unless it is a path.
    if options.instance is None and os.sep not in options.folder and not holds_results(Path(options.folder)):
        options.folder, options.instance = parser.get_default("folder"), options.folder

    results = results_of(options)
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
        objectives, rules = tuple(first["objectives"].split(",")), f" and {first['rules']}" * bool(first["rules"])
        print(f"{name} under {first['rounding']} rounding{rules}, from {settings}{joint}")
        if (trials["objectives_sought"] != first["objectives"]).any():
            print(f"This is the front on {in_words(objectives)} of routes that were sought on other objectives.")
        if not front:
            print("No feasible solution was found.")
            continue
        print(*front_lines(front, shown_rows(front, objectives, options.all), objectives), sep="\n")
        if options.sol:
            write_route_files(options.sol, name, first["rounding"], objectives, front)
        if options.plot:
            _draw(options.plot, results, trials, front)
    return 0 if all(front for _, front in fronts) else FAILED


def _draw(file: Path, results: "Results", trials: "pd.DataFrame", front: "list[Solution]") -> None:
    from veabc.analysis.measures.reference_fronts import key_of
    from veabc.analysis.plots.routes import Picture
    from veabc.analysis.plots.style import COLOURS
    from veabc.analysis.results import points_of, references_of
    from veabc.cli.front_files import write_picture
    from veabc.store.instances import StoredInstances

    first, points = trials.iloc[0], points_of(results)
    if (instance := StoredInstances(results.folder).of_trial(first)) is None:
        raise InputError(
            f"{results.folder} lacks the data of {first['instance']}, which were in its folder `instances`"
        )
    objectives, known, *_ = references_of(results)[key_of(first)]
    seeds = {
        setting: [
            points.loc[points["trial_id"] == trial, list(objectives)].to_numpy(float) for trial in own["trial_id"]
        ]
        for setting, own in trials.groupby("setting", sort=False)
    }
    write_picture(
        file, instance, Picture(objectives, front, known, trials=seeds if len(seeds) <= len(COLOURS) else None)
    )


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
        raise InputError(
            f"these trials of {name} differ in data, rounding, rules or objectives; choose with --setting or -e"
        )
    return trials


def _is_named(trials: "pd.DataFrame", instance: str, source: str) -> "pd.Series":
    names = trials["instance"] + "." + trials["customers"].astype(str)
    matches = (names.str.lower() == instance.lower()) | (trials["instance"].str.lower() == instance.lower())
    if not matches.any():
        raise InputError(f"in {source}: {unknown('instance', instance, names.unique())} See also --experiment.")
    if names[matches].nunique() > 1:
        raise InputError(f"{instance} is stored at several sizes: {', '.join(names[matches].unique())}")
    return matches
