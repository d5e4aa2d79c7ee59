"""The problem in whole numbers, rounded so that whatever the checker accepts is feasible here and costs no more."""

import math
from typing import NamedTuple

import numpy as np

from veabc.problem.checker import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE
from veabc.problem.problem import Problem, latest_starts
from veabc.solvers.kernels.scaled import DEPOT

# The longest arc costs about this, which leaves duals a fine grain and their sums room in 64 bits.
LONGEST_ARC = 2**36
LARGEST_RESOURCE = 10**15
MOST_DECIMALS = 6
_FLOAT_NOISE = 1e-14


class Network(NamedTuple):
    """An arc's `time` includes the service before it. Times count from the depot's opening, and it closes last.

    A cost is a distance times `cost_scale`, and every cost is a multiple of `grain`. `arcs` says which can be driven.
    """

    cost: np.ndarray
    time: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    demand: np.ndarray
    capacity: int
    arcs: np.ndarray
    cost_scale: float
    grain: int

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
    due = np.minimum(due + nodes * _FLOAT_NOISE * abs(opening), longest_route)
    due = np.minimum(due, due[DEPOT])
    time, ready, due = _whole(due[DEPOT], time, ready, limits=due, terms=nodes)
    total = problem.demand.sum()
    demand, capacity = _whole(total, problem.demand, limits=min(_as_checked(problem.capacity), total), terms=nodes)
    arcs = (ready[:, None] + time <= due) & (demand[:, None] + demand <= capacity) & ~np.eye(nodes, dtype=bool)
    cost, cost_scale, grain = _costs(np.where(arcs, problem.distance, 0))
    return Network(cost, time, ready, due, demand, int(capacity), arcs, cost_scale, grain)


def _as_checked(limit: np.ndarray | float) -> np.ndarray:
    return limit + ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * np.abs(limit)


def _whole(largest: float, *amounts: np.ndarray, limits: np.ndarray | float, terms: int) -> list[np.ndarray]:
    """The amounts and then the limits, which give way by more than rounding can add to a sum of so many terms."""
    scale = 10.0 ** math.floor(math.log10(LARGEST_RESOURCE / max(1.0, largest)))
    whole = [np.rint(np.minimum(values * scale, 2 * LARGEST_RESOURCE)).astype(np.int64) for values in amounts]
    return [*whole, np.rint(limits * scale).astype(np.int64) + 2 * terms]


def _costs(distance: np.ndarray) -> tuple[np.ndarray, float, int]:
    """Exact where the distances have few decimals, and otherwise rounded down."""
    for decimals in range(MOST_DECIMALS + 1):
        whole = np.rint(scaled := distance * 10**decimals)
        if whole.max() <= LONGEST_ARC and (np.abs(scaled - whole) <= _FLOAT_NOISE * scaled).all():
            grain = LONGEST_ARC // max(1, int(whole.max()))
            return whole.astype(np.int64) * grain, 10.0**decimals * grain, grain
    scale = 2.0 ** math.floor(math.log2(LONGEST_ARC / distance.max()))
    return np.floor(distance * scale).astype(np.int64), scale, 1
