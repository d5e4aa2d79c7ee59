"""The paper's loop as one would first write it in numba: copy the vector, apply an operator, and evaluate all of it.

This module is not a script. paper_speed.py times it, to show what `solver=paper` gains by evaluating only the changes.
"""

import numpy as np
from numba import njit

from veabc import Problem

# The bees that minimise the vehicles add this cost for each route, so that the distance only breaks ties.
VEHICLE_COST = 1e6
SWAP, SWAP_SUBSEQUENCES, INSERT, INSERT_SUBSEQUENCE, REVERSE, SWAP_REVERSED, INSERT_REVERSED, MERGE, SPLIT = range(9)
MOST_OPERATORS = 17
COUNTER_RESET = 20


@njit
def evaluate(vector: np.ndarray, arrays: tuple, capacity: float, vehicle_cost: float) -> float:
    """Return the vector's distance plus `vehicle_cost` for each route, or infinity if it is infeasible."""
    distance, demand, ready, due, service = arrays
    total = time = load = 0.0
    last = 0
    for node in np.append(vector, 0):
        total += distance[last, node] + vehicle_cost * (last == 0)
        time = max(time + distance[last, node], ready[node])
        load += demand[node]
        if time > due[node] + 1e-9 or load > capacity:
            return np.inf
        if node:
            time += service[node]
        else:
            time = load = 0.0
        last = node
    return total


@njit
def apply_operator(operator: int, vector: np.ndarray) -> np.ndarray:
    """Return the vector after a random move. All but merge and split exchange the subsequences [a, b) and [c, d)."""
    a, b, c, d = np.sort(np.random.randint(0, len(vector) + 1, 4))
    if operator == MERGE:
        zeros = np.flatnonzero(vector == 0)
        return np.delete(vector, np.random.choice(zeros)) if len(zeros) else vector
    if operator in (SWAP, INSERT):
        b = min(a + 1, d)
        c = max(d - 1, b) if operator == SWAP else d
    elif operator in (INSERT_SUBSEQUENCE, INSERT_REVERSED):
        c = d
    elif operator == REVERSE:
        c = d = b
    step = -1 if operator in (REVERSE, SWAP_REVERSED, INSERT_REVERSED) else 1
    moved = np.concatenate((vector[:a], vector[c:d][::step], vector[b:c], vector[a:b][::step], vector[d:]))
    if operator == SPLIT:
        moved = np.concatenate((vector[:b], np.zeros(1, np.int64), vector[b:]))
    # Empty routes are dropped, by removing each zero that follows a zero or lies at either end.
    moved = moved[(moved != 0) | (np.append(0, moved[:-1]) != 0)]
    return moved[:-1] if moved[-1] == 0 else moved


@njit
def _run_colony(arrays: tuple, capacity: float, iterations: int, employed: int, limit: int) -> int:
    customers = len(arrays[1]) - 1
    operators_applied = 0
    counters = np.ones(9)
    sources = [np.zeros(1, np.int64) for _ in range(employed)]
    costs = np.zeros(employed)
    # Every source starts as abandoned, so that the scouts of the first iteration make the initial solutions.
    stalled = np.full(employed, limit)
    # The first half of the sources minimise the vehicles, and the others the distance.
    half = employed // 2
    vehicle_costs = np.where(np.arange(employed) < half, VEHICLE_COST, 0.0)
    for _ in range(iterations):
        for source in [index for index in range(employed) if stalled[index] >= limit]:
            sources[source] = np.zeros(2 * customers - 1, np.int64)
            sources[source][::2] = np.random.permutation(customers) + 1
            costs[source] = evaluate(sources[source], arrays, capacity, vehicle_costs[source])
            stalled[source] = 0
        stalled += 1
        # Each source has its employed bee, and the onlookers that pick it by roulette.
        bees = np.ones(employed, np.int64)
        for first, end in ((0, half), (half, employed)):
            wheel = np.cumsum(1 / costs[first:end])
            for spin in np.random.random(5 * employed):
                bees[first + np.searchsorted(wheel, spin * wheel[-1])] += 1
        for source in range(employed):
            start, start_cost = sources[source], costs[source]
            for _ in range(bees[source]):
                vector, cost = start, start_cost
                for _ in range(np.random.randint(1, MOST_OPERATORS + 1)):
                    operator = np.searchsorted(np.cumsum(counters), np.random.random() * counters.sum())
                    moved = apply_operator(operator, vector)
                    moved_cost = evaluate(moved, arrays, capacity, vehicle_costs[source])
                    operators_applied += 1
                    counters[operator] += moved_cost < cost
                    if counters[operator] == COUNTER_RESET:
                        counters[:] = 1
                    if moved_cost <= cost:
                        vector, cost = moved, moved_cost
                if cost < costs[source]:
                    sources[source], costs[source] = vector, cost
                    stalled[source] = 0
    return operators_applied


def run_colony(problem: Problem, iterations: int, employed: int, limit: int) -> int:
    """Run the search, and return the number of operators that it applied."""
    arrays = (problem.distance, problem.demand, problem.ready, problem.due, problem.service)
    return _run_colony(arrays, problem.capacity, iterations, employed, limit)
