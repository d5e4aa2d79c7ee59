"""`veabc export`."""

import os
import warnings
from pathlib import Path

from veabc.cli.arguments import Parser, results_of
from veabc.cli.exit_codes import FAILED
from veabc.errors import InputError, InputWarning


def main(arguments: list[str]) -> int:
    parser = Parser(
        "export",
        "Print the stored front of one instance or of all, and write route files, a picture or drivers' sheets.\n"
        "Several settings or seeds give one front, the best of them all, unless you choose among them.",
        "results/runs R101.25 --sol routes --plot R101.pdf",
        "DIR monday --point 2 --routes --sheets drivers.xlsx --plot monday.pdf",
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
    from veabc.analysis.solutions.front_lines import front_lines, shown_rows
    from veabc.analysis.solutions.schedules import schedule_lines
    from veabc.api.results import as_solved, chosen_trials
    from veabc.api.solved import point_number
    from veabc.cli.front_files import check_destinations, write_plot_and_sheets, write_route_files
    from veabc.problem.objectives.names import in_words
    from veabc.problem.solution import Solution
    from veabc.store.files import holds_results

    # A lone word is the instance, unless it is a path.
    if options.instance is None and os.sep not in options.folder and not holds_results(Path(options.folder)):
        options.folder, options.instance = parser.get_default("folder"), options.folder

    def asked_for(front: list[Solution]) -> list[Solution]:
        return front if options.point is None or not front else [front[point_number(front, None, options.point) - 1]]

    results = results_of(options)
    source = results.experiment.name if results.experiment else str(results.folder)
    fronts = list(fronts_of(results, chosen_trials(results, options.instance, options.setting, options.seed)))
    for flag in ("plot", "sheets", "point"):
        if getattr(options, flag) is not None and len(fronts) > 1:
            raise InputError(f"--{flag} takes one instance, and {source} has {len(fronts)}. Name one after the folder.")
    if (options.sol or options.routes) and (points := [point for _, front in fronts for point in asked_for(front)]):
        if (bare := sum(not point.routes for point in points)) == len(points):
            raise InputError("these are figures without routes, so --sol and --routes have nothing to write")
        if bare:
            warnings.warn(f"Figures without routes are left out: {bare} of {len(points)}.", InputWarning, stacklevel=1)
    check_destinations(options)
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
        rows = shown_rows(front, objectives, options.all, options.point)
        print(*front_lines(front, rows, objectives), sep="\n")
        taken = [point for point in asked_for(front) if point.routes]
        if options.sol:
            write_route_files(options.sol, name, first["rounding"], objectives, taken)
        if options.routes or options.plot or options.sheets:
            solved = as_solved(results, trials, front)
            for row in rows:
                if options.routes and front[row] in taken:
                    print(*schedule_lines(solved.instance, front[row]), sep="\n")
            write_plot_and_sheets(options, solved)
    return 0 if all(front for _, front in fronts) else FAILED
