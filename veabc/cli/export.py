"""`veabc export`: print stored Pareto fronts, and write them as route files, a figure, drivers' sheets or a summary."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from veabc.cli.arguments import Parser, results_of
from veabc.cli.exit_codes import FAILED
from veabc.errors import InputError, InputWarning
from veabc.wording import counted, joined

if TYPE_CHECKING:
    import pandas as pd

    from veabc.api.results import Results
    from veabc.problem.solution import Solution


def main(arguments: list[str]) -> int:
    """Run the command, and return its exit code."""
    parser = Parser(
        "export",
        "Print the stored Pareto front of one instance, or of each, and write route files, a figure or drivers'\n"
        "sheets. The fronts of several settings or seeds are joined into one, unless you choose among them.",
        "results/runs R101.25 --sol routes --plot R101.pdf",
        "DIR monday --point 2 --routes --sheets drivers.xlsx --plot monday.pdf",
        "DIR -e solvers --setting hybrid --seed 2 --sol routes",
        "DIR -e mine -e rival --summary QualityIndicatorSummary.csv",
    )
    parser.add_results(with_reference=False)
    parser.add_argument("instance", metavar="INSTANCE", nargs="?", help="such as R101 or R101.25; default: all")
    parser.add_argument("--setting", metavar="LABEL", help="take only this setting, named as in the tables")
    parser.add_argument("--seed", metavar="N", type=int, help="take only this seed")
    parser.add_objectives("form the front on these objectives instead of those that were optimised")
    parser.add_front_files()
    parser.add_argument(
        "--summary",
        metavar="FILE.csv",
        type=Path,
        help="instead of the fronts, write each run's indicators in the layout of jMetal's QualityIndicatorSummary.csv",
    )
    options = parser.parse_intermixed_args(arguments)

    from veabc.analysis.result_frames import fronts_of
    from veabc.api.results import chosen_trials
    from veabc.cli.front_files import check_destinations
    from veabc.store.file_access import holds_results

    # A single positional argument is the instance, unless it is a path or a results folder.
    if options.instance is None and os.sep not in options.folder and not holds_results(Path(options.folder)):
        options.instance = options.folder
        options.folder = parser.get_default("folder")

    results = results_of(options)
    source = results.experiment.name if results.experiment else str(results.folder)
    chosen = chosen_trials(results, options.instance, options.setting, options.seed)
    if options.summary:
        _write_summary(results, chosen, options)
        if not (options.sol or options.routes or options.plot or options.sheets):
            return 0
    fronts = list(fronts_of(results, chosen))
    for flag in ("plot", "sheets", "point"):
        if getattr(options, flag) is not None and len(fronts) > 1:
            raise InputError(f"--{flag} takes one instance, and {source} has {len(fronts)}. Name one after the folder.")
    if options.sol or options.routes:
        _check_for_routes([solution for _, front in fronts for solution in _selected(front, options.point)])
    check_destinations(options)
    for trials, front in fronts:
        _export_front(results, trials, front, options)
    return 0 if all(front for _, front in fronts) else FAILED


def _write_summary(results: "Results", chosen: "pd.DataFrame", options: argparse.Namespace) -> None:
    """Write the indicators of the chosen trials, and of the failed ones that the options select."""
    from veabc.analysis.result_frames import attempted_trials
    from veabc.analysis.tables.jmetal_summary import jmetal_summary
    from veabc.store.file_access import write_bytes

    path = options.summary.expanduser()
    if path.suffix.lower() != ".csv":
        raise InputError(f"--summary needs a file name that ends in .csv, not '{options.summary}'")
    attempts = attempted_trials(results, "igd")
    for option, columns in (("instance", ["instance", "customers"]), ("setting", ["setting"]), ("seed", ["seed"])):
        if getattr(options, option) is not None:
            attempts = attempts.merge(chosen[columns].drop_duplicates())
    summary = jmetal_summary(results, attempts)
    write_bytes(path, summary.to_csv(index=False).encode())
    indicators = joined(list(summary["IndicatorName"].unique()))
    print(f"Wrote {path}: {indicators} of {counted(len(attempts), 'run')}", file=sys.stderr)


def _selected(front: list["Solution"], point: int | None) -> list["Solution"]:
    """Return the solution that `--point` names, or without that option the whole front."""
    from veabc.api.solved import point_number

    if point is None or not front:
        return front
    return [front[point_number(front, None, point) - 1]]


def _check_for_routes(solutions: Sequence["Solution"]) -> None:
    """Warn if some of the solutions were imported without routes, and raise InputError if all of them were."""
    without_routes = sum(not solution.routes for solution in solutions)
    if not without_routes:
        return
    if without_routes == len(solutions):
        raise InputError("these are objective values without routes, so --sol and --routes have nothing to write")
    message = f"Points without routes are left out: {without_routes} of {len(solutions)}."
    warnings.warn(message, InputWarning, stacklevel=1)


def _export_front(
    results: "Results", trials: "pd.DataFrame", front: list["Solution"], options: argparse.Namespace
) -> None:
    """Print the joint front of the trials of one problem, and write the files that the options ask for."""
    from veabc.analysis.solutions.front_lines import front_lines, shown_rows
    from veabc.analysis.solutions.schedules import schedule_lines
    from veabc.api.results import as_solved
    from veabc.cli.front_files import write_plot_and_sheets, write_route_files
    from veabc.problem.objectives.names import objectives_in_words

    first = trials.iloc[0]
    name = f"{first['instance']}.{first['customers']}"
    objectives = tuple(first["objectives"].split(","))
    print(_heading(name, trials))
    if (trials["objectives_sought"] != first["objectives"]).any():
        print(f"This is the front on {objectives_in_words(objectives)} of routes optimised for other objectives.")
    if not front:
        print("No feasible solution was found.")
        return
    rows = shown_rows(front, objectives, options.all, options.point)
    print(*front_lines(front, rows, objectives), sep="\n")
    with_routes = [solution for solution in _selected(front, options.point) if solution.routes]
    if options.sol:
        write_route_files(options.sol, name, first["rounding"], objectives, with_routes)
    if options.routes or options.plot or options.sheets:
        solved = as_solved(results, trials, front)
        for row in rows:
            if options.routes and front[row] in with_routes:
                print(*schedule_lines(solved.instance, front[row]), sep="\n")
        write_plot_and_sheets(options, solved)


def _heading(name: str, trials: "pd.DataFrame") -> str:
    first = trials.iloc[0]
    heading = f"{name} under {first['rounding']} rounding"
    if first["rules"]:
        heading += f" and {first['rules']}"
    heading += f", from {', '.join(trials['setting'].unique())}"
    if len(trials) > 1:
        heading += f", the joint front of {len(trials)} trials"
    return heading
