"""Build a solver from its config, which is a mapping of `_target_`, the path of its class, and its parameters.

A parameter may itself be a solver's config, as the inner solver of `sectors` is.
"""

import inspect
import re
from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any

import numpy as np

from veabc.errors import InputError, unknown_name_error
from veabc.problem.objectives.names import user_objectives_among
from veabc.solvers.protocol import Solver

TARGET = "_target_"
BUNDLED = {
    "paper": "veabc.solvers.paper.PaperSolver",
    "hybrid": "veabc.solvers.hybrid.HybridSolver",
    "exact": "veabc.solvers.exact.ExactSolver",
    "sectors": "veabc.solvers.sectors.SectorSolver",
    "pyvrp": "veabc.solvers.pyvrp.PyvrpSolver",
    "command": "veabc.solvers.command.CommandSolver",
}

SolverConfig = Mapping[str, Any]


def is_solver_config(value: object) -> bool:
    """Return whether a parameter's value describes another solver."""
    return isinstance(value, Mapping) and TARGET in value


def solver_class(target: str) -> type:
    """Import and return the solver's class, which `target` names as MODULE.CLASS."""
    module_name, _, class_name = str(target).rpartition(".")
    if not module_name:
        raise InputError(f"solver.{TARGET} must be MODULE.CLASS, not '{target}'")
    try:
        module = import_module(module_name)
    except Exception as error:
        raise InputError(f"cannot import the solver '{target}': {type(error).__name__}: {error}") from error
    if not hasattr(module, class_name):
        classes = [name for name, _ in inspect.getmembers(module, inspect.isclass)]
        raise unknown_name_error(f"class in {module_name}", class_name, classes)
    found = getattr(module, class_name)
    if not inspect.isclass(found) or not hasattr(found, "solve"):
        raise InputError(f"'{target}' is not a solver: it must be a class with a method solve(problem, seed)")
    return found


def build_solver(config: SolverConfig) -> Solver:
    """Return the solver, without loading any compiled code. Raises InputError for an unknown or invalid parameter."""
    cls = solver_class(config[TARGET])
    accepted = inspect.signature(cls).parameters
    parameters = {
        name: build_solver(value) if is_solver_config(value) else value
        for name, value in _with_declared_types(config).items()
        if name != TARGET
    }
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in accepted.values()):
        for name in parameters:
            if name not in accepted:
                raise unknown_name_error("key", f"solver.{name}", [f"solver.{valid}" for valid in accepted])
    try:
        return cls(**parameters)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"{config[TARGET]}: {error}") from error


def resolve_config(config: SolverConfig, customers: int) -> dict[str, Any]:
    """Return the config with the value that each parameter takes at this size, including the defaults.

    Resolving a config that is already resolved changes nothing.
    """
    solver = build_solver(config)
    defaults = {
        name: parameter.default
        for name, parameter in inspect.signature(type(solver)).parameters.items()
        if _fits_in_json(parameter.default)
    }
    resolved = (
        defaults | _with_declared_types(config) | dict(solver.resolve(customers) if hasattr(solver, "resolve") else {})
    )
    inner_customers = solver.inner_customers(customers) if hasattr(solver, "inner_customers") else customers
    for name, value in resolved.items():
        if is_solver_config(value):
            resolved[name] = resolve_config(value, inner_customers)
        elif isinstance(value, tuple):
            resolved[name] = list(value)
    return resolved


def with_objectives(config: SolverConfig, objectives: Sequence[str]) -> dict[str, Any]:
    """Return a resolved config in which any parameter `objectives` lists the experiment's objectives.

    This keeps a solver's own parameter from disagreeing with the problem that it is given.
    """
    replaced: dict[str, Any] = {
        name: with_objectives(value, objectives) for name, value in config.items() if is_solver_config(value)
    }
    if isinstance(config.get("objectives"), list) and not user_objectives_among(objectives):
        replaced["objectives"] = list(objectives)
    return {**config, **replaced}


def estimate_seconds(solver: Solver, customers: int) -> float | None:
    """Return the expected duration of one trial, or None if the solver gives no hint of it."""
    if hasattr(solver, "estimate_seconds"):
        return solver.estimate_seconds(customers)
    return getattr(solver, "time_limit", None)


def _with_declared_types(config: SolverConfig) -> dict[str, Any]:
    """Convert numbers to the Python type that the constructor declares, such as 1e3 to an int or 2 to a float."""
    typed = {name: value.item() if isinstance(value, np.generic) else value for name, value in config.items()}
    for name, parameter in inspect.signature(solver_class(config[TARGET])).parameters.items():
        wanted = set(re.findall(r"\b(?:int|float)\b", str(parameter.annotation)))
        value = typed.get(name)
        if wanted == {"int"} and isinstance(value, float) and value.is_integer():
            typed[name] = int(value)
        elif wanted == {"float"} and type(value) is int:
            typed[name] = float(value)
    return typed


def _fits_in_json(value: object) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_fits_in_json, value))
    return isinstance(value, str | int | float | None)
