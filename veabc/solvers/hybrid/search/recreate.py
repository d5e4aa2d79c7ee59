"""Greedy reinsertion with blinks, after Christiaens and Vanden Berghe (2020)."""

from typing import NamedTuple

import numpy as np

from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.search.network import Network
from veabc.solvers.hybrid.search.routes import UNROUTED, Routes, depot_stop, empty_route, insert, node_of
from veabc.solvers.hybrid.search.schedules import Place, Schedules, follow_route, most_saved_on, price_alone, price_at
from veabc.solvers.hybrid.search.terms import Terms
from veabc.solvers.kernels.compiled import inlined, unsigned
from veabc.solvers.kernels.random_stream import random_below, shuffle
from veabc.solvers.kernels.scaled import DEPOT

NOWHERE = 0
ANY_PRICE = 2**60

# A price, and the stop after which a customer can go at that price.
Offer = tuple[int, int]


def order_keys(network: Network) -> np.ndarray:
    """A row of sort keys for each order in which customers return, listed as often as it is to be used."""
    nodes, away = network.nodes, network.distance[DEPOT]
    at_random, heaviest, narrowest = 0 * away, -nodes["demand"], nodes["due"] - nodes["ready"]
    return np.array([*[at_random] * 4, *[heaviest, -away, narrowest] * 2, away, nodes["ready"], -nodes["due"]])


@inlined
def order_absent(solution: Routes, keys: np.ndarray, stream: np.ndarray) -> None:
    absent, count = solution.absent, solution.totals[0].absent
    shuffle(stream, absent, count)
    key = keys[random_below(stream, len(keys))]
    for index in range(1, count):
        customer, place = absent[index], index
        while place and key[absent[place - 1]] > key[customer]:
            absent[place] = absent[place - 1]
            place -= 1
        absent[place] = customer


class Insertion(NamedTuple):
    """One customer's search for a place."""

    network: Network
    solution: Routes
    schedules: Schedules | None
    customer: int
    terms: Terms
    stream: np.ndarray


@inlined
def reinsert(insertion: Insertion, dearest: int) -> bool:
    """Put a customer in the cheapest place that adds less than `dearest`, penalty included, if there is one.

    The places tried are the gaps of this step, those beside its neighbours, and the ends of a few routes.
    """
    network, solution, schedules, customer, terms, stream = insertion
    stops, totals = solution.stops, solution.totals[0]
    alone = network.distance[DEPOT, customer] + network.distance[customer, DEPOT]
    alone += price_alone(network, schedules, terms, customer)
    may_open = totals.vehicles < terms.fleet and alone < dearest
    best = (alone if may_open else dearest), unsigned(NOWHERE)
    for index in range(totals.gaps):
        best = _try_after(insertion, solution.gaps[index], best)
    best = _try_neighbours(insertion, best)
    route = random_below(stream, totals.slots)
    for _ in range(min(totals.slots, constants.ROUTE_ENDS_TRIED)):
        route = route + 1 if route + 1 < totals.slots else 0
        depot = depot_stop(solution, route)
        best = _try_after(insertion, stops[depot].previous, _try_after(insertion, depot, best))
    best = _try_waits(insertion, schedules, route, best)
    if best[1] == NOWHERE and not may_open:
        return False
    insert(network, solution, customer, empty_route(network, solution) if best[1] == NOWHERE else best[1])
    follow_route(network, solution, schedules, terms, stops[customer].route)
    return True


@inlined
def _try_waits(insertion: Insertion, schedules: Schedules | None, route: int, best: Offer) -> Offer:
    """A long wait has time for a customer who is no neighbour."""
    if schedules is not None:
        slots = insertion.solution.totals[0].slots
        for _ in range(min(slots, constants.WAITS_TRIED) if insertion.terms.waiting_weight else 0):
            route = route + 1 if route + 1 < slots else 0
            if schedules.routes[route].waiting:
                best = _try_after(insertion, unsigned(schedules.routes[route].idlest), best)
    return best


@inlined
def _could_win(insertion: Insertion, distance: int, after: int, best: Offer) -> bool:
    route = insertion.solution.stops[after].route
    return distance < best[0] + most_saved_on(insertion.schedules, insertion.terms, route)


@inlined
def _try_neighbours(insertion: Insertion, best: Offer) -> Offer:
    """The lists hold one of the two new arcs, which saves half the visits to the matrices."""
    network, stops, customer = insertion.network, insertion.solution.stops, insertion.customer
    for before in network.predecessors[customer]:
        if before.customer == DEPOT:
            break
        stop = stops[before.customer]
        price = before.distance + network.distance[customer, stop.next_node] - stop.arc
        if _could_win(insertion, price, before.customer, best):
            legs = before.time, network.time[customer, stop.next_node]
            best = _if_allowed(insertion, (price, before.customer), legs, best)
    for behind in network.successors[customer]:
        if behind.customer == DEPOT:
            break
        after = stops[behind.customer].previous
        node = node_of(insertion.solution, after)
        price = network.distance_to[customer, node] + behind.distance - stops[after].arc
        if _could_win(insertion, price, after, best) and stops[behind.customer].arc != UNROUTED:
            best = _if_allowed(insertion, (price, after), (network.time_to[customer, node], behind.time), best)
    return best


@inlined
def _try_after(insertion: Insertion, after: int, best: Offer) -> Offer:
    network, customer = insertion.network, insertion.customer
    stop, node = insertion.solution.stops[after], node_of(insertion.solution, after)
    price = network.distance_to[customer, node] + network.distance[customer, stop.next_node] - stop.arc
    if not _could_win(insertion, price, after, best):
        return best
    legs = network.time_to[customer, node], network.time[customer, stop.next_node]
    return _if_allowed(insertion, (price, after), legs, best)


@inlined
def _if_allowed(insertion: Insertion, offer: Offer, legs: tuple[int, int], best: Offer) -> Offer:
    """The better of `best` and an offer whose price is so far its distance alone. `legs` are its two travel times."""
    network, solution = insertion.network, insertion.solution
    stop, node = solution.stops[offer[1]], network.nodes[insertion.customer]
    start = max(stop.departure + legs[0], node.ready)
    slack = (node.due - start) | (solution.stops[stop.next].latest - start - node.service - legs[1])
    overload = min(node.demand, max(0, solution.routes[stop.route].load + node.demand - network.capacity))
    penalty = insertion.terms.load_penalty * overload
    # One branch, where there would be three that are hard to predict.
    if (slack < 0) | (penalty >= best[0] - offer[0] + most_saved_on(insertion.schedules, insertion.terms, stop.route)):
        return best
    place = Place(insertion.customer, offer[1], legs[0], legs[1])
    penalty += price_at(network, solution, insertion.schedules, insertion.terms, place)
    if penalty >= best[0] - offer[0]:
        return best
    if random_below(insertion.stream, 1000) < constants.BLINKS_PER_THOUSAND:
        return best
    return offer[0] + int(max(penalty, -ANY_PRICE)), offer[1]
