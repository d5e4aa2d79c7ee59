"""`veabc check`: check the solutions in a route file against an instance."""

import argparse
import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

from veabc.cli.arguments import Parser, named_objectives, reader_from_flags, show_reading
from veabc.cli.exit_codes import FAILED
from veabc.errors import InputError
from veabc.problem.objectives.built_in import OBJECTIVES, computed_with
from veabc.wording import counted

if TYPE_CHECKING:
    from veabc.problem.instance import Instance
    from veabc.problem.result_readers.route_files import RouteFile
    from veabc.problem.solution import Solution

_MOST_VIOLATIONS_SHOWN = 10
_MOST_INVALID_SOLUTIONS = 10


def main(arguments: list[str]) -> int:
    """Run the command, and return its exit code."""
    parser = Parser(
        "check",
        "Check a route file against an instance: recompute its objective values, and name its violations.\n"
        "The exit code is 1 if there is a violation.",
        "R101 R101.sol",
        "stops.csv plan.sol --capacity 60 --routes --sheets drivers.xlsx",
        "R101 sintef-r101.txt --rounding exact",
        "R101 R101.sol --max-vehicles 20 --objectives fuel,imbalance",
    )
    parser.add_instance()
    parser.add_argument(
        "solution",
        metavar="SOLUTION",
        type=Path,
        help="a route file, which numbers the customers 1 to n in the order of the instance's file",
    )
    parser.add_objectives("print these objectives too; by default, the built-in ones that the file names")
    parser.add_schedules()
    options = parser.parse_args(arguments)

    from veabc.cli.front_files import check_destinations
    from veabc.problem.result_readers.route_files import read_routes

    check_destinations(options)
    objectives = named_objectives(options)
    instance = reader_from_flags(options).read_for_checking(options.instance, show=show_reading)
    solutions = read_routes(options.solution.expanduser(), options.encoding)
    first_two = list(islice(solutions, 2))
    if options.sheets and len(first_two) > 1:
        raise InputError(f"{options.solution} has several solutions, and --sheets takes one")
    checked = invalid = 0
    for stated in chain(first_two, solutions):
        if invalid == _MOST_INVALID_SOLUTIONS:
            print(f"{invalid} solutions are invalid, so the others were not checked.")
            return FAILED
        checked += 1
        invalid += _check_solution(instance, stated, objectives, options) == FAILED
    if checked > 1:
        print(f"{options.solution} has {checked} solutions, with {invalid or 'none'} invalid.")
    return FAILED if invalid else 0


def _check_solution(
    instance: "Instance", stated: "RouteFile", objectives: Sequence[str] | None, options: argparse.Namespace
) -> int:
    """Print the result of checking one solution of the file, and return the exit code for it."""
    from veabc.analysis.solutions.schedules import schedule_lines
    from veabc.cli.front_files import write_sheets
    from veabc.problem.result_readers.route_files import check_route_file, passing_roundings

    # Too many vehicles say nothing about the rounding that the file was made with.
    passing = passing_roundings(replace(instance, max_vehicles=None), stated)
    default_rounding = instance.rounding
    if options.rounding == "auto" and default_rounding not in passing:
        instance = replace(instance, rounding=_rounding_used(stated, passing) or default_rounding)
    objectives = objectives or [name for name in (stated.objectives or "").split() if name in OBJECTIVES]
    checked = check_route_file(instance, stated, objectives=tuple(objectives))
    solution = checked.solution
    violations = list(checked.violations)
    exceeds_fleet = instance.exceeds_fleet(solution.vehicles)
    if exceeds_fleet:
        violations.append(f"it uses {solution.vehicles} vehicles, and the fleet has {instance.fleet}")

    print(_summary_line(instance, solution, objectives, is_valid=not violations))
    for violation in violations[:_MOST_VIOLATIONS_SHOWN]:
        print(f"  {violation}")
    if len(violations) > _MOST_VIOLATIONS_SHOWN:
        print(f"  and {len(violations) - _MOST_VIOLATIONS_SHOWN} more: {len(violations)} violations in all")
    for note in checked.notes:
        print(f"{note.capitalize()}.")
    if instance.rounding != default_rounding:
        print(
            f"The file was checked under {instance.rounding} rounding, which agrees with what it states. "
            f"Under {default_rounding}, this instance's default, it is invalid."
        )
    if violations and not exceeds_fleet and solution.vehicles <= (instance.max_vehicles or math.inf):
        for rounding in passing:
            print(f"It passes with --rounding {rounding}.")
    if options.routes:
        print(*schedule_lines(instance, solution), sep="\n")
    if options.sheets and violations:
        print(f"{options.sheets} is not written, as no driver should get these routes.", file=sys.stderr)
    elif options.sheets:
        write_sheets(options.sheets, instance, solution)
    return FAILED if violations else 0


def _rounding_used(stated: "RouteFile", passing: Sequence[str]) -> str | None:
    """Return the rounding that the solution was evidently made with, among those under which it passes.

    Only a stated rounding or a stated cost is evidence. That the routes are feasible under a rounding is not.
    """
    if stated.rounding:
        return stated.rounding if stated.rounding in passing else None
    return passing[0] if stated.costs and passing else None


def _summary_line(instance: "Instance", solution: "Solution", objectives: Sequence[str], is_valid: bool) -> str:
    from veabc.problem.instance import constraints_text
    from veabc.problem.objectives.names import format_objective_value, objective_headings
    from veabc.problem.solution import values_of

    conditions = [f"{instance.rounding} rounding", *constraints_text(instance).split()]
    headings = objective_headings(name for name in computed_with(objectives) if name != "vehicles")
    values = [
        f"{headings[name]} {format_objective_value(name, value)}"
        for name, value in zip(headings, values_of(solution, headings), strict=True)
        # A user's objective has no value for infeasible routes.
        if not math.isnan(value)
    ]
    return (
        f"{'Feasible' if is_valid else 'Invalid'} on {instance.name} under {', '.join(conditions)}: "
        f"{counted(solution.vehicles, 'vehicle')}, {', '.join(values)}"
    )
