"""Compute any objective inside a kernel: a built-in one, a user's route objective, or a user's function of a solution.

Values are floats in the problem's own units. Python makes an `ObjectiveTable`, and gives its `functions` to the kernel,
which calls `route_value` or `solution_value`. After each return from the kernel, Python calls `raise_if_failed`.
"""

import warnings
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from veabc.errors import CheckError, InputWarning
from veabc.problem.objectives.built_in import OBJECTIVES
from veabc.problem.objectives.calling import call_objective
from veabc.problem.objectives.names import import_objective, parse_objectives
from veabc.problem.objectives.per_route import join_of
from veabc.problem.problem import Problem
from veabc.search.kernels.addresses import address_of, array_at, call_at
from veabc.search.kernels.compiled import compiled, inlined, signed
from veabc.search.kernels.problem_arrays import PinnedProblem, problem_at
from veabc.search.kernels.route_measures import MEASURE_OF_OBJECTIVE, RouteMeasures, measure_route
from veabc.search.kernels.scaled import DEPOT
from veabc.search.user_code.native import Callback, compiled_address, users_problem_at

# These are the ways to join routes' values. An objective that is WHOLE has no value for a single route.
SUM, MAX, RANGE, WHOLE = range(4)
_JOIN_CODES = {"sum": SUM, "max": MAX, "range": RANGE, None: WHOLE}

# These are the columns of `ObjectiveFunctions.entries`. A built-in objective has a measure, and a user's an address.
_JOIN, _MEASURE, _ADDRESS = range(3)
# These are the positions in `ObjectiveFunctions.call`. The nodes follow from `_FIRST_NODE` on.
_PROBLEM, _SELF, _FAILED_OBJECTIVE, _LENGTH, _FIRST_NODE = range(5)
_NONE_FAILED = -1


class ObjectiveFunctions(NamedTuple):
    """What a kernel needs to compute some objectives. It holds scratch space, so each thread needs its own.

    Attributes:
        entries: A row for each objective, which says how to compute it.
        numbers: The problem's number for each of the kernel's own numbers of the nodes.
        call: The arguments of the call in progress.
    """

    entries: np.ndarray
    numbers: np.ndarray
    call: np.ndarray


class ObjectiveTable:
    """Compiles the named objectives, and keeps alive all that `functions` points to.

    Compiling a user's function takes about a second, once in a process, so a solver first makes a table in its
    `prepare_for`. If the solver renumbers the customers, `numbers` gives the problem's number for each of its own.
    """

    def __init__(self, problem: Problem, names: Sequence[str], numbers: np.ndarray | None = None) -> None:
        self.names = tuple(names)
        self.pinned = PinnedProblem(problem)
        nodes = len(problem.demand)
        # This has room for a whole solution with a depot after each customer.
        call = np.zeros(_FIRST_NODE + 2 * nodes, dtype=np.int64)
        call[[_PROBLEM, _SELF, _FAILED_OBJECTIVE]] = self.pinned.address, address_of(call), _NONE_FAILED
        self._in_python: dict[str, Callable[[], float]] = {}
        self._callbacks: dict[str, Callback] = {}
        entries = np.array([self._entry(problem, name, call) for name in names], dtype=np.int64).reshape(-1, 3)
        numbers = np.arange(nodes) if numbers is None else np.array(numbers, dtype=np.int64)
        self.functions = ObjectiveFunctions(entries, numbers, call)
        self.joins: list[int] = entries[:, _JOIN].tolist()

    @property
    def calls_python(self) -> bool:
        """Whether any objective is called as Python. A kernel then needs far shorter batches to return in time."""
        return bool(self._callbacks)

    def raise_if_failed(self) -> None:
        """Raise CheckError if a user's function has failed. From then on, the kernel's values were meaningless."""
        call = self.functions.call
        if call[_FAILED_OBJECTIVE] == _NONE_FAILED:
            return
        name = self.names[call[_FAILED_OBJECTIVE]]
        call[_FAILED_OBJECTIVE] = _NONE_FAILED
        if name in self._callbacks and (error := self._callbacks[name].take_error()):
            raise error
        route = _nodes_of(call).tolist()
        # Compiled code has no traceback, so the call is repeated in Python.
        value = self._in_python[name]()
        raise CheckError(f"the objective {name} is {value} for the route {route} in Python, but fails when compiled")

    def _entry(self, problem: Problem, name: str, call: np.ndarray) -> tuple[int, int, int]:
        if name in OBJECTIVES:
            return _JOIN_CODES[OBJECTIVES[name].join], RouteMeasures._fields.index(MEASURE_OF_OBJECTIVE[name]), 0
        parse_objectives(name)  # This refuses a misspelt built-in name.
        function = import_objective(name)
        self._in_python[name] = partial(_call_in_python, name, function, problem, call)
        address = None
        if join := join_of(function):
            address = compiled_address(function, _route_adapter, f"the objective {name}")
        else:
            _warn_once_of_whole_solutions(name)
        if address is None:
            self._callbacks[name] = Callback(self._in_python[name])
            address = self._callbacks[name].address
        return _JOIN_CODES[join], 0, address


@inlined
def objective_join(functions: ObjectiveFunctions, objective: int) -> int:
    """Return SUM, MAX, RANGE or WHOLE. `objective` is a position in the table's names, here and below."""
    return functions.entries[objective, _JOIN]


@inlined
def is_built_in(functions: ObjectiveFunctions, objective: int) -> bool:
    """Return whether the objective is one of veabc's, and not a user's function."""
    return functions.entries[objective, _ADDRESS] == 0


@inlined
def has_failed(functions: ObjectiveFunctions) -> bool:
    """Return whether a user's function has failed since `raise_if_failed` was last called."""
    return functions.call[_FAILED_OBJECTIVE] != _NONE_FAILED


@compiled
def route_value(functions: ObjectiveFunctions, objective: int, nodes: np.ndarray, first: int, end: int) -> float:
    """Return the value of the route that serves `nodes[first:end]`, which must not be empty."""
    call = functions.call
    # After a failure, the arguments are left as they were, so that Python can repeat the call.
    if has_failed(functions):
        return 0.0
    _set_arguments(functions, nodes, first, end)
    if is_built_in(functions, objective):
        measures = measure_route(problem_at(call[_PROBLEM]), call, _FIRST_NODE, _FIRST_NODE + end - first)
        return measures[functions.entries[objective, _MEASURE]]
    value = call_at(functions.entries[objective, _ADDRESS], call[_SELF])
    if np.isfinite(value):
        return value
    # The function may have changed its array.
    _set_arguments(functions, nodes, first, end)
    call[_FAILED_OBJECTIVE] = objective
    return 0.0


@compiled
def solution_value(functions: ObjectiveFunctions, objective: int, nodes: np.ndarray, count: int) -> float:
    """Return the value of the solution in `nodes[:count]`, in which the depot separates the routes.

    Empty routes are passed over, and `count` is at most twice the number of nodes. An objective that is WHOLE may only
    be asked about a feasible solution that serves every customer.
    """
    join = objective_join(functions, objective)
    if join == WHOLE:
        return route_value(functions, objective, nodes, signed(0), count)
    total, largest, smallest = 0.0, -np.inf, np.inf
    first = signed(0)
    for position in range(count + 1):
        if position == count or nodes[position] == DEPOT:
            if position > first:
                value = route_value(functions, objective, nodes, first, position)
                total += value
                largest = max(largest, value)
                smallest = min(smallest, value)
            first = position + 1
    return joined(join, total, largest, smallest)


@inlined
def joined(join: int, total: float, largest: float, smallest: float) -> float:
    """Return an objective's value from the sum and the extremes of its routes' values. Without routes it is 0."""
    if join == SUM or largest < smallest:
        return total
    return largest if join == MAX else largest - smallest


@inlined
def _set_arguments(functions: ObjectiveFunctions, nodes: np.ndarray, first: int, end: int) -> None:
    functions.call[_LENGTH] = end - first
    for offset in range(end - first):
        functions.call[_FIRST_NODE + offset] = functions.numbers[nodes[first + offset]]


def _route_adapter(function: Any) -> Callable[[int], float]:
    def call_with_route(address: int) -> float:
        header = array_at(address, (_FIRST_NODE,), np.int64)
        route = array_at(address + _FIRST_NODE * header.itemsize, (header[_LENGTH],), np.int64)
        return float(function(users_problem_at(header[_PROBLEM]), route))

    return call_with_route


def _nodes_of(call: np.ndarray) -> np.ndarray:
    return call[_FIRST_NODE : _FIRST_NODE + call[_LENGTH]].copy()


def _call_in_python(name: str, function: Callable[..., Any], problem: Problem, call: np.ndarray) -> float:
    if join_of(function):
        return call_objective(name, function, problem, _nodes_of(call))
    routes: list[list[int]] = [[]]
    for node in _nodes_of(call).tolist():
        if node == DEPOT:
            routes.append([])
        else:
            routes[-1].append(node)
    return call_objective(name, function, problem, [route for route in routes if route])


@cache
def _warn_once_of_whole_solutions(name: str) -> None:
    warnings.warn(
        f"the objective {name} takes a whole solution, so it is called as Python, which slows the search. If it is a "
        "sum, a maximum or a range over the routes, write it for one route with @veabc.route_objective.",
        InputWarning,
        stacklevel=2,
    )
