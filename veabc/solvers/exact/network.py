"""Times and loads in whole numbers, rounded so that whatever the checker accepts is feasible here."""

import math
from typing import NamedTuple

import numpy as np

from veabc.problem.checker import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE
from veabc.problem.problem import Problem, latest_starts
from veabc.solvers.exact.costs import FLOAT_NOISE
from veabc.solvers.kernels.scaled import DEPOT

LARGEST_RESOURCE = 10**15
# Labelling divides the day into no more levels than this.
MOST_LEVELS = 128


class Network(NamedTuple):
    """An arc's `time` includes the service before it. Times count from the depot's opening, and it closes last.

    `arcs` says which can be driven. `level_width` is the shortest time between customers, unless that is very short.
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
        return len(self.demand) - 1


def as_network(problem: Problem) -> Network:
    nodes, opening = problem.customers + 1, problem.ready[DEPOT]
    ready = np.maximum(problem.ready - opening, 0)
    time = problem.service[:, None] + problem.travel_time
    longest_route = ready.max() + time.max(axis=1).sum()
    due = _as_checked(latest_starts(problem)) - opening
    # The checker adds times as they were given, so its own error grows with the opening time.
    due = np.minimum(due + nodes * FLOAT_NOISE * abs(opening), longest_route)
    due = np.minimum(due, due[DEPOT])
    time, ready, due = _whole(due[DEPOT], time, ready, limits=due, terms=nodes)
    total = problem.demand.sum()
    demand, capacity = _whole(total, problem.demand, limits=min(_as_checked(problem.capacity), total), terms=nodes)
    arcs = (ready[:, None] + time <= due) & (demand[:, None] + demand <= capacity) & ~np.eye(nodes, dtype=bool)
    shortest = time[1:, 1:].min(where=arcs[1:, 1:], initial=due[DEPOT])
    return Network(time, ready, due, demand, int(capacity), arcs, int(max(shortest, due[DEPOT] // MOST_LEVELS + 1)))


def mirrored(network: Network) -> Network:
    """Every arc is turned round, and times count back from the depot's closing."""
    closing = network.due[DEPOT]
    windows = {"ready": closing - network.due, "due": closing - network.ready}
    return network._replace(time=network.time.T.copy(), arcs=network.arcs.T, **windows)


def _as_checked(limit: np.ndarray | float) -> np.ndarray:
    return limit + ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * np.abs(limit)


def _whole(largest: float, *amounts: np.ndarray, limits: np.ndarray | float, terms: int) -> list[np.ndarray]:
    """The amounts and then the limits, which give way by more than rounding can add to a sum of so many terms."""
    scale = 10.0 ** math.floor(math.log10(LARGEST_RESOURCE / max(1.0, largest)))
    whole = [np.rint(np.minimum(values * scale, 2 * LARGEST_RESOURCE)).astype(np.int64) for values in amounts]
    return [*whole, np.rint(limits * scale).astype(np.int64) + 2 * terms]
