"""`veabc.solve`, which solves one instance in the current process, without Ray."""

import inspect
import os
import warnings
from collections.abc import Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any, Unpack

from veabc.api.solved import Solved
from veabc.errors import InputError, InputWarning, unknown_name_error
from veabc.problem.instance import Instance
from veabc.problem.objectives.names import Objectives, parse_objectives
from veabc.problem.readers.options import ReadingOptions
from veabc.problem.readers.reading import Source, read_instance, refuse_unknown_keywords
from veabc.problem.result_readers.plans import FittedPlans, Plans, fit_plans, read_plans
from veabc.problem.solution import Routes, Solution
from veabc.runner.planning.budgets import (
    EVALUATIONS,
    OTHER_LIMITS,
    budget_warnings,
    parameter_names,
    with_default_limits_lifted,
)
from veabc.search.budget import DEFAULT_SECONDS
from veabc.solvers.loading import BUNDLED, TARGET, build_solver, resolve_config, solver_class, with_objectives
from veabc.solvers.protocol import Solver
from veabc.solvers.running import Search, objectives_of, require_suited
from veabc.trees import flattened

MOST_THREADS = 256


def solve(
    source: Source | None = None,
    solver: str | Solver = "hybrid",
    *,
    objectives: str | Sequence[str] | None = None,
    start: "str | os.PathLike[str] | Solved | Solution | Routes | None" = None,
    time_limit: float | str | None = None,
    iterations: int | str | None = None,
    seed: int = 1,
    threads: int = 1,
    parameters: Mapping[str, Any] | None = None,
    evaluations: int | str | None = None,
    **reading: Unpack[ReadingOptions],
) -> Solved:
    """Search for the Pareto front of one instance. Every solution returned has passed the checker.

    Args:
        source: Anything that `read_instance` takes, such as "R101.25", a file's path, a DataFrame or an `Instance`.
        solver: The name of a bundled solver, the import path of a class, or a solver object. An object brings its own
            budget and parameters.
        objectives: The objectives to minimise, as a list or as a text such as "distance,makespan". The default is the
            solver's own choice, or else vehicles and distance.
        start: Solutions to start from: routes, a `Solution`, a route file, or an earlier result, whose stops are
            matched by their ids. An InputWarning says what had to be changed to fit this instance.
        time_limit: The budget in seconds. If no budget is given, it is 5 seconds.
        iterations: The budget in iterations, which gives the same front for the same seed every time.
        seed: The seed of the search, from 0 to 2**32 - 1.
        threads: The number of threads to search on. Of the bundled solvers, only `hybrid` takes this and `start`, and
            only it aims to keep to the instance's `fleet`.
        parameters: The solver's other parameters, by name. A numeric one, and any budget, may be a formula in the
            number of customers, such as `"2*n"`.
        evaluations: The budget in evaluations, which lifts the solver's default time limit and iterations. Of several
            budgets that are given, the first that is met ends the search.
        **reading: The keywords of `read_instance`, such as `capacity`, `rounding` or `max_vehicles`.

    Returns:
        The Pareto front, with its routes, schedules and plots. It is empty if no solution met `max_vehicles`.

    Raises:
        InputError: The instance cannot be read, a parameter is invalid, or the solver cannot handle the problem.
        CheckError: The solver gave a solution that the checker refused.

    Example:
        >>> solved = veabc.solve("R201.25", iterations=50_000)
        >>> [(solution.vehicles, solution.distance) for solution in solved.front]
        [(2, 522.7), (3, 473.5), (4, 463.3)]
    """
    budgets = {"time_limit": time_limit, "iterations": iterations, EVALUATIONS: evaluations}
    refuse_unknown_keywords(reading, ["solver", "objectives", "start", *budgets, "seed", "threads", "parameters"])
    budgets = {key: value for key, value in budgets.items() if value is not None}
    instance = read_instance(source, **reading)
    name = solver if isinstance(solver, str) else type(solver).__name__
    named_objectives = None if objectives is None else parse_objectives(objectives)
    if isinstance(solver, str):
        solver = named_solver(solver, {**budgets, **(parameters or {})}, instance.customers, named_objectives)
    elif parameters or budgets:
        raise InputError("a solver object has its parameters already; give them to its constructor")
    plans, changes = start_from(start, instance)
    if changes:
        warnings.warn(f"to start from those routes, veabc {'; '.join(changes)}", InputWarning, stacklevel=2)
    outcome = search_of(solver, name, instance, named_objectives, seed, threads, plans).run()
    return Solved(instance, outcome.front, outcome.seconds, outcome.proof, outcome.objectives)


def start_from(given: Any, instance: Instance) -> FittedPlans:
    """Return the starting solutions that the user gave, fitted to the instance, with a list of the changes made."""
    if given is None:
        return FittedPlans([], [])
    if isinstance(given, str | os.PathLike):
        return fit_plans(read_plans(Path(given).expanduser(), instance.customers), instance)
    if isinstance(given, Solved):
        return fit_plans(Plans("start", [point.routes for point in given.front], given.instance.ids), instance)
    return fit_plans(Plans("start", [given.routes if isinstance(given, Solution) else given]), instance)


def search_of(
    solver: Solver,
    name: str,
    instance: Instance,
    objectives: Objectives | None,
    seed: int,
    threads: int,
    plans: Sequence[Routes],
) -> Search:
    """Check that the solver can do what is asked, and return a search that is ready to run."""
    objectives = objectives or objectives_of(solver)
    require_suited(solver, name, [instance], objectives)
    keywords = _solve_keywords(solver, threads, plans)
    return Search(solver, instance, _checked_seed(seed), objectives, prefers_fleet=True, **keywords)


def named_solver(
    name: str,
    parameters: Mapping[str, Any],
    customers: int,
    objectives: Objectives | None = None,
    warns: bool = True,
) -> Solver:
    """Build a solver from a bundled name or an import path, with its parameters resolved for this many customers.

    If `warns`, an InputWarning says so when a budget of evaluations may not be what ends the search.
    """
    if name not in BUNDLED and "." not in name:
        raise unknown_name_error("solver", name, BUNDLED)
    config: dict[str, Any] = {TARGET: BUNDLED.get(name, name), **parameters}
    default_limits = OTHER_LIMITS - parameter_names(flattened(parameters))
    takes_time = "time_limit" in inspect.signature(solver_class(config[TARGET])).parameters
    if takes_time and "iterations" not in config:
        config.setdefault("time_limit", DEFAULT_SECONDS)
    if name == "sectors":
        # sectors has no iterations of its own, so that budget goes to its inner solver.
        inner = config.get("inner", "paper")
        inner = {TARGET: BUNDLED.get(inner, inner)} if isinstance(inner, str) else dict(inner)
        config["inner"] = inner | ({"iterations": config.pop("iterations")} if "iterations" in config else {})
    if warns:
        for warning in budget_warnings(config, name, default_limits):
            warnings.warn(warning, InputWarning, stacklevel=3)
    resolved = resolve_config(with_default_limits_lifted(config, default_limits), customers)
    return build_solver(with_objectives(resolved, objectives) if objectives else resolved)


def _solve_keywords(solver: Solver, threads: int, plans: Sequence[Routes]) -> dict[str, Any]:
    """Return those of the protocol's optional keywords that this call needs and the solver's `solve` declares."""
    if not isinstance(threads, Integral) or not 1 <= threads <= MOST_THREADS:
        raise InputError(f"threads must be a whole number from 1 to {MOST_THREADS}, not {threads!r}")
    declared = inspect.signature(solver.solve).parameters
    keywords: dict[str, Any] = {"keep_to_fleet": True} if "keep_to_fleet" in declared else {}
    for keyword, value, is_wanted, ability in (
        ("start_from", plans, bool(plans), "start from routes"),
        ("threads", int(threads), threads > 1, "use several threads"),
    ):
        if is_wanted and keyword not in declared:
            raise InputError(
                f"this solver cannot {ability}, because its solve method has no keyword `{keyword}`. "
                "Of those that come with veabc, only the solver hybrid can."
            )
        if is_wanted:
            keywords[keyword] = value
    return keywords


def _checked_seed(seed: int) -> int:
    if not isinstance(seed, Integral) or not 0 <= seed < 2**32:
        raise InputError(f"the seed must be a whole number from 0 to 2^32 - 1, not {seed!r}")
    return int(seed)
