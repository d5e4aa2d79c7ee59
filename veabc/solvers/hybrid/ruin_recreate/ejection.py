"""Forced insertion of an unassigned customer by ejecting others, as in Nagata and Bräysy's route minimisation (2009).

The ejected customers come from one route. They are chosen to have the least total penalty for being unassigned, which
makes them the easiest to insert again.
"""

from typing import Any, NamedTuple

import numpy as np

from veabc.search.kernels.compiled import compiled, inlined
from veabc.search.kernels.random_stream import random_below
from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.ruin_recreate.linked_routes import LinkedRoutes, depot_stop, insert, node_of, remove
from veabc.solvers.hybrid.ruin_recreate.network import NeighbourNetwork

# The most branches that one search of a route visits. This bounds the work on long routes with wide time windows.
MAX_BRANCHES = 2000

# A branch of the search is a route in which each customer before `next` has been either kept or ejected.
BRANCH = np.dtype(
    [
        ("last", np.uint32),  # The last node that is served so far
        ("next", np.uint32),  # The first stop that is still undecided
        ("after", np.uint32),  # The stop that the new customer follows, or 0 until it is inserted
        ("departure", np.int64),  # The time of leaving `last`
        ("load", np.int64),  # The whole route's load, with the new customer and without the ejected ones
        ("penalty", np.float64),  # The total penalty of the ejected customers
        ("ejections", np.int64),  # Their number
        ("last_ejected", np.uint32),
    ],
    align=True,
)


class EjectionBuffers(NamedTuple):
    """The working memory of the depth-first search for customers to eject.

    Attributes:
        stack: The BRANCH records that are still to be visited.
        ejected: The customers that the current branch ejects, from index 1.
        best: One BRANCH record, the feasible one with the least penalty so far.
        best_ejected: The customers that `best` ejects, from index 0.
    """

    stack: np.ndarray
    ejected: np.ndarray
    best: np.ndarray
    best_ejected: np.ndarray


def new_ejection_buffers(customers: int) -> EjectionBuffers:
    """Allocate the working memory for `insert_with_ejections`."""
    ejected, best_ejected = np.zeros((2, constants.MAX_EJECTED + 1), dtype=np.uint32)
    return EjectionBuffers(np.zeros(2 * customers + 8, dtype=BRANCH), ejected, np.zeros(1, dtype=BRANCH), best_ejected)


class ForcedInsertion(NamedTuple):
    """A customer to insert, the most customers that may be ejected for it, and the penalty for ejecting each."""

    customer: int
    max_ejected: int
    penalties: np.ndarray


@compiled
def insert_with_ejections(
    network: NeighbourNetwork,
    solution: LinkedRoutes,
    penalties: np.ndarray,
    buffers: EjectionBuffers,
    stream: np.ndarray,
) -> int:
    """Force a random unassigned customer into a route, whatever the distance, and return that customer.

    The solution is left as it is if no route can take the customer even with ejections.
    """
    totals, best = solution.totals[0], buffers.best[0]
    index = random_below(stream, totals.unassigned)
    first_route = random_below(stream, totals.slots)
    customer = solution.unassigned[index]
    best.penalty = np.inf
    # A low penalty found with one ejection prunes the search with more.
    for max_ejected in (1, constants.MAX_EJECTED):
        for offset in range(totals.slots):
            route = (first_route + offset) % totals.slots
            _search_route(network, solution, route, ForcedInsertion(customer, max_ejected, penalties), buffers)
    if best.penalty < np.inf:
        totals.unassigned -= 1
        solution.unassigned[index] = solution.unassigned[totals.unassigned]
        insert(network, solution, customer, best.after)
        for position in range(best.ejections):
            remove(network, solution, buffers.best_ejected[position], 1)
        # The route may have been late before the removals, but the search has shown that it is on time after them.
        totals.is_late = 0
    return customer


@inlined
def _search_route(
    network: NeighbourNetwork, solution: LinkedRoutes, route: int, forced: ForcedInsertion, buffers: EjectionBuffers
) -> None:
    """Update `buffers.best` if this route can take the customer at a lower penalty."""
    best, root = buffers.best[0], buffers.stack[0]
    new_node = network.nodes[forced.customer]
    root.last = DEPOT
    root.next = solution.stops[depot_stop(solution, route)].next
    root.after = 0
    root.departure = 0
    root.load = solution.routes[route].load + new_node.demand
    root.penalty = 0.0
    root.ejections = 0
    height = 1
    for _ in range(MAX_BRANCHES):
        if not height:
            return
        height -= 1
        branch = buffers.stack[height]
        buffers.ejected[branch.ejections] = branch.last_ejected
        if branch.penalty >= best.penalty:
            continue
        if _is_feasible(network, solution, branch):
            buffers.best[0] = branch
            for position in range(branch.ejections):
                buffers.best_ejected[position] = buffers.ejected[position + 1]
        elif _can_become_feasible(branch, forced, new_node.due):
            height = _expand(network, solution, forced, buffers.stack, height)


@inlined
def _is_feasible(network: NeighbourNetwork, solution: LinkedRoutes, branch: Any) -> bool:
    """Return whether the branch serves the new customer, and is feasible if it keeps all its undecided stops."""
    following = node_of(solution, branch.next)
    stop, node = solution.stops[branch.next], network.nodes[following]
    start = max(branch.departure + network.time[branch.last, following], node.ready)
    return branch.after != 0 and branch.load <= network.capacity and start <= stop.latest


@inlined
def _can_become_feasible(branch: Any, forced: ForcedInsertion, due: int) -> bool:
    """Return whether the new customer can still be reached by `due` or, once inserted, another may be ejected."""
    return branch.ejections < forced.max_ejected if branch.after else branch.departure <= due


@inlined
def _expand(
    network: NeighbourNetwork, solution: LinkedRoutes, forced: ForcedInsertion, stack: np.ndarray, height: int
) -> int:
    """Replace the branch at `stack[height]` by up to three children, and return the new height of the stack."""
    # The parent moves to where only its last child can overwrite it.
    stack[height + 2] = stack[height]
    parent = stack[height + 2]
    new_node = network.nodes[forced.customer]
    stop, following = solution.stops[parent.next], node_of(solution, parent.next)
    node = network.nodes[following]

    # The first child keeps the next stop. It is pruned if the ejections so far were needless, which they were if they
    # have saved no time by now and the load fits without them.
    start = max(parent.departure + network.time[parent.last, following], node.ready)
    load_fits = solution.routes[stop.route].load + new_node.demand <= network.capacity
    is_needless = not parent.after and parent.ejections > 0 and load_fits and start + node.service >= stop.departure
    if following != DEPOT and start <= node.due and not is_needless:
        child = stack[height]
        child.last = following
        child.next = stop.next
        child.departure = start + node.service
        height += 1

    # The second child ejects the next stop.
    if following != DEPOT and parent.ejections < forced.max_ejected:
        stack[height] = parent
        child = stack[height]
        child.next = stop.next
        child.last_ejected = following
        child.ejections += 1
        child.load -= node.demand
        child.penalty += forced.penalties[following]
        height += 1

    # The third child serves the new customer before the next stop.
    start = max(parent.departure + network.time_to[forced.customer, parent.last], new_node.ready)
    if not parent.after and start <= new_node.due:
        stack[height] = parent
        child = stack[height]
        child.after = depot_stop(solution, stop.route) if child.last == DEPOT else child.last
        child.last = forced.customer
        child.departure = start + new_node.service
        height += 1
    return height
