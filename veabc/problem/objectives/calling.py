"""Call a user's objective as plain Python, so that whatever goes wrong in it is blamed on the objective."""

import inspect
import math
import reprlib
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np

from veabc.errors import CheckError
from veabc.problem.objectives.names import describe_failure
from veabc.problem.objectives.per_route import JOINS, join_of

# Compiled code adds in another order than NumPy does. These tolerances are far above the error that this causes.
_ABSOLUTE_NOISE = 1e-6
_RELATIVE_NOISE = 1e-9


class UserObjective:
    """Computes a user's objective for the checker, and makes sure that its value depends on the routes alone.

    `problem` is the `Problem` that the function is given. It must be a copy that no solver holds.
    """

    def __init__(self, name: str, function: Callable[..., Any], problem: object) -> None:
        self._name, self._function, self._problem = name, function, problem
        self._join = join_of(function)
        self._checksums = _checksums(problem)
        self._evaluations = 0

    def value(self, routes: Sequence[Sequence[int]]) -> float:
        """Return the value of a feasible solution. Raises CheckError if the function misbehaves."""
        terms = self._terms(routes)
        self._evaluations += 1
        # Testing the function on the first, second, fourth and so on of the solutions costs next to nothing.
        if self._evaluations.bit_count() == 1:
            self._require_repeatable(routes, terms)
        with suppress(OverflowError):
            if math.isfinite(value := JOINS[self._join or "sum"](terms)):
                return value
        raise CheckError(f"the objective {self._name} has values whose {self._join} is too large for a float")

    def agrees(self, routes: Sequence[Sequence[int]], claimed: float, actual: float) -> bool:
        """Return whether a solver's value equals the checker's, up to floating-point error.

        Raises CheckError if they differ through an evident fault of the function.
        """
        if _are_close(claimed, actual, size=abs(actual)):
            return True
        # A range, or a sum of mixed signs, may be far smaller than its terms, on whose size the error depends.
        terms = self._terms(routes)
        if _are_close(claimed, actual, size=sum(map(abs, terms))):
            return True
        self._require_repeatable(routes, terms)
        return False

    def _terms(self, routes: Sequence[Sequence[int]]) -> list[float]:
        """Return the function's value for each route, or its one value if it takes a whole solution."""
        arguments = [np.array(route) for route in routes] if self._join else [[list(route) for route in routes]]
        return [call_objective(self._name, self._function, self._problem, argument) for argument in arguments]

    def _require_repeatable(self, routes: Sequence[Sequence[int]], terms: Sequence[float]) -> None:
        repeated = self._terms(routes)
        for field, checksum in _checksums(self._problem).items():
            if checksum != self._checksums[field]:
                raise CheckError(f"the objective {self._name} changes problem.{field}. Let it work on a copy")
        for first, second in zip(terms, repeated, strict=True):
            if not _are_close(first, second, size=abs(first)):
                raise CheckError(
                    f"the objective {self._name} is not deterministic: it returned {first:.12g} and then "
                    f"{second:.12g} for the same {'route' if self._join else 'routes'}"
                )


def call_objective(name: str, function: Callable[..., Any], problem: object, argument: object) -> float:
    """Return the function's value for a route or a solution. Raises CheckError if it gives no finite number."""
    try:
        value = function(problem, argument)
    except (Exception, SystemExit) as error:
        message = f"the objective {name} raised {describe_failure(error)}"
        if advice := missing_decorator_advice(function):
            message = f"{message.rstrip('.')}. {advice}"
        raise CheckError(message) from error
    if isinstance(value, np.ndarray | np.bool_) and value.ndim == 0:
        value = value.item()
    try:
        if isinstance(value, Real) and math.isfinite(value):
            return float(value)
    except OverflowError:
        raise CheckError(f"the objective {name} must return a finite number, not one too large for a float") from None
    raise CheckError(f"the objective {name} must return a finite number, not {' '.join(reprlib.repr(value).split())}")


def missing_decorator_advice(function: Callable[..., Any]) -> str | None:
    """Return advice if the function seems to be written for one route, but is not marked as a route objective."""
    # Some callables have no signature.
    with suppress(TypeError, ValueError):
        if not join_of(function) and list(inspect.signature(function).parameters)[1:2] == ["route"]:
            return (
                "Its argument is called `route`, but it is given the list of all routes. If it is meant for one route, "
                'put @veabc.route_objective(join="sum") above it.'
            )
    return None


def _are_close(one: float, other: float, size: float) -> bool:
    return abs(one - other) <= _ABSOLUTE_NOISE + _RELATIVE_NOISE * size


def _checksums(problem: object) -> dict[str, int]:
    arrays = {field: value for field, value in vars(problem).items() if isinstance(value, np.ndarray)}
    return {field: zlib.crc32(np.ascontiguousarray(array).data) for field, array in arrays.items()}
