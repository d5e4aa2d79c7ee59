"""Build a solver from its config, which is a mapping of `_target_`, the path of its class, and its parameters.

A parameter may itself be a solver's config, as the inner solver of `sectors` is.
"""

import inspect
import re
import textwrap
from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any

import numpy as np

from veabc.errors import InputError, unknown_name_error
from veabc.problem.objectives.names import user_objectives_among
from veabc.solvers.formulas.arithmetic import MOST_CHARACTERS
from veabc.solvers.formulas.recognition import formula_value, is_formula
from veabc.solvers.protocol import Solver

TARGET = "_target_"
BUNDLED = {
    "paper": "veabc.solvers.paper.PaperSolver",
    "hybrid": "veabc.solvers.hybrid.HybridSolver",
    "exact": "veabc.solvers.exact.ExactSolver",
    "sectors": "veabc.solvers.sectors.SectorSolver",
    "pyvrp": "veabc.solvers.pyvrp.PyvrpSolver",
    "command": "veabc.solvers.command.CommandSolver",
    "nsga2": "veabc.solvers.baselines.Nsga2Solver",
    "nsga3": "veabc.solvers.baselines.Nsga3Solver",
    "moead": "veabc.solvers.baselines.MoeadSolver",
    "spea2": "veabc.solvers.baselines.Spea2Solver",
    "pymoo": "veabc.solvers.baselines.PymooSolver",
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

    Each formula in n is replaced by its number. Resolving a config that is already resolved changes nothing.
    """
    numeric, outcomes = _with_formulas_evaluated(config, customers)
    try:
        return _with_defaults(numeric, customers)
    except InputError as error:
        message = str(error)
        # The error of a user's solver may name no parameter, and then any of the formulas may be its cause.
        blamed = [text for name, text in outcomes if re.search(rf"\b{re.escape(name)}\b", message)]
        if not blamed and "solver." not in message:
            blamed = [text for _, text in outcomes]
        if not blamed or message.startswith("unknown "):
            raise
        raise InputError(f"{', and '.join(blamed)}: {message}") from error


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


def _with_defaults(config: SolverConfig, customers: int) -> dict[str, Any]:
    """Resolve a config that has no formulas."""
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
            resolved[name] = _with_defaults(value, inner_customers)
        elif isinstance(value, tuple):
            resolved[name] = list(value)
    return resolved


def _with_formulas_evaluated(
    config: SolverConfig, customers: int, prefix: str = "solver."
) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    """Return the config with a number for each formula, and each such parameter's name with a clause on its value."""
    cls = solver_class(config[TARGET])
    numeric = dict(config)
    outcomes = []
    for name, value in config.items():
        if is_formula(cls, name, value):
            written = f"{prefix}{name}={textwrap.shorten(value, MOST_CHARACTERS, placeholder='...')}"
            try:
                numeric[name] = formula_value(cls, name, value, customers)
            except InputError as error:
                raise InputError(f"cannot work out {written} at n={customers}: {error}") from error
            outcomes.append((name, f"{written} gives {numeric[name]:.10g} at n={customers}"))
    inner_names = [name for name, value in config.items() if is_solver_config(value)]
    if any(_without_formulas(config[name]) != config[name] for name in inner_names):
        inner_customers = _inner_customers(numeric, customers, prefix)
        for name in inner_names:
            numeric[name], inner_outcomes = _with_formulas_evaluated(config[name], inner_customers, f"{prefix}{name}.")
            outcomes += inner_outcomes
    return numeric, outcomes


def _inner_customers(config: SolverConfig, customers: int, prefix: str) -> int:
    """Return the n of the inner solvers' formulas. The outer solver's own formulas must be numbers already.

    The outer solver can only be asked once it is built. For that, the inner solvers take their defaults in place of
    their formulas, or if they have none, the formulas' values at the outer size.
    """
    if not hasattr(solver_class(config[TARGET]), "inner_customers"):
        return customers
    outer: Any
    try:
        outer = build_solver(_without_formulas(config))
    except InputError:
        stand_ins = {
            name: _with_formulas_evaluated(value, customers, f"{prefix}{name}.")[0]
            for name, value in config.items()
            if is_solver_config(value)
        }
        try:
            outer = build_solver({**config, **stand_ins})
        except InputError:
            # Resolving the config meets this error again, and then reports it with the formula that caused it.
            return customers
    return outer.inner_customers(customers)


def _without_formulas(config: SolverConfig) -> dict[str, Any]:
    cls = solver_class(config[TARGET])
    return {
        name: _without_formulas(value) if is_solver_config(value) else value
        for name, value in config.items()
        if not is_formula(cls, name, value)
    }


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
