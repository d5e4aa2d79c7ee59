"""The paper's loop as one would first write it in numba: copy the vector, apply an operator, and cost all of it."""

import numpy as np
from numba import njit

from veabc import Problem

VEHICLE = 1e6


@njit
def cost(vector: np.ndarray, arrays: tuple, capacity: float, fixed: float) -> float:
    distance, demand, ready, due, service = arrays
    total = time = load = 0.0
    last = 0
    for node in np.append(vector, 0):
        total += distance[last, node] + fixed * (last == 0)
        time = max(time + distance[last, node], ready[node])
        load += demand[node]
        if time > due[node] + 1e-9 or load > capacity:
            return np.inf
        time, load, last = (time + service[node], load, node) if node else (0.0, 0.0, 0)
    return total


@njit
def applied(operator: int, vector: np.ndarray) -> np.ndarray:
    a, b, c, d = np.sort(np.random.randint(0, len(vector) + 1, 4))
    if operator == 7:
        zeros = np.flatnonzero(vector == 0)
        return np.delete(vector, np.random.choice(zeros)) if len(zeros) else vector
    if operator in (0, 2):
        b, c = min(a + 1, d), max(d - (operator == 0), min(a + 1, d))
    elif operator in (3, 4, 6):
        c = d = b if operator == 4 else d
    turn = -1 if 4 <= operator <= 6 else 1
    moved = np.concatenate((vector[:a], vector[c:d][::turn], vector[b:c], vector[a:b][::turn], vector[d:]))
    if operator == 8:
        moved = np.concatenate((vector[:b], np.zeros(1, np.int64), vector[b:]))
    moved = moved[(moved != 0) | (np.append(0, moved[:-1]) != 0)]
    return moved[:-1] if moved[-1] == 0 else moved


@njit
def colony(arrays: tuple, capacity: float, iterations: int, employed: int, limit: int) -> int:
    """Returns the number of operators applied."""
    customers, count, counters = len(arrays[1]) - 1, 0, np.ones(9)
    sources, stalled = [np.zeros(1, np.int64) for _ in range(employed)], np.full(employed, limit)
    costs, half = np.zeros(employed), employed // 2
    for _ in range(iterations):
        for source in [index for index in range(employed) if stalled[index] >= limit]:
            sources[source] = np.zeros(2 * customers - 1, np.int64)
            sources[source][::2] = np.random.permutation(customers) + 1
            costs[source], stalled[source] = cost(sources[source], arrays, capacity, VEHICLE * (source < half)), 0
        stalled += 1
        bees = np.ones(employed, np.int64)
        for first, end in ((0, half), (half, employed)):
            wheel = np.cumsum(1 / costs[first:end])
            for spin in np.random.random(5 * employed):
                bees[first + np.searchsorted(wheel, spin * wheel[-1])] += 1
        for source in range(employed):
            home, home_cost = sources[source], costs[source]
            for _ in range(bees[source]):
                vector, value = home, home_cost
                for _ in range(np.random.randint(1, 18)):
                    operator = np.searchsorted(np.cumsum(counters), np.random.random() * counters.sum())
                    moved = applied(operator, vector)
                    moved_value = cost(moved, arrays, capacity, VEHICLE * (source < half))
                    count += 1
                    counters[operator] += moved_value < value
                    if counters[operator] == 20:
                        counters[:] = 1
                    if moved_value <= value:
                        vector, value = moved, moved_value
                if value < costs[source]:
                    sources[source], costs[source], stalled[source] = vector, value, 0
    return count


def run_colony(problem: Problem, iterations: int, employed: int, limit: int) -> int:
    arrays = (problem.distance, problem.demand, problem.ready, problem.due, problem.service)
    return colony(arrays, problem.capacity, iterations, employed, limit)
