"""What paths remember: `ng_sets[origin, node]` is the set of customers that a path does not forget on that arc.

A cycle is ruled out if all its arcs remember the customer that it returns to (Bulhões, Sadykov and Uchoa, 2018).
"""

from itertools import pairwise

import numpy as np

from veabc.solvers.exact.network import Network
from veabc.solvers.exact.sets import packed
from veabc.solvers.kernels.scaled import DEPOT

FIRST_NG_SIZE = 8
CYCLES_A_ROUND = 30


def first_ng_sets(network: Network) -> np.ndarray:
    """A customer is remembered among those of its nearest that a path could leave it for and return from."""
    remoteness = np.where(network.arcs & network.arcs.T, network.time + network.time.T, np.inf)
    remoteness[:, DEPOT] = np.inf
    nearest = np.argsort(remoteness, axis=1, kind="stable")[:, : FIRST_NG_SIZE - 1]
    near = np.eye(len(remoteness), dtype=np.bool_)
    rows = np.arange(len(near))[:, None]
    near[rows, nearest] |= remoteness[rows, nearest] < np.inf
    near[DEPOT] = False
    at_nodes = packed(near)
    return at_nodes[:, None] & at_nodes


def remembering_cycles(ng_sets: np.ndarray, routes: list[list[int]]) -> np.ndarray:
    """The shortest few of their cycles, in any order of the stops. The same array if they have none."""
    cycles = sorted({cycle for route in routes for cycle in _cycles(route)}, key=lambda cycle: (len(cycle), cycle))
    if not cycles:
        return ng_sets
    larger, own = ng_sets.copy(), packed(np.eye(len(ng_sets), dtype=np.bool_))
    for cycle in cycles[:CYCLES_A_ROUND]:
        larger[np.ix_(cycle, cycle)] |= own[cycle[0]]
    return larger


def has_cycle_in(ng_sets: np.ndarray, routes: np.ndarray) -> np.ndarray:
    """For each route, whether it has a cycle that is ruled out."""
    own, remembered = packed(np.eye(len(ng_sets), dtype=np.bool_)), np.zeros((len(routes), 2), dtype=np.int64)
    own[DEPOT], repeated = 0, np.zeros_like(remembered)
    for origins, nodes in pairwise(routes.T):
        remembered = (remembered | own[origins]) & ng_sets[origins, nodes]
        repeated |= remembered & own[nodes]
    return (repeated[:, 0] | repeated[:, 1]) != 0


def _cycles(route: list[int]) -> list[tuple[int, ...]]:
    """Each as a customer and the stops until its next visit."""
    places: dict[int, list[int]] = {}
    for place, customer in enumerate(route):
        places.setdefault(customer, []).append(place)
    return [tuple(route[first:second]) for own in places.values() for first, second in pairwise(own)]
