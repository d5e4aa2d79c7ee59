"""Applies a budget of evaluations to a solver's config, for a run and for `veabc solve` alike.

Such a budget lifts the time limit and the iterations that the solver has by default. Limits that the user gives stay,
and the first that is met ends the trial. A solver that has no parameter `evaluations` runs without it, with a warning.
"""

import inspect
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from veabc.solvers.loading import BUNDLED, TARGET, SolverConfig, is_solver_config, solver_class
from veabc.solvers.parameters import LARGEST_COUNT

EVALUATIONS = "evaluations"
OTHER_LIMITS = frozenset({"time_limit", "iterations"})


def takes_parameter(solver: SolverConfig, name: str) -> bool:
    """Return whether the solver takes a parameter of this name.

    A class with `**kwargs` takes every parameter, but an external program takes only those that its command names.
    """
    accepted = inspect.signature(solver_class(solver[TARGET])).parameters
    if name in accepted or name == TARGET:
        return True
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in accepted.values())
    return takes_any and (solver[TARGET] != BUNDLED["command"] or f"{{{name}}}" in str(solver.get("command")))


def parameter_names(keys: Iterable[str]) -> set[str]:
    """Return the last part of each dotted key, such as "iterations" for "solver.inner.iterations"."""
    return {key.rpartition(".")[2] for key in keys}


def with_default_limits_lifted(
    solver: SolverConfig, defaults: Collection[str], is_shared: bool = False
) -> dict[str, Any]:
    """Return the config with None for each limit in `defaults`, if the solver has a budget of evaluations.

    A solver that cannot take that budget loses it instead. Inner solvers are treated alike, and `is_shared` says that
    `sectors` shares such a budget among its runs of this solver.
    """
    changed = dict(solver)
    is_budgeted = is_shared or solver.get(EVALUATIONS) is not None
    if not takes_parameter(solver, EVALUATIONS):
        changed.pop(EVALUATIONS, None)
        is_budgeted = False
    if is_shared and is_budgeted and solver.get(EVALUATIONS) is None and solver[TARGET] in BUNDLED.values():
        # The inner solver gets its share only when it runs. Without a budget now, it would take up its default limits.
        changed[EVALUATIONS] = LARGEST_COUNT
    shares_budget = is_budgeted and solver[TARGET] == BUNDLED["sectors"]
    for name, value in solver.items():
        if is_solver_config(value):
            changed[name] = with_default_limits_lifted(value, defaults, shares_budget)
    if is_budgeted:
        changed |= {name: None for name in sorted(defaults) if _is_set(solver, name) and _can_be_lifted(solver, name)}
    return changed


def budget_warnings(solver: SolverConfig, solver_name: str, defaults: Collection[str]) -> Iterator[str]:
    """Yield a warning for each reason why the evaluations in this config may not be what ends a trial."""
    for name, value in solver.items():
        if is_solver_config(value):
            yield from budget_warnings(value, f"{solver_name}.{name}", defaults)
    if solver.get(EVALUATIONS) is None:
        return
    is_program = solver[TARGET] == BUNDLED["command"]
    if not takes_parameter(solver, EVALUATIONS):
        reason = "its command has no {evaluations}" if is_program else "its class has no parameter `evaluations`"
        yield f"Solver {solver_name} has no budget of evaluations, since {reason}. It stops by its own limits."
        return
    for name in sorted(defaults):
        if _is_set(solver, name) and not _can_be_lifted(solver, name):
            reason = "a program always has one" if is_program else "its class does not declare that it may be None"
            yield (
                f"Solver {solver_name} keeps its default {name}, since {reason}. "
                f"Set solver.{name} high enough that the evaluations end the search."
            )


def _is_set(solver: SolverConfig, name: str) -> bool:
    """Return whether the config, or else the solver's constructor, gives the limit a value other than None."""
    declared = _declared_parameter(solver, name)
    return solver.get(name, declared and declared.default) is not None


def _can_be_lifted(solver: SolverConfig, name: str) -> bool:
    """Return whether the solver takes None for no limit. A program does not: None gives it the usual time limit."""
    declared = _declared_parameter(solver, name)
    if declared is None or solver[TARGET] == BUNDLED["command"]:
        return False
    return declared.default is None or any(word in str(declared.annotation) for word in ("None", "Optional"))


def _declared_parameter(solver: SolverConfig, name: str) -> Any:
    """Return a parameter of the constructor, or of a base's constructor to which `**kwargs` may pass it, or None."""
    for cls in solver_class(solver[TARGET]).__mro__:
        if inspect.isfunction(constructor := vars(cls).get("__init__")):
            accepted = inspect.signature(constructor).parameters
            if name in accepted or all(each.kind is not each.VAR_KEYWORD for each in accepted.values()):
                return accepted.get(name)
    return None
