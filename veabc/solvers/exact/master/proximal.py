"""One proximal step on the dual of a linear program: the best dual values, less a quadratic penalty for their move.

The program gives non-negative weights to columns so that each row meets its right-hand side, at least cost. Here a row
may miss its right-hand side, and its dual value is then its centre plus its step size times the residual. What remains
is a non-negative least-squares problem, which the active-set method of Lawson and Hanson (1974) solves. It can start
from any weights, whatever rows and columns have come or gone, and it is never degenerate or infeasible.

A column's gain is its reduced cost, negated.
"""

import math
from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import compiled, inlined, kernel

# A gain up to this counts as 0.
TOLERANCE = 1e-9
# A dual value is only known to this error of a weight times the step size, so that product is added to the tolerance.
_WEIGHT_NOISE = 1e-14
# This lets a column enter that depends linearly on the active ones. The step is then very long, and ends where one of
# those leaves.
_RIDGE = 1e-11
_MAX_STEPS_PER_ROW = 30


class ProximalProgram(NamedTuple):
    """A linear program with equality rows and sparse columns, and the stabilisation of its dual values.

    Attributes:
        rows: For each column, the rows in which it has a 1. A row is listed twice for a coefficient of 2.
        lengths: For each column, the number of its entries in `rows`.
        costs: The cost of each column.
        right_sides: The right-hand side of each row.
        centre: The stability centre, which is a dual value for each row.
        step_sizes: For each row, how far its dual value moves from the centre per unit of residual.
    """

    rows: np.ndarray
    lengths: np.ndarray
    costs: np.ndarray
    right_sides: np.ndarray
    centre: np.ndarray
    step_sizes: np.ndarray


class _ActiveSet(NamedTuple):
    """The arrays of the active-set method. The kernels pass the number of active columns around as `size`.

    Attributes:
        weights: The weight of each column.
        duals: The dual value of each row.
        active: The active columns, which are those whose weight may be above 0.
        factor: The upper Cholesky factor of the active columns' Gram matrix, in which a row counts by its step size.
        direction: The next change to the weight of each active column.
        dense_column: Room for one column as a dense vector. It is all zeros between uses.
    """

    weights: np.ndarray
    duals: np.ndarray
    active: np.ndarray
    factor: np.ndarray
    direction: np.ndarray
    dense_column: np.ndarray


def solve(program: ProximalProgram, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """Return the columns' weights, the rows' dual values and the work done, starting from the given weights."""
    rows = len(program.right_sides)
    max_active = max(rows, int(np.count_nonzero(weights))) + 8
    state = _ActiveSet(
        weights=weights.copy(),
        duals=np.empty(rows),
        active=np.empty(max_active, dtype=np.int64),
        factor=np.empty((max_active, max_active)),
        direction=np.empty(max_active),
        dense_column=np.zeros(rows),
    )
    steps = _run_active_set_method(program, state, TOLERANCE + _WEIGHT_NOISE * float(program.step_sizes.min()))
    work = (steps + rows // 4) * (rows * rows // 3 + int(program.lengths.sum()) // 2)
    return state.weights, state.duals, work


@kernel
def _run_active_set_method(program: ProximalProgram, state: _ActiveSet, tolerance: float) -> int:
    """Improve the weights until no column gains or a limit is met, and return the number of steps."""
    weights, active, direction = state.weights, state.active, state.direction
    size = 0
    for column in range(len(weights)):
        if weights[column] > 0:
            size = _activate(program, state, size, column)
    steps = 0
    # After a step that a weight of 0 has blocked, the active columns are optimised again before another may enter.
    was_blocked = True
    while True:
        _set_duals(program, state, size)
        largest_gain = 0.0
        for position in range(size):
            direction[position] = _gain(program, state.duals, active[position])
            largest_gain = max(largest_gain, abs(direction[position]))
        entering = -1 if was_blocked else _entering_column(program, state, tolerance)
        if steps > _MAX_STEPS_PER_ROW * len(state.duals) or size == len(active):
            return steps
        if entering >= 0:
            direction[size] = _gain(program, state.duals, entering)
            size = _activate(program, state, size, entering)
        elif largest_gain < tolerance and not was_blocked:
            return steps
        _forward_substitute(state.factor, direction, size)
        _back_substitute(state.factor, direction, size)
        new_size = _take_step(state, size)
        steps = steps + 1
        was_blocked = new_size < size
        size = new_size


@inlined
def _column_dot(program: ProximalProgram, values: np.ndarray, column: int) -> float:
    """Return the dot product of a column with a vector that has a value for each row."""
    total = 0.0
    rows = program.rows[np.uint64(column)]
    for position in range(program.lengths[np.uint64(column)]):
        total += values[rows[np.uint64(position)]]
    return total


@inlined
def _gain(program: ProximalProgram, duals: np.ndarray, column: int) -> float:
    return _column_dot(program, duals, column) - program.costs[np.uint64(column)]


@inlined
def _set_duals(program: ProximalProgram, state: _ActiveSet, size: int) -> None:
    """Compute each row's residual in place, and from it the row's dual value."""
    duals = state.duals
    for row in range(len(duals)):
        duals[row] = program.right_sides[row]
    for column in state.active[:size]:
        weight = state.weights[column]
        for row in program.rows[column, : program.lengths[column]]:
            duals[row] -= weight
    for row in range(len(duals)):
        duals[row] = program.centre[row] + program.step_sizes[row] * duals[row]


@inlined
def _entering_column(program: ProximalProgram, state: _ActiveSet, tolerance: float) -> int:
    """Return the unused column with the largest squared gain per entry, or -1 if none gains."""
    best, best_score = -1, 0.0
    for column in range(len(state.weights)):
        gain = _gain(program, state.duals, column) if state.weights[column] == 0 else 0.0
        if gain > tolerance and gain * gain > best_score * program.lengths[column]:
            best, best_score = column, gain * gain / program.lengths[column]
    return best


@inlined
def _take_step(state: _ActiveSet, size: int) -> int:
    """Move the weights along the direction until one reaches 0, if any does. Return how many columns stay active."""
    weights, active, direction = state.weights, state.active, state.direction
    fraction, blocking = 1.0, -1
    for position in range(size):
        if weights[active[position]] + fraction * direction[position] < 0:
            fraction, blocking = weights[active[position]] / -direction[position], position
    for position in range(size - 1, -1, -1):
        weights[active[position]] += fraction * direction[position]
        if position == blocking or not weights[active[position]] > 0:
            weights[active[position]] = 0
            size = _deactivate(state, size, position)
    return size


@compiled
def _activate(program: ProximalProgram, state: _ActiveSet, size: int, column: int) -> int:
    """Add a column to the active set and to the Cholesky factor, and return the new size."""
    rows = program.rows[column, : program.lengths[column]]
    # The row below the triangle is free, so the factor's new column is computed there.
    products = state.factor[size]
    for row in rows:
        state.dense_column[row] += program.step_sizes[row]
    state.active[size] = column
    for position in range(size + 1):
        products[position] = _column_dot(program, state.dense_column, state.active[position])
    for row in rows:
        state.dense_column[row] = 0
    _forward_substitute(state.factor, products, size)
    products[size] = math.sqrt(max(products[size] - _dot(products[:size], products[:size]), _RIDGE * products[size]))
    for position in range(size):
        state.factor[position, size] = products[position]
    return size + 1


@inlined
def _deactivate(state: _ActiveSet, size: int, position: int) -> int:
    """Remove an active column, make the factor triangular again by Givens rotations, and return the new size."""
    factor = state.factor
    for row in range(size):
        _shift_left(factor[row, max(position, row - 1) : size])
    _shift_left(state.active[position:size])
    for row in range(position, size - 1):
        upper, lower = factor[row, row : size - 1], factor[row + 1, row : size - 1]
        length = math.sqrt(upper[0] * upper[0] + lower[0] * lower[0])
        cosine, sine = upper[0] / length, lower[0] / length
        for i in range(len(upper)):
            upper[i], lower[i] = cosine * upper[i] + sine * lower[i], cosine * lower[i] - sine * upper[i]
    return size - 1


@inlined
def _shift_left(values: np.ndarray) -> None:
    following = values[1:]
    for i in range(len(following)):
        values[i] = following[i]


@inlined
def _forward_substitute(factor: np.ndarray, values: np.ndarray, size: int) -> None:
    """Solve `factor.T @ x = values` in place."""
    for row in range(size):
        values[row] = value = values[row] / factor[row, row]
        entries, later = factor[row, row + 1 : size], values[row + 1 : size]
        for i in range(len(entries)):
            later[i] -= value * entries[i]


@inlined
def _back_substitute(factor: np.ndarray, values: np.ndarray, size: int) -> None:
    """Solve `factor @ x = values` in place."""
    for row in range(size - 1, -1, -1):
        values[row] = (values[row] - _dot(factor[row, row + 1 : size], values[row + 1 : size])) / factor[row, row]


@inlined
def _dot(left: np.ndarray, right: np.ndarray) -> float:
    """Return the dot product. It is added up in four sums, which the processor can work on at the same time."""
    first = second = third = fourth = 0.0
    for group in range(len(left) // 4):
        first += left[4 * group] * right[4 * group]
        second += left[4 * group + 1] * right[4 * group + 1]
        third += left[4 * group + 2] * right[4 * group + 2]
        fourth += left[4 * group + 3] * right[4 * group + 3]
    for i in range(len(left) // 4 * 4, len(left)):
        first += left[i] * right[i]
    return first + second + third + fourth
