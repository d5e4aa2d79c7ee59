"""A problem in its own units, as floats, for kernels that must agree with the checker and with users' functions.

Passing a tuple of many arrays from Python to a kernel takes longer than evaluating a solution. So a kernel gets one
address, and finds the arrays from there.
"""

import math
from typing import NamedTuple

import numpy as np

from veabc.errors import InputError
from veabc.problem.problem import OPENING, Problem
from veabc.search.kernels.addresses import address_of, array_at
from veabc.search.kernels.compiled import inlined

# These are the positions in the table that `PinnedProblem.address` points to. All but the first hold addresses.
_NODES, _NUMBERS, _DISTANCE, _TRAVEL_TIME, _DEMAND, _READY, _DUE, _SERVICE, _COORDINATES = range(9)
_NUMBER_COUNT = 6


class ProblemArrays(NamedTuple):
    """The fields of a `Problem`, as a kernel sees them.

    A limit that the problem does not have is infinite, and `coordinates` has no rows if the problem has none.
    """

    distance: np.ndarray
    travel_time: np.ndarray
    demand: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    coordinates: np.ndarray
    capacity: float
    max_duration: float
    max_lateness: float
    max_vehicles: float
    fleet: float
    leaves_at_opening: bool


class PinnedProblem:
    """Keeps a problem's arrays in memory. While it lives, a kernel can read them with `problem_at(address)`."""

    def __init__(self, problem: Problem) -> None:
        nodes = len(problem.demand)
        limits = [problem.capacity, problem.max_duration, problem.max_lateness, problem.max_vehicles, problem.fleet]
        numbers = [*(math.inf if limit is None else limit for limit in limits), problem.departure == OPENING]
        self._arrays = [np.array(numbers, dtype=float)]
        shapes = dict.fromkeys(["distance", "travel_time"], (nodes, nodes))
        other_shapes = dict.fromkeys(["demand", "ready", "due", "service"], (nodes,))
        for name, shape in [*shapes.items(), *other_shapes.items(), ("coordinates", (nodes, 2))]:
            if (given := getattr(problem, name)) is not None or name != "coordinates":
                if np.shape(given) != shape:
                    raise InputError(f"problem.{name} must have the shape {shape}, not {np.shape(given)}")
                self._arrays.append(np.ascontiguousarray(given, dtype=float))
        self._table = np.zeros(_COORDINATES + 1, dtype=np.int64)
        self._table[: 1 + len(self._arrays)] = [nodes, *map(address_of, self._arrays)]
        self.address = address_of(self._table)

    def __reduce__(self) -> str:
        raise TypeError("a PinnedProblem holds addresses, so it cannot be copied or pickled")


@inlined
def problem_at(address: int) -> ProblemArrays:
    """Return the problem of the `PinnedProblem` with this address."""
    table = array_at(address, (_COORDINATES + 1,), np.int64)
    nodes = table[_NODES]
    numbers = array_at(table[_NUMBERS], (_NUMBER_COUNT,), np.float64)
    return ProblemArrays(
        distance=array_at(table[_DISTANCE], (nodes, nodes), np.float64),
        travel_time=array_at(table[_TRAVEL_TIME], (nodes, nodes), np.float64),
        demand=array_at(table[_DEMAND], (nodes,), np.float64),
        ready=array_at(table[_READY], (nodes,), np.float64),
        due=array_at(table[_DUE], (nodes,), np.float64),
        service=array_at(table[_SERVICE], (nodes,), np.float64),
        coordinates=array_at(table[_COORDINATES], (nodes if table[_COORDINATES] else 0, 2), np.float64),
        capacity=numbers[0],
        max_duration=numbers[1],
        max_lateness=numbers[2],
        max_vehicles=numbers[3],
        fleet=numbers[4],
        leaves_at_opening=numbers[5] != 0,
    )
