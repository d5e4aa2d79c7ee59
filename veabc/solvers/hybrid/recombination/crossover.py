"""Crossover between members of the Pareto front, which recombines on all objectives at once.

Two customers are in the same *group* if a route of either parent serves both, directly or through other customers. So
each parent serves a group with whole routes. A child takes the routes of one group from the second parent, and all
other routes from the first. It is feasible without repair, and so fills in points between its parents at little cost.
"""

from typing import Any, NamedTuple

import numpy as np

from veabc.search.kernels.compiled import inlined, kernel, signed
from veabc.search.kernels.random_stream import random_below
from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.hybrid.ruin_recreate.annealing import AnnealingState
from veabc.solvers.hybrid.ruin_recreate.controls import StepControls
from veabc.solvers.hybrid.ruin_recreate.linked_routes import copy_changes, read_nodes
from veabc.solvers.hybrid.ruin_recreate.network import NeighbourNetwork
from veabc.solvers.hybrid.ruin_recreate.schedules import reschedule_all
from veabc.solvers.hybrid.ruin_recreate.trade_off_front import TradeOffFront, offer_to_front

# The second parent is the nearest of 2**k random members, for a random k up to this. Distant parents seldom differ in
# more than one group, and then the only child would be the second parent itself.
MAX_TOURNAMENT_EXPONENT = 6

# The rows of `CrossoverBuffers.nodes`.
FIRST_PARENT, SECOND_PARENT, CHILD = range(3)


class CrossoverBuffers(NamedTuple):
    """The working memory of the crossover.

    Attributes:
        nodes: The node arrays of the two parents and of the child.
        links: A union-find forest of the customers. The root of each tree stands for a group.
        successors: For each customer, the node that follows it in the first parent.
        differs: For each root, whether the parents serve its group by different routes.
    """

    nodes: np.ndarray
    links: np.ndarray
    successors: np.ndarray
    differs: np.ndarray


def new_crossover_buffers(customers: int) -> CrossoverBuffers:
    """Allocate the working memory for `cross_members`."""
    links, successors, differs = np.zeros((3, customers + 1), dtype=np.int64)
    return CrossoverBuffers(np.zeros((3, 2 * customers), dtype=np.uint32), links, successors, differs)


@kernel
def cross_members(
    network: NeighbourNetwork, state: AnnealingState, controls: StepControls, buffers: CrossoverBuffers, steps: int
) -> None:
    """Cross random pairs of members of `state.front`, and offer it the children. Each pair and each child is a step."""
    front: Any = state.front
    while steps > 0:
        member = random_below(state.stream, front.status[0].members)
        mate = _choose_mate(front, member, state.stream)
        # The parents are copied, because a child may remove them from the front.
        first = buffers.nodes[FIRST_PARENT, : front.lengths[member]]
        second = buffers.nodes[SECOND_PARENT, : front.lengths[mate]]
        _copy_member(front, member, first)
        _copy_member(front, mate, second)
        differing_groups = _find_differing_groups(buffers, first, second)
        steps -= 1
        if differing_groups <= 1:
            continue
        for root in range(1, len(buffers.links)):
            if buffers.differs[root] and steps > 0:
                length = _append_routes(buffers, first, root, inside=False, length=signed(0))
                length = _append_routes(buffers, second, root, inside=True, length=length)
                read_nodes(network, state.candidate, buffers.nodes[CHILD, :length])
                reschedule_all(network, state.candidate, state.schedules, controls)
                offer_to_front(front, state.candidate, state.schedules)
                copy_changes(state.candidate, state.current, state.candidate)
                steps -= 1


@inlined
def _choose_mate(front: TradeOffFront, member: int, stream: np.ndarray) -> int:
    """Return the nearest of some random other members, by the sum of the differences in their objective values."""
    mate = member
    least_difference = np.inf
    for _ in range(1 << random_below(stream, MAX_TOURNAMENT_EXPONENT + 1)):
        other = random_below(stream, front.status[0].members)
        difference = 0.0
        for column in range(len(front.rates)):
            difference += front.rates[column] * abs(front.points[other, column] - front.points[member, column])
        if 0 < difference < least_difference:
            mate, least_difference = other, difference
    return mate


@inlined
def _copy_member(front: TradeOffFront, member: int, target: np.ndarray) -> None:
    for position in range(front.lengths[member]):
        target[position] = front.nodes[member, position]


@inlined
def _find_differing_groups(buffers: CrossoverBuffers, first: np.ndarray, second: np.ndarray) -> int:
    """Group the customers, mark the groups that the parents serve by different routes, and return their number."""
    for customer in range(len(buffers.links)):
        buffers.links[customer] = customer
        buffers.differs[customer] = False
    # The first parent comes last, so that its successors are the ones that remain.
    for parent in (second, first):
        for position in range(len(parent) - 1):
            buffers.successors[parent[position]] = parent[position + 1]
            if parent[position] != DEPOT and parent[position + 1] != DEPOT:
                buffers.links[_find_root(buffers, parent[position + 1])] = _find_root(buffers, parent[position])
    count = 0
    for position in range(len(second) - 1):
        if second[position] != DEPOT and buffers.successors[second[position]] != second[position + 1]:
            root = _find_root(buffers, second[position])
            count += 1 - buffers.differs[root]
            buffers.differs[root] = True
    return count


@inlined
def _find_root(buffers: CrossoverBuffers, node: int) -> int:
    """Return the customer that stands for a node's group, and halve the path to it."""
    customer = signed(node)
    while buffers.links[customer] != customer:
        buffers.links[customer] = buffers.links[buffers.links[customer]]
        customer = buffers.links[customer]
    return customer


@inlined
def _append_routes(buffers: CrossoverBuffers, parent: np.ndarray, root: int, inside: bool, length: int) -> int:
    """Append to the child a parent's routes inside a group, or those outside it, and return the child's new length."""
    is_taken = False
    for position in range(len(parent)):
        if position == 0 or parent[position - 1] == DEPOT:
            is_taken = (_find_root(buffers, parent[position]) == root) == inside
        if is_taken:
            buffers.nodes[CHILD, length] = parent[position]
            length += 1
    return length
