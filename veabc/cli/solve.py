"""`veabc solve`: solve one instance in this process, and print its Pareto front."""

import argparse
import ctypes
import os
import re
import shutil
import sys
from bdb import BdbQuit
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout, suppress
from functools import partial
from typing import TYPE_CHECKING

from veabc.cli.arguments import Parser, named_objectives, reader_from_flags, show_reading
from veabc.cli.exit_codes import FAILED, INTERRUPTED

if TYPE_CHECKING:
    from veabc.cli.solve_output import SolveOutput
    from veabc.solvers.findings import Outcome
    from veabc.solvers.protocol import Solver
    from veabc.solvers.running import Search

_CLEAR_TO_END_OF_LINE = "\033[K"
_BUDGET_FLAGS = {"--time-limit": "time_limit", "--iterations": "iterations", "--evaluations": "evaluations"}


def main(arguments: list[str]) -> int:
    """Run the command, and return its exit code."""
    options = _parse(arguments)

    from veabc.api.solve import search_of, start_from
    from veabc.cli.front_files import check_destinations
    from veabc.cli.solve_output import SolveOutput

    instance = reader_from_flags(options).read_for_solving(options.instance, show=show_reading)
    objectives = named_objectives(options)
    solver = _build_solver(options, instance.customers, objectives)
    check_destinations(options)
    starts, changes = start_from(options.start, instance)
    if starts:
        print(f"Starting from {options.start}: {'; '.join(changes) or 'it fits as it is'}.", file=sys.stderr)
    with _stdout_to_stderr() if options.json else nullcontext():
        search = search_of(solver, options.solver, instance, objectives, options.seed, options.threads, starts)
        outcome, interrupted = _search_with_progress(search)
    fleet_was_given = options.fleet is not None
    output = SolveOutput(instance, outcome, options.solver, options.seed, interrupted, fleet_was_given)
    _print_and_write(output, options)
    failure = output.failure_message()
    if failure:
        print(failure, file=sys.stderr)
    if interrupted:
        return INTERRUPTED
    return FAILED if failure else 0


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = Parser(
        "solve",
        "Solve one instance and print its Pareto front. Ctrl-C stops the search and prints the front so far.",
        "R101.50",
        "R201 --objectives distance,makespan --max-duration 600",
        "R101.50 --solver nsga2 --evaluations 20000 --objectives distance,fuel --max-vehicles 13",
        "RC105.25 --solver exact --time-limit 60",
        "customers.csv --capacity 200 --time-limit 10 --routes",
        "stops.xlsx --capacity 60 --speed 30 --routes",
        "stops.xlsx --capacity 60 --speed 30 --point 1 --sheets drivers.xlsx --plot day.pdf",
        "stops.csv --capacity 60 --distance km.csv --travel-time minutes.csv",
        "kunden.csv --column demand=Menge --column ready=Von --column due=Bis --time-unit hours --speed 30",
        "city.vrp --json --sol solutions --plot city.png",
        "R101.25 --config-dir my_conf --solver mine --set restarts=5",
    )
    parser.add_instance()
    parser.add_argument(
        "--solver",
        metavar="S",
        default="hybrid",
        help="hybrid (default), exact, paper, sectors, pyvrp, a baseline such as nsga2, command, or your own",
    )
    parser.add_argument(
        "--set", metavar="KEY=VALUE", action="append", default=[], help="set a parameter of the solver; may be repeated"
    )
    parser.add_objectives("the objectives to optimise, by default vehicles and distance")
    parser.add_argument(
        "--time-limit",
        metavar="SECONDS",
        type=partial(_budget, float),
        help="how long to search, such as 10 or 0.1*n; default: 5",
    )
    parser.add_argument(
        "--iterations",
        metavar="N",
        type=partial(_budget, int),
        help="stop after N iterations, which gives the same front every time",
    )
    parser.add_argument(
        "--evaluations",
        metavar="N",
        type=partial(_budget, int),
        help="stop after N evaluations, instead of at the solver's default time limit or iterations",
    )
    parser.add_argument("--seed", metavar="N", type=int, default=1, help="the random seed; default: 1")
    parser.add_argument(
        "--threads", metavar="N", type=int, default=1, help="for hybrid: how many bees search in parallel; default: 1"
    )
    parser.add_argument(
        "--start",
        metavar="ROUTES",
        help="for hybrid: start from a route file, or from the output of --json, whose stops are matched by their ids",
    )
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    parser.add_front_files()
    return parser.parse_args(_with_negative_budgets_attached(arguments))


def _budget(number_type: type[int] | type[float], text: str) -> float | str:
    """Return a budget as a number, or as text if it is a formula in n, which is worked out once n is known."""
    with suppress(ValueError):
        return number_type(text)
    if text != "n" and re.fullmatch(r"[a-zA-Z]*|[\d.]+", text):
        number = "a whole number" if number_type is int else "a number"
        raise argparse.ArgumentTypeError(f"'{text}' is neither {number} nor a formula in n, such as 2*n")
    # For a solver that does not declare the parameter's type, n alone would be a word.
    return "1*n" if text == "n" else text


def _with_negative_budgets_attached(arguments: list[str]) -> list[str]:
    """Join a budget's flag to a formula that starts with a minus, which argparse would take for another flag."""
    attached: list[str] = []
    for argument in arguments:
        if attached and attached[-1] in _BUDGET_FLAGS and re.match(r"-[^-]", argument):
            attached[-1] += f"={argument}"
        else:
            attached.append(argument)
    return attached


def _build_solver(options: argparse.Namespace, customers: int, objectives: tuple[str, ...] | None) -> "Solver":
    from veabc.api.solve import named_solver
    from veabc.solvers.loading import BUNDLED, TARGET

    name = options.solver
    budgets = {key: getattr(options, key) for key in _BUDGET_FLAGS.values() if getattr(options, key) is not None}
    # Hydra is loaded only if it is needed, because it takes longer to import than a small instance takes to solve.
    if name in BUNDLED and not options.set and not options.config_dirs:
        return named_solver(name, budgets, customers, objectives)

    from veabc.runner.planning.one_solver import composed_solver
    from veabc.runner.planning.overrides import as_override

    # The budgets' flags come last, so that they take precedence over --set.
    assignments = [*options.set, *(as_override(key, value) for key, value in budgets.items())]
    parameters = composed_solver(name, assignments, options.config_dirs)
    return named_solver(name if name in BUNDLED else parameters[TARGET], parameters, customers, objectives, warns=False)


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Send whatever a solver prints, from Python or from native code, to stderr, where it cannot spoil the JSON."""
    saved_stdout = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        # The C library may still hold output of native code in its buffers.
        ctypes.CDLL(None).fflush(None)
        os.dup2(saved_stdout, 1)
        os.close(saved_stdout)


def _search_with_progress(search: "Search") -> tuple["Outcome", bool]:
    """Run the search while showing the best values on stderr. Return its outcome, and whether it was interrupted."""
    on_terminal = sys.stderr.isatty()
    # A terminal gets one line that is rewritten often, and a log file gets a new line now and then.
    seconds_between_lines = 0.1 if on_terminal else 5
    last_shown = -float("inf")

    def show_progress(seconds: float, _solution: object) -> None:
        nonlocal last_shown
        if not search.findings.trace or seconds - last_shown < seconds_between_lines:
            return
        last_shown = seconds
        line = f"{seconds:6.1f} s  {_best_so_far(search)}"[: shutil.get_terminal_size().columns - 1]
        print(f"\r{line}{_CLEAR_TO_END_OF_LINE}" if on_terminal else f"{line}\n", end="", file=sys.stderr, flush=True)

    try:
        search.explore(show_progress)
        return search.outcome(), False
    except (KeyboardInterrupt, BdbQuit):
        return search.outcome(), True
    finally:
        if on_terminal:
            print(f"\r{_CLEAR_TO_END_OF_LINE}", end="", file=sys.stderr, flush=True)


def _best_so_far(search: "Search") -> str:
    """Return the best value of each objective as text, such as "fewest vehicles 3, least distance 463.30"."""
    from veabc.problem.objectives.built_in import is_count
    from veabc.problem.objectives.names import format_objective_value, objective_headings

    best = search.findings.trace[-1].best
    return ", ".join(
        f"{'fewest' if is_count(name) else 'least'} {heading} {format_objective_value(name, best[name])}"
        for name, heading in objective_headings(search.findings.objectives).items()
    )


def _print_and_write(output: "SolveOutput", options: argparse.Namespace) -> None:
    """Print the front, and write the files that the options ask for."""
    from veabc.api.solved import Solved, point_number
    from veabc.cli.front_files import write_plot_and_sheets, write_route_files

    instance, outcome = output.instance, output.outcome
    front = outcome.front
    # A --point beyond the front is ignored until the front is printed and its route files are written, so that the
    # search is not lost. Only then does `point_number` refuse it.
    point = options.point if options.point and options.point <= len(front) else None
    text = output.as_json(options.routes) if options.json else output.as_text(options.routes, options.all, point)
    print(text, flush=True)
    if not front:
        return
    if options.sol:
        selected = front if point is None else [front[point - 1]]
        write_route_files(options.sol, instance.name, instance.rounding, outcome.objectives, selected, output.answer)
    point_number(front, instance, options.point)
    solved = Solved(instance, front, outcome.seconds, outcome.proof, outcome.objectives, {"answer": output.answer})
    write_plot_and_sheets(options, solved)
