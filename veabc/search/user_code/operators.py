"""Apply a user's operator, `function(problem, vector, random) -> vector`, inside a kernel.

A vector lists the customers, with the depot between routes. Python makes an `OperatorTable`, and gives its `functions`
to the kernel, which calls `apply_operator`. After each return from the kernel, Python calls `raise_if_failed`.
"""

import reprlib
from collections.abc import Callable, Mapping
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import overload

from veabc.errors import CheckError
from veabc.problem.objectives.names import describe_failure
from veabc.problem.problem import Problem
from veabc.search.kernels.addresses import address_of, array_at, call_at
from veabc.search.kernels.compiled import inlined, signed
from veabc.search.kernels.problem_arrays import PinnedProblem
from veabc.search.kernels.random_stream import random_fraction
from veabc.search.kernels.scaled import DEPOT
from veabc.search.user_code.native import Callback, compiled_address, users_problem_at

# An operator gets this many random numbers.
RANDOM_NUMBERS = 16

# These are the positions in `OperatorFunctions.call`. The first five hold addresses.
_SELF, _PROBLEM, _VECTOR, _RANDOM, _RESULT, _ROOM, _LENGTH, _FAILED_OPERATOR = range(8)
_CALL_SIZE = 8
_NONE_FAILED = -1
# This stands for the length of a result that cannot be a solution.
_INVALID = -1
# A result is compared with the vector in blocks of this many positions.
_BLOCK = 8

# This shortens the vectors in an error message.
_SHORT = reprlib.Repr()
_SHORT.maxlist = _SHORT.maxtuple = 12


class OperatorFunctions(NamedTuple):
    """What a kernel needs to apply some operators. It holds scratch space, so each thread needs its own.

    Attributes:
        addresses: The address of each operator's C function.
        call: Where the arguments of the call in progress are to be found.
        vector: The vector that the operator gets.
        random: The random numbers that it gets, followed by a copy that it cannot change.
        result: The vector that it has returned.
        tokens: 64 random bits for each customer, and 0 for the depot.
    """

    addresses: np.ndarray
    call: np.ndarray
    vector: np.ndarray
    random: np.ndarray
    result: np.ndarray
    tokens: np.ndarray


class Change(NamedTuple):
    """The part of a vector that an operator has changed: `result[first:new_end]` replaces `vector[first:old_end]`."""

    first: int
    old_end: int
    new_end: int


NO_CHANGE = Change(0, 0, 0)


class OperatorTable:
    """Compiles the operators, which are given by their names, and keeps alive all that `functions` points to."""

    def __init__(self, problem: Problem, operators: Mapping[str, Callable[..., Any]]) -> None:
        self._names = list(operators)
        self._pinned = PinnedProblem(problem)
        nodes = len(problem.demand)
        # These have room for a depot before and after each customer.
        vector, result = np.zeros((2, 2 * nodes), dtype=np.int64)
        random = np.zeros(2 * RANDOM_NUMBERS)
        call = np.zeros(_CALL_SIZE, dtype=np.int64)
        call[[_SELF, _VECTOR, _RANDOM, _RESULT]] = [address_of(array) for array in (call, vector, random, result)]
        call[[_PROBLEM, _ROOM, _FAILED_OPERATOR]] = self._pinned.address, len(result), _NONE_FAILED
        addresses = np.zeros(len(operators), dtype=np.int64)
        tokens = np.random.PCG64(0).random_raw(nodes)
        tokens[DEPOT] = 0
        self.functions = OperatorFunctions(addresses, call, vector, random, result, tokens)
        self._in_python: dict[str, Callable[[], float]] = {}
        self._callbacks: dict[str, Callback] = {}
        for index, (name, function) in enumerate(operators.items()):
            self._in_python[name] = partial(_apply_in_python, name, function, problem, self.functions)
            address = compiled_address(function, _adapter, f"the operator {name}")
            if address is None:
                self._callbacks[name] = Callback(self._in_python[name])
                address = self._callbacks[name].address
            addresses[index] = address

    @property
    def calls_python(self) -> bool:
        """Whether any operator is called as Python."""
        return bool(self._callbacks)

    def raise_if_failed(self) -> None:
        """Raise CheckError if an operator has raised an exception, or has returned something that is no solution."""
        call = self.functions.call
        if call[_FAILED_OPERATOR] == _NONE_FAILED:
            return
        name = self._names[call[_FAILED_OPERATOR]]
        call[_FAILED_OPERATOR] = _NONE_FAILED
        if name in self._callbacks and (error := self._callbacks[name].take_error()):
            raise error
        # Compiled code has no traceback, so the call is repeated in Python.
        self._in_python[name]()
        raise CheckError(
            f"the operator {name} failed when compiled, but not when the call was repeated in Python. It must return "
            "integers that hold each customer once, and take all its random numbers from its third argument."
        )


@inlined
def apply_operator(functions: OperatorFunctions, operator: int, vector: np.ndarray, stream: np.ndarray) -> Change:
    """Apply the operator at this position of the table, and return where `functions.result` differs from the vector.

    The result holds each customer once, but may have empty routes and be infeasible. A failure gives NO_CHANGE.
    """
    call = functions.call
    # After a failure, the arguments are left as they were, so that Python can repeat the call.
    if call[_FAILED_OPERATOR] != _NONE_FAILED:
        return NO_CHANGE
    for index in range(RANDOM_NUMBERS):
        functions.random[index] = functions.random[RANDOM_NUMBERS + index] = random_fraction(stream)
    _set_vector(functions, vector)
    length = call_at(functions.addresses[operator], call[_SELF])
    # The length is NaN after an exception, and then the comparison is false.
    if length >= 0:
        change = _change_between(vector, functions.result[: signed(length)])
        old, new = vector[change.first : change.old_end], functions.result[change.first : change.new_end]
        if _have_same_customers(old, new, functions.tokens):
            return change
    # The operator may have changed its array.
    _set_vector(functions, vector)
    call[_FAILED_OPERATOR] = operator
    return NO_CHANGE


@inlined
def _set_vector(functions: OperatorFunctions, vector: np.ndarray) -> None:
    functions.call[_LENGTH] = len(vector)
    for position in range(len(vector)):
        functions.vector[position] = vector[position]


@inlined
def _change_between(old: np.ndarray, new: np.ndarray) -> Change:
    """Return the change that leaves out all that the two vectors have in common at their start and at their end."""
    first, old_end, new_end = 0, len(old), len(new)
    while first + _BLOCK <= min(old_end, new_end) and _are_equal(old, first, new, first, _BLOCK):
        first += _BLOCK
    while first < min(old_end, new_end) and _are_equal(old, first, new, first, 1):
        first += 1
    # The same is done from the other end.
    common, most = 0, min(old_end, new_end) - first
    while common + _BLOCK <= most and _are_equal(
        old, old_end - common - _BLOCK, new, new_end - common - _BLOCK, _BLOCK
    ):
        common += _BLOCK
    while common < most and _are_equal(old, old_end - common - 1, new, new_end - common - 1, 1):
        common += 1
    return Change(first, old_end - common, new_end - common)


@inlined
def _are_equal(old: np.ndarray, old_start: int, new: np.ndarray, new_start: int, count: int) -> bool:
    """Return whether the two vectors agree in `count` positions. Without a branch, they are compared all at once."""
    differences = 0
    for offset in range(count):
        differences |= old[np.uint64(old_start + offset)] ^ new[np.uint64(new_start + offset)]
    return differences == 0


@inlined
def _have_same_customers(old: np.ndarray, new: np.ndarray, tokens: np.ndarray) -> bool:
    """Return whether `new`, which may hold any numbers, holds each customer of `old` once and no other.

    Other customers would have the same sum of tokens only by a chance of one in 2**64.
    """
    balance = np.uint64(0)
    for position in range(len(new)):
        # A negative number becomes a huge one here.
        node = np.uint64(new[position])
        if node >= np.uint64(len(tokens)):
            return False
        balance += tokens[node]
    for position in range(len(old)):
        balance -= tokens[old[position]]
    return bool(balance == 0)


def _adapter(function: Any) -> Callable[[int], float]:
    def call_with_vector(address: int) -> float:
        call = array_at(address, (_CALL_SIZE,), np.int64)
        vector = array_at(call[_VECTOR], (call[_LENGTH],), np.int64)
        random = array_at(call[_RANDOM], (RANDOM_NUMBERS,), np.float64)
        returned = function(users_problem_at(call[_PROBLEM]), vector, random)
        return float(_store(returned, array_at(call[_RESULT], (call[_ROOM],), np.int64)))

    return call_with_vector


def _store(returned: Any, result: np.ndarray) -> int:
    """Copy a sequence of integers to `result`, and return how many were copied, or _INVALID if they do not fit."""
    if len(returned) <= len(result):
        for position in range(len(returned)):
            result[position] = returned[position]
        return len(returned)
    # So long a solution fits only without its empty routes.
    length = 0
    for node in returned:
        if node != DEPOT or (length > 0 and result[length - 1] != DEPOT):
            if length == len(result):
                return _INVALID
            result[length] = node
            length += 1
    return length


@overload(_store)
def _store_when_compiled(returned: Any, result: np.ndarray) -> Any:
    """Choose the code for the type that an operator returns.

    A wrong type must compile too, and fail when it runs. Otherwise the user would be told that numba is at fault.
    """

    def fail(returned: Any, result: np.ndarray) -> int:
        return _INVALID

    # An operator that returns None on some paths has an optional type. Using that None raises an exception.
    kind = returned.type if isinstance(returned, types.Optional) else returned
    is_flat = getattr(kind, "ndim", 1) == 1
    return _store if is_flat and isinstance(getattr(kind, "dtype", None), types.Integer) else fail


def _apply_in_python(name: str, function: Callable[..., Any], problem: Problem, functions: OperatorFunctions) -> float:
    """Call the operator as plain Python, store its result, and return the length of that."""
    vector = functions.vector[: functions.call[_LENGTH]]
    try:
        returned = function(problem, vector.copy(), functions.random[RANDOM_NUMBERS:].copy())
    except (Exception, SystemExit) as error:
        raise CheckError(f"the operator {name} raised {describe_failure(error)}") from error
    nodes = returned.tolist() if isinstance(returned, np.ndarray) else returned
    if fault := _fault_of(nodes, problem.customers):
        raise CheckError(
            f"the operator {name} {fault}. It was given {_SHORT.repr(vector.tolist())}, "
            f"and returned {' '.join(_SHORT.repr(nodes).split())}."
        )
    return _store(nodes, functions.result)


def _fault_of(nodes: object, customers: int) -> str | None:
    """Return in words why an operator's result is no solution, or None if it is one."""
    if not isinstance(nodes, list | tuple) or not all(map(_is_integer_type, set(map(type, nodes)))):
        return "must return a flat list or array of integers"
    visits = sorted(filter(None, nodes))
    if visits == list(range(1, customers + 1)):
        return None
    if strangers := [node for node in visits if not 1 <= node <= customers]:
        return f"returned {strangers[0]}, but the customers are numbered 1 to {customers}"
    if repeated := [node for node, following in pairwise(visits) if node == following]:
        return f"repeated customer {repeated[0]}"
    return f"lost customer {min(set(range(1, customers + 1)).difference(visits))}"


def _is_integer_type(kind: type) -> bool:
    return issubclass(kind, int | np.integer) and kind is not bool
