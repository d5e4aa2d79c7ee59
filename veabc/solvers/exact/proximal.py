"""The best duals of a linear program, less the square of how far they stray from a centre.

The program is to meet each row's target with amounts of columns, at least cost. Here a row may miss its target, and
its dual is then its centre plus `reach` times the shortfall. That leaves least squares over amounts that are not
negative, solved by the active sets of Lawson and Hanson (1974). Any amounts will do to start from, whatever rows and
columns have come or gone, and nothing is ever degenerate or infeasible.
"""

import math
from typing import NamedTuple

import numpy as np

from veabc.solvers.kernels.compiled import compiled, inlined, kernel

# Of a column's gain. A dual is known only to the noise of an amount times its reach, which is added.
TOLERANCE, _NOISE = 1e-9, 1e-14
# Lets a column enter that is a sum of others. The step is then very long, and ends where one of those leaves.
_RIDGE = 1e-11
_MOST_STEPS_PER_ROW = 30


class Program(NamedTuple):
    """A column lists the `rows` in which it has a 1, as many as its length, and twice where it has a 2."""

    rows: np.ndarray
    lengths: np.ndarray
    costs: np.ndarray
    targets: np.ndarray
    centre: np.ndarray
    reach: np.ndarray


class _State(NamedTuple):
    """`factor` is Cholesky's upper triangle for the products of the `active` columns, and `move` their next step."""

    amounts: np.ndarray
    duals: np.ndarray
    active: np.ndarray
    factor: np.ndarray
    move: np.ndarray
    scattered: np.ndarray


def solve(program: Program, amounts: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """The amounts, the duals, and the work that they took."""
    rows = len(program.targets)
    room = max(rows, int(np.count_nonzero(amounts))) + 8
    vectors = np.empty(room), np.zeros(rows)
    state = _State(amounts.copy(), np.empty(rows), np.empty(room, dtype=np.int64), np.empty((room, room)), *vectors)
    steps = _descend(program, state, TOLERANCE + _NOISE * float(program.reach.min()))
    return state.amounts, state.duals, (steps + rows // 4) * (rows * rows // 3 + int(program.lengths.sum()) // 2)


@kernel
def _descend(program: Program, state: _State, tolerance: float) -> int:
    amounts, active, move, size = state.amounts, state.active, state.move, 0
    for column in range(len(amounts)):
        if amounts[column] > 0:
            size = _activate(program, state, size, column)
    steps, was_blocked = 0, True
    while True:
        _set_duals(program, state, size)
        worst = 0.0
        for place in range(size):
            move[place] = _gain(program, state.duals, active[place])
            worst = max(worst, abs(move[place]))
        entering = -1 if was_blocked else _most_gainful(program, state, tolerance)
        if steps > _MOST_STEPS_PER_ROW * len(state.duals) or size == len(active):
            return steps
        if entering >= 0:
            move[size] = _gain(program, state.duals, entering)
            size = _activate(program, state, size, entering)
        elif worst < tolerance and not was_blocked:
            return steps
        _divide_by_transpose(state.factor, move, size)
        _divide(state.factor, move, size)
        smaller = _step(state, size)
        steps, was_blocked, size = steps + 1, smaller < size, smaller


@inlined
def _sum_over(program: Program, values: np.ndarray, column: int) -> float:
    total, rows = 0.0, program.rows[np.uint64(column)]
    for place in range(program.lengths[np.uint64(column)]):
        total += values[rows[np.uint64(place)]]
    return total


@inlined
def _gain(program: Program, duals: np.ndarray, column: int) -> float:
    return _sum_over(program, duals, column) - program.costs[np.uint64(column)]


@inlined
def _set_duals(program: Program, state: _State, size: int) -> None:
    duals = state.duals
    for row in range(len(duals)):
        duals[row] = program.targets[row]
    for column in state.active[:size]:
        amount = state.amounts[column]
        for row in program.rows[column, : program.lengths[column]]:
            duals[row] -= amount
    for row in range(len(duals)):
        duals[row] = program.centre[row] + program.reach[row] * duals[row]


@inlined
def _most_gainful(program: Program, state: _State, tolerance: float) -> int:
    """For its length, among the columns that are not in use. -1 if none gains."""
    best, most = -1, 0.0
    for column in range(len(state.amounts)):
        gain = _gain(program, state.duals, column) if state.amounts[column] == 0 else 0.0
        if gain > tolerance and gain * gain > most * program.lengths[column]:
            best, most = column, gain * gain / program.lengths[column]
    return best


@inlined
def _step(state: _State, size: int) -> int:
    """As far as no amount turns negative. Returns how many stay active."""
    amounts, active, move, share, blocking = state.amounts, state.active, state.move, 1.0, -1
    for place in range(size):
        if amounts[active[place]] + share * move[place] < 0:
            share, blocking = amounts[active[place]] / -move[place], place
    for place in range(size - 1, -1, -1):
        amounts[active[place]] += share * move[place]
        if place == blocking or not amounts[active[place]] > 0:
            amounts[active[place]] = 0
            size = _deactivate(state, size, place)
    return size


@compiled
def _activate(program: Program, state: _State, size: int, column: int) -> int:
    """The factor's row below the triangle is free, and holds its new column meanwhile."""
    rows, products = program.rows[column, : program.lengths[column]], state.factor[size]
    for row in rows:
        state.scattered[row] += program.reach[row]
    state.active[size] = column
    for place in range(size + 1):
        products[place] = _sum_over(program, state.scattered, state.active[place])
    for row in rows:
        state.scattered[row] = 0
    _divide_by_transpose(state.factor, products, size)
    products[size] = math.sqrt(max(products[size] - _dot(products[:size], products[:size]), _RIDGE * products[size]))
    for place in range(size):
        state.factor[place, size] = products[place]
    return size + 1


@inlined
def _deactivate(state: _State, size: int, place: int) -> int:
    """Takes the column out of the factor, and rotates that back into a triangle."""
    factor = state.factor
    for row in range(size):
        _shift(factor[row, max(place, row - 1) : size])
    _shift(state.active[place:size])
    for row in range(place, size - 1):
        upper, lower = factor[row, row : size - 1], factor[row + 1, row : size - 1]
        length = math.sqrt(upper[0] * upper[0] + lower[0] * lower[0])
        cosine, sine = upper[0] / length, lower[0] / length
        for at in range(len(upper)):
            upper[at], lower[at] = cosine * upper[at] + sine * lower[at], cosine * lower[at] - sine * upper[at]
    return size - 1


@inlined
def _shift(values: np.ndarray) -> None:
    following = values[1:]
    for at in range(len(following)):
        values[at] = following[at]


@inlined
def _divide_by_transpose(factor: np.ndarray, values: np.ndarray, size: int) -> None:
    for row in range(size):
        values[row] = value = values[row] / factor[row, row]
        entries, later = factor[row, row + 1 : size], values[row + 1 : size]
        for at in range(len(entries)):
            later[at] -= value * entries[at]


@inlined
def _divide(factor: np.ndarray, values: np.ndarray, size: int) -> None:
    for row in range(size - 1, -1, -1):
        values[row] = (values[row] - _dot(factor[row, row + 1 : size], values[row + 1 : size])) / factor[row, row]


@inlined
def _dot(one: np.ndarray, other: np.ndarray) -> float:
    """In four sums, which need not wait for each other."""
    first = second = third = fourth = 0.0
    for group in range(len(one) // 4):
        first += one[4 * group] * other[4 * group]
        second += one[4 * group + 1] * other[4 * group + 1]
        third += one[4 * group + 2] * other[4 * group + 2]
        fourth += one[4 * group + 3] * other[4 * group + 3]
    for at in range(len(one) // 4 * 4, len(one)):
        first += one[at] * other[at]
    return first + second + third + fourth
