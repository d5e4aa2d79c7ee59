"""The ng-route relaxation, in which a path may return to a customer once it has forgotten the last visit there.

The ng-sets belong to arcs: `ng_sets[origin, node]` is the bitset of the customers that a path does not forget on that
arc. A cycle is forbidden if all its arcs remember the customer that it returns to (Bulhões, Sadykov and Uchoa, 2018).
"""

from itertools import pairwise

import numpy as np

from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.exact.model.bitsets import pack_bits, singleton_sets
from veabc.solvers.exact.model.network import IntegerNetwork

INITIAL_NG_SIZE = 8
MAX_CYCLES_PER_ROUND = 30


def initial_ng_sets(network: IntegerNetwork) -> np.ndarray:
    """Return ng-sets in which an arc remembers the customers that are in the neighbourhoods of both its ends.

    A customer's neighbourhood is itself and the nearest customers that have arcs both from it and back to it.
    """
    round_trip = np.where(network.arcs & network.arcs.T, network.time + network.time.T, np.inf)
    round_trip[:, DEPOT] = np.inf
    nearest = np.argsort(round_trip, axis=1, kind="stable")[:, : INITIAL_NG_SIZE - 1]
    is_neighbour = np.eye(len(round_trip), dtype=np.bool_)
    rows = np.arange(len(is_neighbour))[:, None]
    is_neighbour[rows, nearest] |= round_trip[rows, nearest] < np.inf
    is_neighbour[DEPOT] = False
    neighbourhoods = pack_bits(is_neighbour)
    return neighbourhoods[:, None] & neighbourhoods


def forbid_cycles(ng_sets: np.ndarray, routes: list[list[int]]) -> np.ndarray:
    """Return larger ng-sets that forbid the routes' shortest cycles, in any order of their stops.

    If the routes have no cycle, return `ng_sets` itself.
    """
    cycles = sorted({cycle for route in routes for cycle in _cycles(route)}, key=lambda cycle: (len(cycle), cycle))
    if not cycles:
        return ng_sets
    larger = ng_sets.copy()
    singletons = singleton_sets(len(ng_sets))
    for cycle in cycles[:MAX_CYCLES_PER_ROUND]:
        larger[np.ix_(cycle, cycle)] |= singletons[cycle[0]]
    return larger


def has_forbidden_cycle(ng_sets: np.ndarray, routes: np.ndarray) -> np.ndarray:
    """Return, for each route of a route matrix, whether it has a cycle that the ng-sets forbid."""
    singletons = singleton_sets(len(ng_sets))
    singletons[DEPOT] = 0
    remembered = np.zeros((len(routes), 2), dtype=np.int64)
    repeated = np.zeros_like(remembered)
    for origins, nodes in pairwise(routes.T):
        remembered = (remembered | singletons[origins]) & ng_sets[origins, nodes]
        repeated |= remembered & singletons[nodes]
    return (repeated[:, 0] | repeated[:, 1]) != 0


def _cycles(route: list[int]) -> list[tuple[int, ...]]:
    """Return each cycle of a route, as a customer followed by the stops before the next visit to it."""
    visits: dict[int, list[int]] = {}
    for position, customer in enumerate(route):
        visits.setdefault(customer, []).append(position)
    return [tuple(route[first:second]) for positions in visits.values() for first, second in pairwise(positions)]
