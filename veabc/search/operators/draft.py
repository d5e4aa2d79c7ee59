"""A solution while an operator changes it, and the tests of feasibility that all operators share.

A draft's vector begins and ends with the depot, and may hold empty routes. Each customer has a record of the part of
its route before it and the part after it, so `may_fit` rules out most changes in constant time. The last word on a
route is always that of `is_feasible`, which simulates it.
"""

from typing import Any, NamedTuple

import numpy as np

from veabc.search.kernels.compiled import compiled, inlined, kernel, unsigned
from veabc.search.kernels.problem_arrays import ProblemArrays, problem_at
from veabc.search.kernels.route_measures import excess, measure_route
from veabc.search.kernels.scaled import DEPOT

# A stop's head is its route up to and including the stop, and its tail is the route from the stop onwards.
STOP = np.dtype(
    [
        ("position", np.int64),  # its index in the vector
        ("last", np.int64),  # the last customer of its route
        ("is_removed", np.int64),
        ("absences", np.int64),  # how many steps have failed to place it
        ("head_load", float),
        ("head_busy", float),  # the time spent driving and serving
        ("head_end", float),  # the earliest end of service at the stop
        ("head_departure", float),  # the latest departure from the depot that the head's windows allow
        ("tail_load", float),
        ("tail_busy", float),
        ("tail_start", float),  # the latest arrival at the stop that the tail's windows allow
        ("tail_return", float),  # the earliest return to the depot that the tail's windows allow
    ]
)
STATE = np.dtype(
    [
        ("problem", np.int64),  # the address of a PinnedProblem
        ("size", np.int64),  # the length of the vector
        ("routes", np.int64),
        ("unassigned", np.int64),
        ("most_routes", np.int64),
        ("max_duration", float),  # the caller's limit, which may be tighter than the problem's
    ]
)
# These are the rows of `Draft.lists`.
VECTOR, UNASSIGNED, SAVED_VECTOR, SAVED_UNASSIGNED = range(4)


class Draft(NamedTuple):
    """The memory of one call of an operator. Kernels take its fields one by one, which is quicker than a tuple."""

    state: Any
    stops: Any
    lists: np.ndarray
    stream: np.ndarray

    def stops_in_order(self) -> np.ndarray:
        """Return a view of the draft's own vector, with the depot at both ends."""
        return self.lists[VECTOR, : self.state["size"].item()]

    def vector(self) -> np.ndarray:
        """Return the solution as a new vector, without empty routes or a depot at either end."""
        vector = np.empty(self.lists.shape[1], np.int64)
        return vector[: _store(self.state, self.lists, vector)]


def new_draft(address: int, customers: int, most_routes: int, max_duration: float, seed: int) -> Draft:
    """Return a draft that has no routes yet."""
    state = np.array([(address, 1, 0, 0, most_routes, max_duration)], STATE)
    lists = np.zeros((SAVED_UNASSIGNED + 1, 2 * customers + 2), np.int64)
    return Draft(state, np.zeros(customers + 1, STOP), lists, np.array([seed], np.uint64))


@kernel
def load(states: Any, stops: Any, lists: np.ndarray, given: np.ndarray) -> bool:
    """Put a vector of any numbers into a new draft. Return whether it is feasible, and serves each customer once.

    The draft may keep as many routes as the vector has, even if that is more than `most_routes`.
    """
    state, vector, problem = states[0], lists[VECTOR], problem_at(states[0].problem)
    first = 1
    for index in range(len(given) + 1):
        node = given[index] if index < len(given) else DEPOT
        if node != DEPOT:
            if not 0 < node < len(stops) or stops[node].position:
                return False
            vector[state.size], stops[node].position = node, state.size
            state.size += 1
        elif state.size > first:
            if measure_route(problem, vector, first, state.size).violation:
                return False
            refresh(state, stops, vector, first, state.size)
            state.size += 1
            state.routes += 1
            first = state.size
    state.most_routes = max(state.most_routes, state.routes)
    return state.size - state.routes == len(stops)


@kernel
def _store(states: Any, lists: np.ndarray, target: np.ndarray) -> int:
    size = 0
    for position in range(1, states[0].size):
        if lists[VECTOR, position] != DEPOT or lists[VECTOR, position - 1] != DEPOT:
            target[size] = lists[VECTOR, position]
            size += 1
    return size - 1


@compiled
def is_feasible(state: Any, vector: np.ndarray, first: int, end: int) -> bool:
    """Return whether the route `vector[first:end]` meets every constraint, and the caller's limit on its duration."""
    if first == end:
        return True
    measures = measure_route(problem_at(state.problem), vector, first, end)
    return measures.violation == 0 and excess(measures.duration, state.max_duration) == 0


@inlined
def route_around(vector: np.ndarray, position: int) -> tuple[int, int]:
    """Return the bounds, as in a slice, of the route that holds the arc from `position` to the next stop."""
    first = end = position + 1
    while vector[first - 1] != DEPOT:
        first -= 1
    while vector[end] != DEPOT:
        end += 1
    return first, end


@compiled
def refresh(state: Any, stops: Any, vector: np.ndarray, first: int, end: int) -> None:
    """Bring the records of the depot and of the route `vector[first:end]` up to date."""
    problem, depot = problem_at(state.problem), stops[DEPOT]
    depot.head_end = depot.tail_return = problem.ready[DEPOT]
    depot.tail_start = problem.due[DEPOT]
    depot.head_departure = problem.ready[DEPOT] if problem.leaves_at_opening else problem.due[DEPOT]
    previous = following = unsigned(DEPOT)
    for position in range(first, end):
        node = unsigned(vector[position])
        stop, before, travel = stops[node], stops[previous], problem.travel_time[previous, node]
        stop.position, stop.last = position, vector[end - 1]
        stop.head_load = before.head_load + problem.demand[node]
        stop.head_busy = before.head_busy + travel + problem.service[node]
        stop.head_end = max(before.head_end + travel, problem.ready[node]) + problem.service[node]
        latest = problem.due[node] + problem.max_lateness
        stop.head_departure = min(before.head_departure, latest - before.head_busy - travel)
        previous = node
    for position in range(end - 1, first - 1, -1):
        node = unsigned(vector[position])
        stop, after = stops[node], stops[following]
        busy = problem.service[node] + problem.travel_time[node, following]
        stop.tail_load = after.tail_load + problem.demand[node]
        stop.tail_busy = after.tail_busy + busy
        stop.tail_start = min(problem.due[node] + problem.max_lateness, after.tail_start - busy)
        stop.tail_return = max(after.tail_return, problem.ready[node] + stop.tail_busy)
        following = node


@inlined
def may_fit(problem: ProblemArrays, state: Any, stops: Any, head: int, customer: int, tail: int) -> bool:
    """Return False if one stop's head, then the customer, and then another stop's tail make an infeasible route.

    If `customer` is the depot, the head is joined straight to the tail.
    """
    before, after = stops[head], stops[tail]
    load, busy, time, departure = before.head_load, before.head_busy, before.head_end, before.head_departure
    if customer != DEPOT:
        travel, latest = problem.travel_time[head, customer], problem.due[customer] + problem.max_lateness
        if excess(time + travel, latest):
            return False
        departure = min(departure, latest - busy - travel)
        load += problem.demand[customer]
        busy += travel + problem.service[customer]
        time = max(time + travel, problem.ready[customer]) + problem.service[customer]
        travel = problem.travel_time[customer, tail]
    else:
        travel = problem.travel_time[head, tail] if head != tail else 0.0
    if excess(time + travel, after.tail_start) or excess(load + after.tail_load, problem.capacity):
        return False
    departure = min(departure, after.tail_start - busy - travel)
    back = max(time + travel + after.tail_busy, after.tail_return)
    least_duration = max(busy + travel + after.tail_busy, back - departure)
    return excess(least_duration, min(state.max_duration, problem.max_duration)) == 0
