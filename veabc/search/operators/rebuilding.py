"""Remove customers from a solution, and insert each again where it adds the least distance.

Construction, best-cost route crossover, removing a route, and ruin and recreate differ only in whom they remove. The
removal of strings and the count of absences follow Christiaens and Vanden Berghe (2020).
"""

from typing import Any

import numpy as np

from veabc.search.kernels.compiled import compiled, inlined, kernel, unsigned
from veabc.search.kernels.problem_arrays import problem_at
from veabc.search.kernels.random_stream import random_below, shuffle
from veabc.search.kernels.scaled import DEPOT
from veabc.search.operators.draft import (
    SAVED_UNASSIGNED,
    SAVED_VECTOR,
    UNASSIGNED,
    VECTOR,
    is_feasible,
    may_fit,
    refresh,
    route_around,
)

LONGEST_STRING = 10
# A step that makes room for unassigned customers removes at most this many others.
MOST_EJECTED = 15


@kernel
def rebuild(
    states: Any,
    stops: Any,
    lists: np.ndarray,
    stream: np.ndarray,
    neighbours: np.ndarray,
    customers: np.ndarray,
    in_strings: int,
    steps: int,
) -> bool:
    """Remove the `customers`, and `in_strings` others, and insert them again. Return whether all found a place.

    While some fit nowhere and no route may be opened, up to `steps` further steps of ruin and recreate try to make
    room. A step is kept if it leaves fewer customers out, or ones that were left out less often. Another call goes on
    from where this one ended.
    """
    state, vector, unassigned = states[0], lists[VECTOR], lists[UNASSIGNED]
    for customer in customers:
        stops[customer].is_removed = True
        unassigned[state.unassigned] = customer
        state.unassigned += 1
    for step in range(steps + 1):
        size, count = state.size, state.unassigned
        centre = 1 + random_below(stream, len(stops) - 1)
        if step:
            _copy(lists, VECTOR, SAVED_VECTOR, size)
            _copy(lists, UNASSIGNED, SAVED_UNASSIGNED, count)
            in_strings = 1 + random_below(stream, MOST_EJECTED)
            if random_below(stream, 2):
                centre = unassigned[random_below(stream, count)]
        _mark_strings(state, stops, lists, stream, neighbours[centre], in_strings)
        _drop_marked(state, stops, lists, stream)
        _insert_unassigned(state, stops, lists, stream)
        if state.unassigned == 0:
            return True
        added_absences = 0
        for index in range(state.unassigned):
            added_absences += stops[unassigned[index]].absences
        for index in range(count if step else 0):
            added_absences -= stops[lists[SAVED_UNASSIGNED, index]].absences
        if step and state.unassigned >= count and added_absences >= 0:
            _copy(lists, SAVED_VECTOR, VECTOR, size)
            _copy(lists, SAVED_UNASSIGNED, UNASSIGNED, count)
            state.size, state.unassigned = size, count
            for position in range(size):
                stops[vector[position]].position, stops[vector[position]].is_removed = position, False
        for index in range(state.unassigned):
            stops[unassigned[index]].is_removed = True
            stops[unassigned[index]].absences += 1
    return False


@inlined
def _copy(lists: np.ndarray, source: int, target: int, count: int) -> None:
    for index in range(count):
        lists[target, index] = lists[source, index]


@inlined
def _mark(state: Any, stops: Any, lists: np.ndarray, customer: int) -> None:
    if not stops[customer].is_removed:
        stops[customer].is_removed = True
        lists[UNASSIGNED, state.unassigned] = customer
        state.unassigned += 1


@inlined
def _mark_strings(state: Any, stops: Any, lists: np.ndarray, stream: np.ndarray, near: np.ndarray, count: int) -> None:
    """Mark about `count` customers for removal, in strings of consecutive stops around the customers in `near`."""
    vector, target = lists[VECTOR], state.unassigned + count
    for customer in near:
        if state.unassigned >= target:
            break
        if not stops[customer].is_removed:
            position = stops[customer].position
            first, end = route_around(vector, position)
            length = 1 + random_below(stream, min(LONGEST_STRING, end - first, target - state.unassigned))
            start = min(max(first, position - random_below(stream, length)), end - length)
            for index in range(start, start + length):
                _mark(state, stops, lists, vector[index])


@inlined
def _drop_marked(state: Any, stops: Any, lists: np.ndarray, stream: np.ndarray) -> None:
    """Take the marked customers and the empty routes out of the vector.

    Without the triangle inequality, a route can become infeasible by losing a customer. Such a route, like one that is
    above the caller's limit on duration, loses more customers from one of its ends until it is feasible.
    """
    vector = lists[VECTOR]
    first = end = 1
    state.routes = 0
    for position in range(1, state.size):
        node = vector[position]
        if node == DEPOT:
            from_front = random_below(stream, 2)
            while not is_feasible(state, vector, first, end):
                end -= 1
                _mark(state, stops, lists, vector[first if from_front else end])
                for index in range(first, end if from_front else first):
                    vector[index] = vector[index + 1]
            refresh(state, stops, vector, first, end)
            if end > first:
                vector[end] = DEPOT
                first = end = end + 1
                state.routes += 1
        elif not stops[node].is_removed:
            vector[end] = node
            end += 1
    state.size = end


@inlined
def _insert_unassigned(state: Any, stops: Any, lists: np.ndarray, stream: np.ndarray) -> None:
    """Insert the unassigned customers in random order. One that fits nowhere opens a route, or else stays out."""
    vector, unassigned, count = lists[VECTOR], lists[UNASSIGNED], state.unassigned
    shuffle(stream, unassigned, count)
    state.unassigned = 0
    for index in range(count):
        customer = unassigned[index]
        stops[customer].is_removed = False
        if _insert(state, stops, vector, customer):
            continue
        if state.routes < state.most_routes:
            vector[state.size], vector[state.size + 1] = customer, DEPOT
            refresh(state, stops, vector, state.size, state.size + 1)
            state.size += 2
            state.routes += 1
        else:
            _mark(state, stops, lists, customer)
    for position in range(state.size):
        stops[vector[position]].position = position


@compiled
def _insert(state: Any, stops: Any, vector: np.ndarray, customer: int) -> bool:
    """Insert the customer at the feasible place that adds the least distance. Return False if there is none."""
    problem, node = problem_at(state.problem), unsigned(customer)
    refused_cost = -np.inf
    while True:
        best, best_cost = -1, np.inf
        for position in range(state.size - 1):
            head, tail = unsigned(vector[position]), unsigned(vector[position + 1])
            cost = problem.distance[head, node] + problem.distance[node, tail] - problem.distance[head, tail]
            if refused_cost < cost < best_cost and may_fit(problem, state, stops, head, node, tail):
                best, best_cost = position, cost
        if best < 0:
            return False
        for position in range(state.size, best + 1, -1):
            vector[position] = vector[position - 1]
        vector[best + 1] = customer
        first, end = route_around(vector, best)
        if is_feasible(state, vector, first, end):
            refresh(state, stops, vector, first, end)
            state.size += 1
            return True
        for position in range(best + 1, state.size):
            vector[position] = vector[position + 1]
        refused_cost = best_cost
