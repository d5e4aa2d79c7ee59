"""From a solver's config, a mapping with `_target_` and its parameters, to the solver itself.

A parameter may itself be a solver's config, as the inner solver of `sectors` is.
"""

import inspect
import re
from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any

import numpy as np

from veabc.errors import InputError, unknown
from veabc.problem.objectives.names import own_among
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
    return isinstance(value, Mapping) and TARGET in value


def solver_class(target: str) -> type:
    module_name, _, class_name = str(target).rpartition(".")
    if not module_name:
        raise InputError(f"solver.{TARGET} must be MODULE.CLASS, not '{target}'")
    try:
        module = import_module(module_name)
    except Exception as error:
        raise InputError(f"cannot import the solver '{target}': {type(error).__name__}: {error}") from error
    if not hasattr(module, class_name):
        classes = [name for name, _ in inspect.getmembers(module, inspect.isclass)]
        raise unknown(f"class in {module_name}", class_name, classes)
    found = getattr(module, class_name)
    if not inspect.isclass(found) or not hasattr(found, "solve"):
        raise InputError(f"'{target}' is not a solver: it must be a class with a method solve(problem, seed)")
    return found


def build_solver(config: SolverConfig) -> Solver:
    """Raises InputError for an unknown parameter or a value out of range. Loads no compiled code."""
    kind = solver_class(config[TARGET])
    accepted = inspect.signature(kind).parameters
    parameters = {
        name: build_solver(value) if is_solver_config(value) else value
        for name, value in _typed(config).items()
        if name != TARGET
    }
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in accepted.values()):
        for name in parameters:
            if name not in accepted:
                raise unknown("key", f"solver.{name}", [f"solver.{valid}" for valid in accepted])
    try:
        return kind(**parameters)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"{config[TARGET]}: {error}") from error


def resolve_config(config: SolverConfig, customers: int) -> dict[str, Any]:
    """The config with every parameter's actual value at this size, defaults included. Resolving twice is harmless."""
    solver = build_solver(config)
    defaults = {
        name: parameter.default
        for name, parameter in inspect.signature(type(solver)).parameters.items()
        if _is_plain(parameter.default)
    }
    resolved = defaults | _typed(config) | dict(solver.resolve(customers) if hasattr(solver, "resolve") else {})
    inner_customers = solver.inner_customers(customers) if hasattr(solver, "inner_customers") else customers
    for name, value in resolved.items():
        if is_solver_config(value):
            resolved[name] = resolve_config(value, inner_customers)
        elif isinstance(value, tuple):
            resolved[name] = list(value)
    return resolved


def with_objectives(config: SolverConfig, objectives: Sequence[str]) -> dict[str, Any]:
    """A resolved config with these in place of any that its parameters list, so that the two never disagree."""
    told: dict[str, Any] = {
        name: with_objectives(value, objectives) for name, value in config.items() if is_solver_config(value)
    }
    if isinstance(config.get("objectives"), list) and not own_among(objectives):
        told["objectives"] = list(objectives)
    return {**config, **told}


def estimate_seconds(solver: Solver, customers: int) -> float | None:
    """The expected seconds of one trial, if the solver gives any hint."""
    if hasattr(solver, "estimate_seconds"):
        return solver.estimate_seconds(customers)
    return getattr(solver, "time_limit", None)


def _typed(config: SolverConfig) -> dict[str, Any]:
    """NumPy's numbers become Python's, 1e3 an int where the class asks for one, and 2 a float likewise."""
    typed = {name: value.item() if isinstance(value, np.generic) else value for name, value in config.items()}
    for name, parameter in inspect.signature(solver_class(config[TARGET])).parameters.items():
        wanted = set(re.findall(r"\b(?:int|float)\b", str(parameter.annotation)))
        value = typed.get(name)
        if wanted == {"int"} and isinstance(value, float) and value.is_integer():
            typed[name] = int(value)
        elif wanted == {"float"} and type(value) is int:
            typed[name] = float(value)
    return typed


def _is_plain(value: object) -> bool:
    """Whether JSON can hold it."""
    if isinstance(value, list | tuple):
        return all(map(_is_plain, value))
    return isinstance(value, str | int | float | None)
