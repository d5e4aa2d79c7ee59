"""Checks of a solver's parameters and objectives. Each raises an InputError that names the config key at fault."""

import math
from collections.abc import Collection, Sequence

from veabc.errors import InputError, unknown_name_error
from veabc.problem.problem import Problem

LARGEST_COUNT = 10**12
# This ends a message in which a solver says what it cannot do.
GENERAL_SOLVERS_HINT = "solver=hybrid, solver=paper and the baselines, such as solver=nsga2, can."


def require_count(name: str, value: object, least: int, most: int = LARGEST_COUNT) -> None:
    """Require a whole number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        bounds = f"of at least {least}" if most == LARGEST_COUNT else f"from {least} to {most:,}"
        raise InputError(f"solver.{name} must be a whole number {bounds}, not {value!r}")


def require_positive(name: str, value: object, most: float = math.inf) -> None:
    """Require a finite number that is above 0 and at most `most`."""
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value <= most or math.isinf(value):
        bounds = "above 0" if math.isinf(most) else f"above 0 and at most {most:g}"
        raise InputError(f"solver.{name} must be a number {bounds}, not {value!r}")


def require_choice(name: str, value: object, choices: Sequence[str]) -> None:
    """Require one of the choices."""
    if value not in choices:
        raise unknown_name_error(f"value of solver.{name}", value, choices)


def require_flag(name: str, value: object) -> None:
    """Require true or false."""
    if not isinstance(value, bool):
        raise InputError(f"solver.{name} must be true or false, not {value!r}")


def in_order_of_choices(name: str, values: object, choices: Sequence[str]) -> tuple[str, ...]:
    """Return the chosen values in the order of `choices`, so that writing them in another order is the same trial."""
    listed = list(values) if isinstance(values, list | tuple) else [values]
    for value in listed:
        require_choice(name, value, choices)
    return tuple(choice for choice in choices if choice in listed)


def require_supported_objectives(problem: Problem, supported: Collection[str]) -> None:
    """Require that the solver supports every objective of the problem."""
    for name in problem.objectives:
        if name not in supported:
            raise InputError(
                f"it cannot optimise {name}. {GENERAL_SOLVERS_HINT} "
                "To measure this solver's routes on that objective anyway, give --objectives to `veabc table`."
            )


def refuse_evaluations(solver: str, evaluations: object) -> None:
    """Require that a solver which cannot stop after a number of evaluations is given no such budget."""
    if evaluations is not None:
        raise InputError(
            f"solver={solver} cannot stop after a number of evaluations. {GENERAL_SOLVERS_HINT} "
            f"Give {solver} a time limit or a number of iterations."
        )
