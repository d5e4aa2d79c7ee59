"""`veabc solve`."""

import argparse
import ctypes
import os
import shutil
import sys
from bdb import BdbQuit
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from typing import TYPE_CHECKING

from veabc.cli.arguments import Parser, named_objectives, reading_of, show_reading
from veabc.cli.exit_codes import FAILED, INTERRUPTED

if TYPE_CHECKING:
    from veabc.solvers.findings import Outcome
    from veabc.solvers.protocol import Solver
    from veabc.solvers.search import Search

_BEST = {"vehicles": "fewest vehicles", "distance": "shortest tour"}


def main(arguments: list[str]) -> int:
    parser = Parser(
        "solve",
        "Solve one instance and print its front. Ctrl-C prints the best so far.",
        "R101.50",
        "R201 --objectives distance,makespan --max-duration 600",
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
        help="hybrid (default), exact, paper, sectors, pyvrp, command or yours",
    )
    parser.add_argument("--set", metavar="KEY=VALUE", action="append", default=[], help="a parameter of the solver")
    parser.add_objectives("by default the first two")
    parser.add_argument("--time-limit", metavar="SECONDS", type=float, help="default: 5")
    parser.add_argument("--iterations", metavar="N", type=int, help="a budget that gives the same front every time")
    parser.add_argument("--seed", metavar="N", type=int, default=1)
    parser.add_argument("--threads", metavar="N", type=int, default=1, help="for hybrid: bees that fly side by side")
    plan = "for hybrid: begin from a route file, or from an earlier --json, whose stops are matched by their ids"
    parser.add_argument("--start", metavar="ROUTES", help=plan)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_front_files()
    options = parser.parse_args(arguments)

    from veabc.api.solve import search_of, start_from
    from veabc.api.solved import Solved, point_number
    from veabc.cli.front_files import check_destinations, write_plot_and_sheets, write_route_files
    from veabc.cli.solve_output import Answer

    instance, objectives = reading_of(options).solvable(options.instance, tell=show_reading), named_objectives(options)
    solver = _solver(options, instance.customers, objectives)
    check_destinations(options)
    plans, changes = start_from(options.start, instance)
    if plans:
        print(f"Starting from {options.start}: {'; '.join(changes) or 'it fits as it is'}.", file=sys.stderr)
    with _printing_to_stderr() if options.json else nullcontext():
        search = search_of(solver, options.solver, instance, objectives, options.seed, options.threads, plans)
        outcome, interrupted = _search(search)
    answer = Answer(instance, outcome, options.solver, options.seed, interrupted, options.fleet is not None)
    # A point that the front lacks is refused last, so that the search is not lost.
    front, point = outcome.front, options.point if (options.point or 0) <= len(outcome.front) else None
    text = answer.as_json(options.routes) if options.json else answer.as_text(options.routes, options.all, point)
    print(text, flush=True)
    if front:
        taken = front if point is None else [front[point - 1]]
        if options.sol:
            write_route_files(options.sol, instance.name, instance.rounding, outcome.objectives, taken, answer.chosen)
        point_number(front, instance, options.point)
        found = front, outcome.seconds, outcome.proof, outcome.objectives
        write_plot_and_sheets(options, Solved(instance, *found, {"answer": answer.chosen}))
    if shortfall := answer.shortfall():
        print(shortfall, file=sys.stderr)
    return INTERRUPTED if interrupted else FAILED if shortfall else 0


def _solver(options: argparse.Namespace, customers: int, objectives: tuple[str, ...] | None) -> "Solver":
    from veabc.api.solve import named_solver
    from veabc.solvers.loading import BUNDLED, TARGET

    name, parameters = options.solver, {}
    # Hydra takes longer to import than a small instance takes to solve.
    if options.set or options.config_dirs or name not in BUNDLED:
        from veabc.runner.planning.one_solver import composed_solver

        parameters = composed_solver(name, options.set, options.config_dirs)
        name = name if name in BUNDLED else parameters[TARGET]
    overruled = [key for key in ("time_limit", "iterations") if getattr(options, key) is not None]
    parameters = {key: value for key, value in parameters.items() if key not in overruled}
    return named_solver(name, parameters, customers, options.time_limit, options.iterations, objectives)


@contextmanager
def _printing_to_stderr() -> Iterator[None]:
    """So that nothing a solver prints, in Python or in native code, spoils the JSON."""
    usual = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        ctypes.CDLL(None).fflush(None)
        os.dup2(usual, 1)
        os.close(usual)


def _search(search: "Search") -> tuple["Outcome", bool]:
    """Also says whether it was interrupted."""
    from veabc.problem.objectives.names import headings, written

    on_terminal, shown = sys.stderr.isatty(), -float("inf")

    def watch(seconds: float, _solution: object) -> None:
        nonlocal shown
        if search.findings.trace and seconds - shown >= (0.1 if on_terminal else 5):
            shown, best = seconds, search.findings.trace[-1].best
            names = headings(search.findings.objectives)
            so_far = (f"{_BEST.get(name, f'least {names[name]}')} {written(name, best[name])}" for name in names)
            line = f"{seconds:6.1f} s  {', '.join(so_far)}"[: shutil.get_terminal_size().columns - 1]
            print(f"\r{line}\033[K" if on_terminal else f"{line}\n", end="", file=sys.stderr, flush=True)

    try:
        search.explore(watch)
        return search.outcome(), False
    except (KeyboardInterrupt, BdbQuit):
        return search.outcome(), True
    finally:
        print("\r\033[K" * on_terminal, end="", file=sys.stderr, flush=True)
