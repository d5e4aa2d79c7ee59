"""Recombination on all objectives: where two members of the front serve the same customers by other routes, one takes
the other's. Values add up by route, so that fills in the points between them for almost nothing.
"""

from typing import Any, NamedTuple

import numpy as np

from veabc.solvers.hybrid.search.annealing import State
from veabc.solvers.hybrid.search.front import WIDTH, Front, offer
from veabc.solvers.hybrid.search.network import Network
from veabc.solvers.hybrid.search.routes import copy_changes, read_tour
from veabc.solvers.hybrid.search.schedules import follow_all
from veabc.solvers.hybrid.search.terms import Terms
from veabc.solvers.kernels.compiled import inlined, kernel, signed
from veabc.solvers.kernels.random_stream import random_below
from veabc.solvers.kernels.scaled import DEPOT

# A mate is the nearest of up to 2 to this power random members. Far ones seldom have more than one group that differs.
MOST_DOUBLINGS = 6


class Crossing(NamedTuple):
    """Room for two parents and a child. Customers whom the routes of either link are a group, led by one of them."""

    tours: np.ndarray
    leaders: np.ndarray
    following: np.ndarray
    differs: np.ndarray


def new_crossing(customers: int) -> Crossing:
    leaders, following, differs = np.zeros((3, customers + 1), dtype=np.int64)
    return Crossing(np.zeros((3, 2 * customers), dtype=np.uint32), leaders, following, differs)


@kernel
def cross(network: Network, state: State, terms: Terms, room: Crossing, steps: int) -> None:
    """A pair of parents, or a child, counts as a step."""
    front: Any = state.front
    while steps > 0:
        member = random_below(state.stream, front.tally[0].members)
        one = room.tours[0, : _copy(front, member, room.tours[0])]
        other = room.tours[1, : _copy(front, _mate(front, member, state.stream), room.tours[1])]
        groups = _find_groups(room, one, other)
        steps -= 1
        for leader in range(1, len(room.leaders) if groups > 1 else 0):
            if room.differs[leader] and steps > 0:
                length = _add_routes(room, one, leader, inside=False, length=signed(0))
                length = _add_routes(room, other, leader, inside=True, length=length)
                read_tour(network, state.trial, room.tours[2, :length])
                follow_all(network, state.trial, state.schedules, terms)
                offer(front, state.trial, state.schedules)
                copy_changes(state.trial, state.current, state.trial)
                steps -= 1


@inlined
def _mate(front: Front, member: int, stream: np.ndarray) -> int:
    mate, least = member, 2**62
    for _ in range(1 << random_below(stream, MOST_DOUBLINGS + 1)):
        other, apart = random_below(stream, front.tally[0].members), 0
        for column in range(WIDTH):
            apart += abs(front.points[other, column] - front.points[member, column])
        if 0 < apart < least:
            mate, least = other, apart
    return mate


@inlined
def _copy(front: Front, member: int, tour: np.ndarray) -> int:
    """A child may put its parent off the front. Returns the length."""
    for place in range(front.lengths[member]):
        tour[place] = front.tours[member, place]
    return front.lengths[member]


@inlined
def _find_groups(room: Crossing, one: np.ndarray, other: np.ndarray) -> int:
    """Marks the leaders of the groups in which the two differ, and counts them."""
    for customer in range(len(room.leaders)):
        room.leaders[customer], room.differs[customer] = customer, False
    for tour in (other, one):
        for place in range(len(tour) - 1):
            room.following[tour[place]] = tour[place + 1]
            if tour[place] != DEPOT and tour[place + 1] != DEPOT:
                room.leaders[_leader(room, tour[place + 1])] = _leader(room, tour[place])
    groups = 0
    for place in range(len(other) - 1):
        if other[place] != DEPOT and room.following[other[place]] != other[place + 1]:
            leader = _leader(room, other[place])
            groups, room.differs[leader] = groups + 1 - room.differs[leader], True
    return groups


@inlined
def _leader(room: Crossing, member: int) -> int:
    customer = signed(member)
    while room.leaders[customer] != customer:
        room.leaders[customer] = room.leaders[room.leaders[customer]]
        customer = room.leaders[customer]
    return customer


@inlined
def _add_routes(room: Crossing, parent: np.ndarray, leader: int, inside: bool, length: int) -> int:
    """To the child, those inside the group or those outside it. Returns its new length."""
    is_taken = False
    for place in range(len(parent)):
        if place == 0 or parent[place - 1] == DEPOT:
            is_taken = (_leader(room, parent[place]) == leader) == inside
        if is_taken:
            room.tours[2, length] = parent[place]
            length += 1
    return length
