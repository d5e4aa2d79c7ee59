"""Dual values, and the reduced costs of arcs and routes at those values."""

from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import inlined, kernel
from veabc.search.kernels.instructions import lowest_bit
from veabc.search.kernels.scaled import DEPOT


class DualValues(NamedTuple):
    """The integer dual values of the master problem, with all else that a reduced cost depends on.

    A route's reduced cost is the cost of its arcs, less the dual value of each customer that it visits, plus a cut's
    penalty for each pair of visits that this subset-row cut counts. The dual value of the fleet is left out, since it
    is the same for every route.

    Attributes:
        arc_costs: The cost of each arc.
        customer_duals: The dual value of each customer, and 0 for the depot.
        cut_members: For each customer, the bitset of the cuts that it is in.
        cut_memory: For each arc, the bitset of the cuts that have it in their memory.
        cut_penalties: The negated dual value of each cut, which is never below 0.
    """

    arc_costs: np.ndarray
    customer_duals: np.ndarray
    cut_members: np.ndarray
    cut_memory: np.ndarray
    cut_penalties: np.ndarray


def reduced_costs(duals: DualValues, routes: np.ndarray) -> np.ndarray:
    """Return the reduced cost of each route of a route matrix."""
    costs = np.zeros(len(routes), dtype=np.int64)
    _write_reduced_costs(duals, routes, costs)
    return costs


@kernel
def _write_reduced_costs(duals: DualValues, routes: np.ndarray, costs: np.ndarray) -> None:
    for index in range(len(routes)):
        last = DEPOT
        cost = 0
        odd_low, odd_high = 0, 0
        for node in routes[index]:
            arc_cost, odd_low, odd_high = price_arc(duals, last, node, odd_low, odd_high)
            cost = cost + arc_cost
            last = node
            if node == DEPOT:
                break
        costs[index] = cost


@inlined
def price_arc(duals: DualValues, last: int, node: int, odd_low: int, odd_high: int) -> tuple[int, int, int]:
    """Return the reduced cost of going from `last` to `node` and visiting it, and then the new set of odd cuts.

    A cut is odd if it remembers an odd number of visits to its customers, so that the next visit pays its penalty.
    """
    odd_low = odd_low & duals.cut_memory[last, node, 0]
    odd_high = odd_high & duals.cut_memory[last, node, 1]
    cuts_low, cuts_high = duals.cut_members[node, 0], duals.cut_members[node, 1]
    cost = duals.arc_costs[last, node] - duals.customer_duals[node]
    cost += total_penalty(duals, odd_low & cuts_low, odd_high & cuts_high)
    return cost, odd_low ^ cuts_low, odd_high ^ cuts_high


@inlined
def total_penalty(duals: DualValues, low: int, high: int) -> int:
    """Return the sum of the penalties of a bitset of cuts."""
    total = 0
    while low != 0:
        total += duals.cut_penalties[np.uint64(lowest_bit(low))]
        low &= low - 1
    while high != 0:
        total += duals.cut_penalties[np.uint64(64 + lowest_bit(high))]
        high &= high - 1
    return total
