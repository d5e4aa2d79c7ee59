"""`veabc check`."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from veabc.cli.arguments import Parser, reading_of, show_reading
from veabc.cli.exit_codes import FAILED
from veabc.errors import InputError
from veabc.wording import counted

if TYPE_CHECKING:
    from veabc.problem.instance import Instance
    from veabc.problem.result_readers.routes import RouteFile


def main(arguments: list[str]) -> int:
    parser = Parser(
        "check",
        "Recompute a route file and name each violation. Exits 1 if there is one.",
        "R101 R101.sol",
        "stops.csv plan.sol --capacity 60 --routes --sheets drivers.xlsx",
        "R101 sintef-r101.txt --rounding exact",
    )
    parser.add_instance()
    parser.add_argument("solution", metavar="SOLUTION", type=Path, help="customers are numbered 1 to n in file order")
    parser.add_schedules()
    options = parser.parse_args(arguments)

    from veabc.cli.front_files import check_destinations
    from veabc.problem.result_readers.routes import read_routes

    check_destinations(options)
    instance = reading_of(options).checkable(options.instance, tell=show_reading)
    files = read_routes(options.solution.expanduser(), options.encoding)
    if len(files) > 1:
        if options.sheets:
            raise InputError(f"{options.solution} has {len(files)} solutions, and --sheets takes one")
        print(f"{options.solution} has {len(files)} solutions.")
    return max([_check(instance, file, options) for file in files])


def _check(instance: "Instance", file: "RouteFile", options: argparse.Namespace) -> int:
    from veabc.analysis.solutions.schedules import schedule_lines
    from veabc.cli.front_files import write_sheets
    from veabc.problem.instance import constraints_text
    from veabc.problem.objectives.built_in import OBJECTIVES
    from veabc.problem.result_readers.routes import judge, passing_roundings
    from veabc.problem.solution import values_of

    passing, usual = passing_roundings(instance, file), instance.rounding
    # Only what the file states can tell which rounding it was made with.
    if options.rounding == "auto" and usual not in passing:
        fitting = [rounding for rounding in passing if file.rounding == rounding or (file.costs and not file.rounding)]
        instance = replace(instance, rounding=next(iter(fitting), usual))
    verdict = judge(instance, file)
    solution, faults = verdict.solution, verdict.violations
    if too_many := instance.exceeds_fleet(solution.vehicles):
        faults.append(f"it uses {solution.vehicles} vehicles, and the fleet has {instance.fleet}")
    names = [name for name in OBJECTIVES if name != "vehicles"]
    values = ", ".join(f"{name} {value:.2f}" for name, value in zip(names, values_of(solution, names), strict=True))
    rules = "".join(f", {rule}" for rule in constraints_text(instance).split())
    print(
        f"{'Invalid' if faults else 'Feasible'} on {instance.name} under {instance.rounding} rounding{rules}: "
        f"{counted(solution.vehicles, 'vehicle')}, {values}"
    )
    for fault in faults:
        print(f"  {fault}")
    for note in verdict.notes:
        print(f"{note.capitalize()}.")
    if instance.rounding != usual:
        print(f"That is the rounding that the file fits. Under {usual}, this instance's default, it is invalid.")
    for other in passing if faults and not too_many else ():
        print(f"It passes with --rounding {other}.")
    if options.routes:
        print(*schedule_lines(instance, solution), sep="\n")
    if options.sheets and faults:
        print(f"{options.sheets} is not written, as no driver should get these routes.", file=sys.stderr)
    elif options.sheets:
        write_sheets(options.sheets, instance, solution)
    return FAILED if faults else 0
