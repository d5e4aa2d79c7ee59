"""The problem's times and loads as integers, rounded so that whatever the checker accepts is feasible here too."""

import math
from typing import NamedTuple

import numpy as np

from veabc.problem.checker import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE
from veabc.problem.problem import Problem, latest_starts
from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.exact.model.costs import FLOAT_NOISE

# Times and loads are scaled so that the planning horizon and the total demand are at most this.
MAX_RESOURCE = 10**15
# Labelling divides the planning horizon into at most this many intervals, which are called levels.
MAX_LEVELS = 128


class IntegerNetwork(NamedTuple):
    """The depot, the customers and the arcs between them. Times count from the depot's opening.

    Attributes:
        time: For each arc, the service time at its origin plus the travel time.
        ready: The earliest start of service at each node.
        due: The latest start of service at each node. None is later than the depot's.
        demand: The demand of each node.
        capacity: The capacity of a vehicle.
        arcs: For each arc, whether the time windows and the capacity allow it.
        level_width: The length of a level. It is the shortest time between two customers, unless that would make
            more than MAX_LEVELS levels.
    """

    time: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    demand: np.ndarray
    capacity: int
    arcs: np.ndarray
    level_width: int

    @property
    def customers(self) -> int:
        """The number of customers."""
        return len(self.demand) - 1


def as_network(problem: Problem) -> IntegerNetwork:
    """Return the problem's network in integers."""
    nodes = problem.customers + 1
    opening = problem.ready[DEPOT]
    ready = np.maximum(problem.ready - opening, 0)
    time = problem.service[:, None] + problem.travel_time
    longest_route = ready.max() + time.max(axis=1).sum()
    due = _with_checker_tolerance(latest_starts(problem)) - opening
    # The checker adds times as they were given, so its rounding error grows with the opening time.
    due = np.minimum(due + nodes * FLOAT_NOISE * abs(opening), longest_route)
    due = np.minimum(due, due[DEPOT])
    time, ready, due = _as_integers(due[DEPOT], time, ready, limits=due, summands=nodes)

    total_demand = problem.demand.sum()
    max_load = min(_with_checker_tolerance(problem.capacity), total_demand)
    demand, capacity = _as_integers(total_demand, problem.demand, limits=max_load, summands=nodes)

    arcs = (ready[:, None] + time <= due) & (demand[:, None] + demand <= capacity) & ~np.eye(nodes, dtype=bool)
    shortest_time = time[1:, 1:].min(where=arcs[1:, 1:], initial=due[DEPOT])
    level_width = int(max(shortest_time, due[DEPOT] // MAX_LEVELS + 1))
    return IntegerNetwork(time, ready, due, demand, int(capacity), arcs, level_width)


def reversed_network(network: IntegerNetwork) -> IntegerNetwork:
    """Return the network for backward labelling: arcs are reversed, and times count back from the depot's closing."""
    closing = network.due[DEPOT]
    return network._replace(
        time=network.time.T.copy(), arcs=network.arcs.T, ready=closing - network.due, due=closing - network.ready
    )


def _with_checker_tolerance(limit: np.ndarray | float) -> np.ndarray:
    return limit + ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * np.abs(limit)


def _as_integers(largest: float, *amounts: np.ndarray, limits: np.ndarray | float, summands: int) -> list[np.ndarray]:
    """Return the amounts and then the limits, scaled by the power of ten that brings `largest` nearest MAX_RESOURCE.

    The limits are relaxed by more than rounding can add to a sum of `summands` amounts.
    """
    scale = 10.0 ** math.floor(math.log10(MAX_RESOURCE / max(1.0, largest)))
    rounded = [np.rint(np.minimum(values * scale, 2 * MAX_RESOURCE)).astype(np.int64) for values in amounts]
    return [*rounded, np.rint(limits * scale).astype(np.int64) + 2 * summands]
