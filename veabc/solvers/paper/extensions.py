"""What the colony needs beyond the paper: further objectives, operators of the user's own, and `max_vehicles`.

A further objective is any but the five that the kernels compute themselves. Users' functions may be so slow that a
single iteration outlasts the time limit. So between their calls the kernel asks Python whether it must stop, which
also lets Ctrl-C through.
"""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from veabc.problem.problem import Problem
from veabc.search.kernels.addresses import call_at
from veabc.search.kernels.compiled import compiled, inlined, signed
from veabc.search.user_code.native import Callback
from veabc.search.user_code.objectives import (
    WHOLE,
    ObjectiveFunctions,
    ObjectiveTable,
    joined,
    objective_join,
    route_value,
)
from veabc.search.user_code.operators import OperatorFunctions, OperatorTable
from veabc.solvers.paper.names import further_among, import_operator
from veabc.solvers.paper.vectors import FIRST_FURTHER, VEHICLES, Vectors, node_at

# If all functions are compiled, the kernel looks at the clock about this often, and after at most this many calls.
SECONDS_PER_LOOK = 0.002
MOST_CALLS_PER_LOOK = 256
# After the time limit, further objectives are computed for this long, so that the archive can take the last sources.
GRACE_SECONDS = 0.1
# The cache of objective values has 2 to the power of this many entries.
CACHE_BITS = 15
# So many of a value's last bits are rounded away, since they depend on the order in which its terms were added.
NOISY_BITS = 8

# These are the positions in `Extensions.watch`.
_CLOCK, _CALLS_PER_LOOK, _CALLS_SINCE_LOOK, _HAS_STOPPED, _IS_OVERDUE = range(5)
_WATCH_SIZE = 5
# This odd number spreads the bits of a hash.
_HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)


class Extensions(NamedTuple):
    """What the kernel needs to compute further objectives, apply the user's operators and keep to `max_vehicles`.

    Attributes:
        objectives: The further objectives, in the order of their columns.
        operators: The user's operators.
        max_vehicles: The most vehicles that a solution may use. Without such a limit, it is the number of customers.
        cached_hashes: For each entry of the cache, the hash of an objective and a route, or of a whole solution.
        cached_values: For each entry, the objective's value. A move leaves most routes as they were, so most values
            that a bee needs are found here.
        watch: The address of the function that returns the seconds left, and the state of the watch on it.
        evaluations_left: The same array as in the `Neighbourhood`. Setting it to 0 ends the search.
    """

    objectives: ObjectiveFunctions
    operators: OperatorFunctions
    max_vehicles: int
    cached_hashes: np.ndarray
    cached_values: np.ndarray
    watch: np.ndarray
    evaluations_left: np.ndarray


class ExtensionHost:
    """The Python side of `extensions`. It compiles the user's functions, and keeps alive all that the kernel calls."""

    def __init__(
        self,
        problem: Problem,
        objectives: Sequence[str],
        operators: Sequence[str],
        evaluations_left: np.ndarray,
        deadline: float,
    ) -> None:
        self._objectives = ObjectiveTable(problem, further_among(objectives))
        self._operators = OperatorTable(problem, {name: import_operator(name) for name in operators})
        clock = _Clock(deadline, self._objectives, self._operators)
        self._clock = Callback(clock.seconds_left)
        clock.watch[_CLOCK] = self._clock.address
        self.extensions = Extensions(
            objectives=self._objectives.functions,
            operators=self._operators.functions,
            max_vehicles=int(min(problem.max_vehicles or problem.customers, problem.customers)),
            cached_hashes=np.zeros(2**CACHE_BITS, dtype=np.uint64),
            cached_values=np.zeros(2**CACHE_BITS),
            watch=clock.watch,
            evaluations_left=evaluations_left,
        )

    def raise_if_failed(self) -> None:
        """Raise the error of a user's function, or the Ctrl-C, that has stopped the kernel."""
        if error := self._clock.take_error():
            raise error
        self._objectives.raise_if_failed()
        self._operators.raise_if_failed()


class _Clock:
    """Tells the kernel how much time it has left, and after how many calls to ask again."""

    def __init__(self, deadline: float, objectives: ObjectiveTable, operators: OperatorTable) -> None:
        self.watch = np.zeros(_WATCH_SIZE, dtype=np.int64)
        self._deadline = deadline
        self._objectives = objectives
        self._operators = operators
        # A function that is called as Python may take any time, so the kernel then asks after every call.
        self._asks_every_time = objectives.calls_python or operators.calls_python
        self._last_look = time.perf_counter()

    def seconds_left(self) -> float:
        """Return the time until the deadline. The kernel gets NaN instead if this raises an exception."""
        self._objectives.raise_if_failed()
        self._operators.raise_if_failed()
        now = time.perf_counter()
        if not self._asks_every_time:
            calls = int(self.watch[_CALLS_PER_LOOK])
            is_early = now - self._last_look < SECONDS_PER_LOOK
            self.watch[_CALLS_PER_LOOK] = min(2 * calls + 1, MOST_CALLS_PER_LOOK) if is_early else calls // 2
            self._last_look = now
        return self._deadline - now


@inlined
def count_call(extensions: Extensions) -> None:
    """Count a call of an objective or an operator, and now and then end the search if its time is up."""
    watch = extensions.watch
    watch[_CALLS_SINCE_LOOK] += 1
    if watch[_CALLS_SINCE_LOOK] < watch[_CALLS_PER_LOOK]:
        return
    watch[_CALLS_SINCE_LOOK] = 0
    seconds_left = call_at(watch[_CLOCK], 0)
    # These comparisons are false for NaN.
    if not seconds_left > 0:
        watch[_HAS_STOPPED] = True
        watch[_IS_OVERDUE] = not seconds_left > -GRACE_SECONDS
        extensions.evaluations_left[0] = 0


@inlined
def has_stopped(extensions: Extensions) -> bool:
    """Return whether the time is up, a function has failed or the user has interrupted, so that no bee may go on."""
    return extensions.watch[_HAS_STOPPED] != 0


@inlined
def is_overdue(extensions: Extensions) -> bool:
    """Return whether further objectives are no longer computed, so that their latest values are meaningless."""
    return extensions.watch[_IS_OVERDUE] != 0


@inlined
def is_above_fleet(extensions: Extensions, vectors: Vectors, row: int) -> bool:
    """Return whether the solution in `row` uses more than `max_vehicles`."""
    return vectors.values[row, VEHICLES] > extensions.max_vehicles


@compiled
def evaluate_further(extensions: Extensions, vectors: Vectors, row: int, column: int) -> None:
    """Compute and store the value of the further objective in this column, for the feasible solution in `row`."""
    objective = column - FIRST_FURTHER
    join = objective_join(extensions.objectives, objective)
    nodes = vectors.nodes[row]
    total, largest, smallest = 0.0, -np.inf, np.inf
    solution_hash = np.uint64(0)
    first = signed(1)
    for route in range(vectors.values[row, VEHICLES]):
        end = node_at(vectors.route_ends[row], route)
        route_hash = _hash_of_route(objective, nodes, first, end)
        solution_hash = _mixed(solution_hash, route_hash)
        if join != WHOLE:
            value = _cached_value(extensions, route_hash, objective, nodes, first, end)
            total += value
            largest = max(largest, value)
            smallest = min(smallest, value)
        first = end + 1
    if join == WHOLE:
        value = _cached_value(extensions, solution_hash, objective, nodes, signed(1), first - 1)
    else:
        value = joined(join, total, largest, smallest)
    vectors.values[row, column] = _sort_key(value)


@inlined
def _sort_key(value: float) -> int:
    """Return a whole number that sorts like the value, so that a further objective is compared like the others.

    The bits of a float that is not negative, read as an integer, grow with the float, however tiny or huge that is.
    """
    magnitude = (np.float64(abs(value)).view(np.int64) + (1 << NOISY_BITS - 1)) >> NOISY_BITS
    return -magnitude if value < 0 else magnitude  # type: ignore[return-value]


@inlined
def further_value(key: int) -> float:
    """Return the value for which an entry in the column of a further objective stands."""
    magnitude = np.int64(abs(key) << NOISY_BITS).view(np.float64)
    return -magnitude if key < 0 else magnitude


@inlined
def _hash_of_route(objective: int, nodes: np.ndarray, first: int, end: int) -> np.uint64:
    """Return 64 bits that depend on the objective and on the customers `nodes[first:end]`, in their order."""
    bits = np.uint64(objective + 1) << np.uint64(32)
    for position in range(first, end):
        bits = _mixed(bits, np.uint64(node_at(nodes, position)))
    return bits


@inlined
def _mixed(bits: np.uint64, more_bits: np.uint64) -> np.uint64:
    product = (bits ^ more_bits) * _HASH_FACTOR
    return product ^ (product >> np.uint64(32))


@inlined
def _cached_value(
    extensions: Extensions, bits: np.uint64, objective: int, nodes: np.ndarray, first: int, end: int
) -> float:
    """Return the objective's value for `nodes[first:end]`, whose hash is `bits`. It is computed only if not cached."""
    entry = bits >> np.uint64(64 - CACHE_BITS)
    if extensions.cached_hashes[entry] != bits and not is_overdue(extensions):
        extensions.cached_hashes[entry] = bits
        extensions.cached_values[entry] = route_value(extensions.objectives, objective, nodes, first, end)
        count_call(extensions)
    return extensions.cached_values[entry]
