"""The two forms of a solution: a list of routes, and a vector, which is one array with a 0 between routes."""

import reprlib
from array import array
from collections.abc import Iterable
from typing import Any

import numpy as np

from veabc.errors import InputError
from veabc.problem.solution import Routes, Solution

AnySolution = Routes | np.ndarray | Solution


def as_vector(solution: AnySolution, customers: int) -> np.ndarray:
    """Convert a solution to a vector. Whether it is feasible, or serves every customer once, is not tested.

    Args:
        solution: A list of routes, a vector or a `Solution`.
        customers: The number of customers in the problem.

    Returns:
        A new array of 64-bit whole numbers, with a 0 between routes.

    Raises:
        InputError: The solution has another form, or holds a number that is no customer.

    Example:
        >>> veabc.search.as_vector([[2], [3, 1]], customers=3).tolist()
        [2, 0, 3, 1]
    """
    vector = unchecked_vector(solution)
    require_known_customers(vector, customers)
    return vector.copy() if vector is solution else vector


def as_routes(solution: AnySolution) -> list[list[int]]:
    """Convert a solution to a list of routes.

    Args:
        solution: A vector, a list of routes or a `Solution`.

    Returns:
        New lists of customers. Empty routes are left out.

    Example:
        >>> import numpy as np
        >>> veabc.search.as_routes(np.array([2, 0, 0, 3, 1]))
        [[2], [3, 1]]
    """
    routes: list[list[int]] = [[]]
    for node in unchecked_vector(solution).tolist():
        if node:
            routes[-1].append(node)
        else:
            routes.append([])
    return [route for route in routes if route]


def unchecked_vector(solution: AnySolution) -> np.ndarray:
    """Return the solution as a vector, which may be the same array. Its numbers may still be out of range."""
    if isinstance(solution, np.ndarray) and solution.ndim == 1 and solution.dtype != object:
        return as_whole_numbers(solution)
    routes: Any = solution.routes if isinstance(solution, Solution) else solution
    nodes: list[int] = []
    count = 0
    try:
        for route in routes:
            nodes.extend(route.tolist() if isinstance(route, np.ndarray) else route)
            nodes.append(0)
            count += 1
        # Unlike numpy, `array` refuses floats and texts, and it converts a list faster.
        vector = np.frombuffer(array("q", nodes), dtype=np.int64)
    except (TypeError, OverflowError) as error:
        raise _malformed(solution) from error
    if len(nodes) - np.count_nonzero(vector) != count:
        raise InputError(f"a route must not hold the depot, 0, but one does in {reprlib.repr(solution)}")
    return vector[:-1]


def as_whole_numbers(numbers: np.ndarray) -> np.ndarray:
    """Return the array as kernels take it, without a copy if possible. Raises InputError unless it holds integers."""
    if numbers.dtype.kind not in "iu":
        raise InputError(f"a vector must be an array of whole numbers, not of {numbers.dtype}")
    converted = np.ascontiguousarray(numbers, dtype=np.int64)
    # numba would compile each kernel a second time for an array that is read-only.
    return converted if converted.flags.writeable else converted.copy()


def require_known_customers(vector: np.ndarray, customers: int) -> None:
    """Raise InputError if the vector holds a number that is neither the depot nor a customer."""
    # A negative number is huge when it is read as unsigned, so one comparison tests both ends of the range.
    is_unknown = vector.view(np.uint64) > customers
    if np.count_nonzero(is_unknown):
        raise InputError(f"{vector[is_unknown][0]} is not a customer; they are numbered 1 to {customers}")


def _malformed(solution: object) -> InputError:
    message = f"a solution must be a list of routes, each a list of whole numbers, not {reprlib.repr(solution)}."
    if isinstance(solution, list | tuple) and not any(isinstance(route, Iterable) for route in solution):
        message += " Put a single route in a list of its own, and give a vector as a numpy array."
    return InputError(message)
