"""The kernels behind `Evaluator`. They test every number in a vector before they use it as an index."""

from functools import cache

import numpy as np

from veabc.search.kernels.compiled import compiled, compiling, inlined, kernel, signed
from veabc.search.kernels.problem_arrays import problem_at
from veabc.search.kernels.route_measures import measure_route
from veabc.search.kernels.scaled import DEPOT, smallest_problem
from veabc.search.user_code.objectives import (
    ObjectiveFunctions,
    ObjectiveTable,
    has_failed,
    is_built_in,
    solution_value,
)

_MALFORMED = -1


@kernel
def evaluate_one(
    entries: np.ndarray,
    numbers: np.ndarray,
    call: np.ndarray,
    scratch: np.ndarray,
    vector: np.ndarray,
    values: np.ndarray,
) -> bool:
    """Write the vector's objectives to `values`. Return False if it is malformed, or if a user's function failed."""
    return _evaluate(ObjectiveFunctions(entries, numbers, call), scratch, vector, values)


@kernel
def evaluate_rows(
    entries: np.ndarray,
    numbers: np.ndarray,
    call: np.ndarray,
    scratch: np.ndarray,
    vectors: np.ndarray,
    values: np.ndarray,
) -> int:
    """Do the same for each row, up to the first that fails. Return the number of rows that were evaluated."""
    for row in range(len(vectors)):
        if not _evaluate(ObjectiveFunctions(entries, numbers, call), scratch, vectors[row], values[row]):
            return row
    return len(vectors)


@kernel
def violation_of(problem_address: int, visits: np.ndarray, vector: np.ndarray) -> float:
    """Return how far the vector is from feasible, or a negative number if it is malformed. `visits` is scratch."""
    problem = problem_at(problem_address)
    nodes = len(problem.demand)
    for node in range(nodes):
        visits[node] = 0
    for node in vector:
        if not 0 <= node < nodes:
            return _MALFORMED
        visits[node] += 1
    violation = 0.0
    for customer in range(1, nodes):
        violation += abs(visits[customer] - 1)
    vehicles = 0
    first = signed(0)
    for position in range(len(vector) + 1):
        if position == len(vector) or vector[position] == DEPOT:
            if position > first:
                vehicles += 1
                violation += measure_route(problem, vector, first, position).violation
            first = position + 1
    return violation + max(0.0, vehicles - problem.max_vehicles)


@compiled
def _evaluate(functions: ObjectiveFunctions, scratch: np.ndarray, vector: np.ndarray, values: np.ndarray) -> bool:
    count = _copy_without_empty_routes(vector, scratch, len(functions.numbers))
    if count == _MALFORMED:
        return False
    for objective in range(len(values)):
        value = solution_value(functions, objective, scratch, count)
        values[objective] = _without_float_noise(value) if is_built_in(functions, objective) else value
    return not has_failed(functions)


@inlined
def _copy_without_empty_routes(vector: np.ndarray, target: np.ndarray, nodes: int) -> int:
    """Return the length of the copy, or _MALFORMED if a number is out of range or the copy does not fit."""
    count = 0
    last = DEPOT
    for node in vector:
        if node != DEPOT or last != DEPOT:
            if not 0 <= node < nodes or count == len(target):
                return _MALFORMED
            target[count] = node
            count += 1
        last = node
    return count


@inlined
def _without_float_noise(value: float) -> float:
    """Round a sum, so that the same routes in another order have equal values and do not dominate one another."""
    factor = 1e9 if value >= 1 else 1e12
    return np.rint(value * factor) / factor


@cache
def compile_kernels() -> None:
    """Compile the kernels, or load them from the cache, by calling them on a tiny problem."""
    table = ObjectiveTable(smallest_problem(), ["distance"])
    scratch = np.zeros(6, dtype=np.int64)
    vectors = np.array([[1, 2]], dtype=np.int64)
    values = np.zeros((1, 1))
    with compiling("evaluator", "of veabc.search"):
        evaluate_one(*table.functions, scratch, vectors[0], values[0])
        evaluate_rows(*table.functions, scratch, vectors, values)
        violation_of(table.pinned.address, scratch, vectors[0])
