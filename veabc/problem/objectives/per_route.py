"""Objectives that are defined route by route, and the ways in which the routes' values are joined."""

from collections.abc import Callable, Sequence
from math import fsum
from typing import TypeVar

from veabc.errors import InputError, unknown_name_error

Function = TypeVar("Function", bound=Callable[..., float])

# Each join turns the values of a solution's routes into the value of the objective.
JOINS: dict[str, Callable[[Sequence[float]], float]] = {
    "sum": fsum,
    "max": lambda values: max(values, default=0.0),
    "range": lambda values: max(values, default=0.0) - min(values, default=0.0),
}
_JOIN_ATTRIBUTE = "_veabc_join"


def route_objective(join: str = "sum") -> Callable[[Function], Function]:
    """Mark `function(problem, route) -> float` as an objective that is computed for each route.

    `route` is an array of customers without the depot, and is never empty. Solvers also call the function on routes
    that they have only partly built. They compile it with numba, together with the plain functions that it calls. If
    that fails, they warn and call it as Python, which is slower. The checker always calls it as Python.

    Args:
        join: How the routes' values make the solution's value: "sum", "max", or "range", which is the largest less the
            smallest.

    Returns:
        A decorator that returns the same function, marked.

    Example:
        >>> @veabc.route_objective(join="max")
        ... def largest_load(problem, route):
        ...     return problem.demand[route].sum()
        >>> float(largest_load(veabc.read_instance("R101.25").problem(), [1, 2]))
        17.0
    """
    if callable(join):
        raise InputError('route_objective needs its parentheses: write @veabc.route_objective(join="sum")')
    if not isinstance(join, str) or join not in JOINS:
        raise unknown_name_error("join", join, JOINS)

    def mark(function: Function) -> Function:
        setattr(function, _JOIN_ATTRIBUTE, join)
        return function

    return mark


def join_of(function: Callable[..., float]) -> str | None:
    """Return the join of a user's route objective, or None if the function takes a whole solution."""
    return getattr(function, _JOIN_ATTRIBUTE, None)
