"""Makes room for an absent customer by ejecting others, as in Nagata and Bräysy's route minimisation (2009).

Those ejected are the few of one route with the least penalty for absence, so they are the easiest to place again.
"""

from typing import Any, NamedTuple

import numpy as np

from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.search.network import Network
from veabc.solvers.hybrid.search.routes import Routes, depot_stop, insert, node_of, remove
from veabc.solvers.kernels.compiled import compiled, inlined
from veabc.solvers.kernels.random_stream import random_below
from veabc.solvers.kernels.scaled import DEPOT

# Bounds the work on long routes with wide windows.
MOST_BRANCHES = 2000

# A route that is decided up to `next`. `after` is the stop that the new customer follows, or 0 until it is placed.
BRANCH = np.dtype(
    [
        ("last", np.uint32),
        ("next", np.uint32),
        ("after", np.uint32),
        ("departure", np.int64),
        ("load", np.int64),
        ("penalty", np.float64),
        ("count", np.int64),
        ("newest", np.uint32),  # The last customer ejected
    ],
    align=True,
)


class Ejection(NamedTuple):
    """Room for a depth-first search. `best[0]` is the cheapest complete branch, and `chosen` whom it ejects."""

    stack: np.ndarray
    path: np.ndarray
    best: np.ndarray
    chosen: np.ndarray


def new_ejection(customers: int) -> Ejection:
    path, chosen = np.zeros((2, constants.MOST_EJECTED + 1), dtype=np.uint32)
    return Ejection(np.zeros(2 * customers + 8, dtype=BRANCH), path, np.zeros(1, dtype=BRANCH), chosen)


class Question(NamedTuple):
    """Where can this customer go, if at most so many others make way?"""

    customer: int
    most_ejected: int
    penalties: np.ndarray


@compiled
def force_in(network: Network, solution: Routes, penalties: np.ndarray, room: Ejection, stream: np.ndarray) -> int:
    """Insert an absent customer, whatever the distance, if any route can be made to take it. Returns that customer."""
    totals, best = solution.totals[0], room.best[0]
    index, first_route = random_below(stream, totals.absent), random_below(stream, totals.slots)
    customer, best.penalty = solution.absent[index], np.inf
    # A cheap answer with one ejected prunes the search for one with more.
    for most_ejected in (1, constants.MOST_EJECTED):
        for offset in range(totals.slots):
            route = (first_route + offset) % totals.slots
            _search_route(network, solution, route, Question(customer, most_ejected, penalties), room)
    if best.penalty < np.inf:
        totals.absent -= 1
        solution.absent[index] = solution.absent[totals.absent]
        insert(network, solution, customer, best.after)
        for place in range(best.count):
            remove(network, solution, room.chosen[place], 1)
        # The route was late in between, and the search has shown that it no longer is.
        totals.is_late = 0
    return customer


@inlined
def _search_route(network: Network, solution: Routes, route: int, question: Question, room: Ejection) -> None:
    best, root, new = room.best[0], room.stack[0], network.nodes[question.customer]
    root.last, root.next, root.after, root.departure = DEPOT, solution.stops[depot_stop(solution, route)].next, 0, 0
    root.load, root.penalty, root.count = solution.routes[route].load + new.demand, 0.0, 0
    height = 1
    for _ in range(MOST_BRANCHES):
        if not height:
            return
        height -= 1
        branch = room.stack[height]
        room.path[branch.count] = branch.newest
        if branch.penalty >= best.penalty:
            continue
        if _is_complete(network, solution, branch):
            room.best[0] = branch
            for place in range(branch.count):
                room.chosen[place] = room.path[place + 1]
        elif branch.count < question.most_ejected if branch.after else branch.departure <= new.due:
            height = _extend(network, solution, question, room.stack, height)


@inlined
def _is_complete(network: Network, solution: Routes, branch: Any) -> bool:
    following = node_of(solution, branch.next)
    stop, node = solution.stops[branch.next], network.nodes[following]
    start = max(branch.departure + network.time[branch.last, following], node.ready)
    return branch.after != 0 and branch.load <= network.capacity and start <= stop.latest


@inlined
def _extend(network: Network, solution: Routes, question: Question, stack: np.ndarray, height: int) -> int:
    """Replace the branch at this height: keep its next stop, eject it, or serve the new customer first."""
    stack[height + 2] = stack[height]
    parent, new = stack[height + 2], network.nodes[question.customer]
    stop, following = solution.stops[parent.next], node_of(solution, parent.next)
    node = network.nodes[following]
    start = max(parent.departure + network.time[parent.last, following], node.ready)
    # Unless the load needs it, an ejection that has saved no time by now was of no use.
    load_fits = solution.routes[stop.route].load + new.demand <= network.capacity
    is_wasted = not parent.after and parent.count > 0 and load_fits and start + node.service >= stop.departure
    if following != DEPOT and start <= node.due and not is_wasted:
        child = stack[height]
        child.last, child.next, child.departure = following, stop.next, start + node.service
        height += 1
    if following != DEPOT and parent.count < question.most_ejected:
        stack[height] = parent
        child = stack[height]
        child.next, child.newest, child.count = stop.next, following, child.count + 1
        child.load, child.penalty = child.load - node.demand, child.penalty + question.penalties[following]
        height += 1
    start = max(parent.departure + network.time_to[question.customer, parent.last], new.ready)
    if not parent.after and start <= new.due:
        stack[height] = parent
        child = stack[height]
        child.after = depot_stop(solution, stop.route) if child.last == DEPOT else child.last
        child.last, child.departure = question.customer, start + new.service
        height += 1
    return height
