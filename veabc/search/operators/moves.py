"""The classical moves, made at random or as a local search.

A move is given by two positions in the vector: that of a customer, and that of any stop but the final depot. All moves
but 2-opt exchange two slices of the vector, of which one may be empty.
"""

from typing import Any

import numpy as np

from veabc.search.kernels.compiled import compiled, inlined, kernel, unsigned
from veabc.search.kernels.problem_arrays import ProblemArrays, problem_at
from veabc.search.kernels.random_stream import random_below, shuffle
from veabc.search.kernels.route_measures import excess
from veabc.search.kernels.scaled import DEPOT
from veabc.search.operators.draft import UNASSIGNED, VECTOR, is_feasible, may_fit, refresh, route_around

RELOCATE, SWAP, TWO_OPT, TWO_OPT_STAR, CUT = range(5)
# Most random moves, and all those of the local search, pair a customer with one of this many nearest customers.
NEAR = 20
# A random move is given up after this many infeasible draws.
MOST_DRAWS = 300


@kernel
def move_at_random(
    states: Any, stops: Any, lists: np.ndarray, stream: np.ndarray, neighbours: np.ndarray, kind: int
) -> bool:
    """Make one feasible move of this kind. Return False if none was found."""
    state, vector = states[0], lists[VECTOR]
    if kind == CUT and not _add_empty_route(state, vector):
        return False
    for _ in range(MOST_DRAWS):
        customer = 1 + random_below(stream, len(stops) - 1)
        here = stops[customer].position
        if kind == CUT:
            there = state.size - 2
        elif kind == TWO_OPT:
            first, end = route_around(vector, here)
            there = first - 1 + random_below(stream, end - first + 1)
        elif random_below(stream, 4):
            neighbour = neighbours[customer, random_below(stream, min(NEAR + 1, neighbours.shape[1]))]
            there = stops[neighbour].position - random_below(stream, 2)
        else:
            there = random_below(stream, state.size - 1)
        if _try_move(state, stops, vector, min(kind, TWO_OPT_STAR), here, there, False):
            return True
    return False


@kernel
def improve(states: Any, stops: Any, lists: np.ndarray, stream: np.ndarray, neighbours: np.ndarray) -> bool:
    """Visit the customers in random order, and make each move that saves distance. Return whether there was any."""
    state, vector, order, customers = states[0], lists[VECTOR], lists[UNASSIGNED], len(stops) - 1
    for index in range(customers):
        order[index] = index + 1
    shuffle(stream, order, customers)
    has_improved = False
    for index in range(customers):
        stop = stops[order[index]]
        for rank in range(min(NEAR + 1, neighbours.shape[1])):
            neighbour = stops[neighbours[order[index], rank]]
            for kind in range(CUT):
                for offset in range(1 if kind == SWAP else 2):
                    has_improved |= _try_move(
                        state, stops, vector, kind, stop.position, neighbour.position - offset, True
                    )
    return has_improved


@inlined
def _add_empty_route(state: Any, vector: np.ndarray) -> bool:
    if state.routes >= state.most_routes:
        return False
    vector[state.size] = DEPOT
    state.size += 1
    return True


@compiled
def _try_move(state: Any, stops: Any, vector: np.ndarray, kind: int, here: int, there: int, must_save: bool) -> bool:
    """Make the move if it changes the solution, is feasible, and saves distance where it must. Return whether it did.

    Relocate puts the customer after the stop `there`, and swap exchanges the two. 2-opt and 2-opt* replace the arcs
    that leave the two positions, within one route and between two routes.
    """
    problem = problem_at(state.problem)
    own_end, other_end = _end_of_route(stops, vector, here), _end_of_route(stops, vector, there)
    is_one_route = own_end == other_end
    if kind == TWO_OPT:
        first, end = min(here, there) + 1, max(here, there) + 1
        if not is_one_route or end - first < 2 or (must_save and not _reversal_saves(problem, vector, first, end)):
            return False
        _reverse(stops, vector, first, end)
        if _accept(state, stops, vector, first - 1, first - 1):
            return True
        _reverse(stops, vector, first, end)
        return False
    if kind == RELOCATE:
        a, a_end, b, b_end = here, here + 1, there + 1, there + 1
    elif kind == SWAP and vector[there] != DEPOT:
        a, a_end, b, b_end = here, here + 1, there, there + 1
    elif kind == TWO_OPT_STAR and not is_one_route and (own_end > here + 1 or other_end > there + 1):
        a, a_end, b, b_end = here + 1, own_end, there + 1, other_end
    else:
        return False
    if b < a:
        a, a_end, b, b_end = b, b_end, a, a_end
    # Swapping adjacent customers is relocating the second before the first.
    if kind == SWAP and b == a_end:
        a_end = a
    if b <= a_end:
        return False
    a_head, a_tail, b_head, b_tail = vector[a - 1], vector[a_end], vector[b - 1], vector[b_end]
    if kind == SWAP and a_head == a_tail == b_head == b_tail == DEPOT:
        return False
    if must_save:
        old = _link(problem, vector, a_head, a, a_end, a_tail) + _link(problem, vector, b_head, b, b_end, b_tail)
        new = _link(problem, vector, a_head, b, b_end, a_tail) + _link(problem, vector, b_head, a, a_end, b_tail)
        if not excess(old, new):
            return False
    if not is_one_route:
        into_a, into_b = vector[b] if b_end > b else DEPOT, vector[a] if a_end > a else DEPOT
        if kind == TWO_OPT_STAR:
            into_a, a_tail, into_b, b_tail = DEPOT, into_a, DEPOT, into_b
        if not may_fit(problem, state, stops, a_head, into_a, a_tail):
            return False
        if not may_fit(problem, state, stops, b_head, into_b, b_tail):
            return False
    _exchange(stops, vector, a, a_end, b, b_end)
    if _accept(state, stops, vector, a - 1, b_end - 1):
        return True
    _exchange(stops, vector, a, a + b_end - b, b_end - a_end + a, b_end)
    return False


@inlined
def _end_of_route(stops: Any, vector: np.ndarray, position: int) -> int:
    """Return the position of the first depot after `position`."""
    following = vector[position + 1]
    return position + 1 if following == DEPOT else stops[stops[following].last].position + 1


@inlined
def _link(problem: ProblemArrays, vector: np.ndarray, head: int, first: int, end: int, tail: int) -> float:
    """Return the distance of the arcs that join `vector[first:end]` to a stop before it and a stop after it."""
    if first == end:
        return problem.distance[unsigned(head), unsigned(tail)] if head != tail else 0.0
    into = problem.distance[unsigned(head), unsigned(vector[first])]
    return into + problem.distance[unsigned(vector[end - 1]), unsigned(tail)]


@inlined
def _reversal_saves(problem: ProblemArrays, vector: np.ndarray, first: int, end: int) -> bool:
    distance = problem.distance
    old = distance[vector[first - 1], vector[first]] + distance[vector[end - 1], vector[end]]
    new = distance[vector[first - 1], vector[end - 1]] + distance[vector[first], vector[end]]
    for position in range(first, end - 1):
        origin, target = unsigned(vector[position]), unsigned(vector[position + 1])
        old += distance[origin, target]
        new += distance[target, origin]
    return excess(old, new) > 0


@compiled
def _reverse(stops: Any, vector: np.ndarray, first: int, end: int) -> None:
    for left in range(first, (first + end) // 2):
        right = first + end - 1 - left
        vector[left], vector[right] = vector[right], vector[left]
        stops[vector[left]].position, stops[vector[right]].position = left, right


@compiled
def _exchange(stops: Any, vector: np.ndarray, a: int, a_end: int, b: int, b_end: int) -> None:
    """Exchange `vector[a:a_end]` with the later `vector[b:b_end]`, in place."""
    for first, end in ((a, a_end), (a_end, b), (b, b_end), (a, b_end)):
        _reverse(stops, vector, first, end)


@compiled
def _accept(state: Any, stops: Any, vector: np.ndarray, one: int, other: int) -> bool:
    """Return whether the routes of the arcs that leave two positions are feasible, and if so refresh their records."""
    routes = route_around(vector, one), route_around(vector, other)
    for first, end in routes:
        if not is_feasible(state, vector, first, end):
            return False
    for first, end in routes:
        refresh(state, stops, vector, first, end)
    return True
