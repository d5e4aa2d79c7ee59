"""String removal, after Christiaens and Vanden Berghe (2020), with an exchange of tails across the gaps."""

import numpy as np

from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.search.network import Network
from veabc.solvers.hybrid.search.routes import (
    UNROUTED,
    Routes,
    depot_stop,
    empty_route,
    link,
    node_of,
    note_gap,
    refresh,
    remove,
)
from veabc.solvers.hybrid.search.terms import Terms
from veabc.solvers.kernels.compiled import inlined, unsigned
from veabc.solvers.kernels.random_stream import random_below, random_fraction
from veabc.solvers.kernels.scaled import DEPOT


@inlined
def ruin(network: Network, solution: Routes, centre: int, terms: Terms, stream: np.ndarray) -> None:
    """Remove a string from each of a few routes near a customer."""
    totals = solution.totals[0]
    longest = min(constants.LONGEST_STRING, len(solution.routes) / max(1, totals.vehicles))
    strings = int(1 + random_fraction(stream) * max(1.0, 4 * terms.mean_removed / (1 + longest) - 1))
    chance = random_fraction(stream)
    exchanging, splitting = chance < constants.TAIL_EXCHANGE_RATE, chance > 1 - constants.ROUTE_SPLIT_RATE
    customer, rank, last_gap = unsigned(centre), 0, unsigned(0)
    while strings and customer != DEPOT:
        stop = solution.stops[customer]
        if stop.arc != UNROUTED and not solution.is_touched[stop.route]:
            gap = _remove_string(network, solution, customer, longest, stream)
            if splitting and totals.vehicles < terms.fleet:
                # To exchange tails with an empty route is to cut this one in two.
                last_gap, exchanging = empty_route(network, solution), True
                note_gap(solution, last_gap)
            if exchanging and last_gap and _can_exchange_tails(network, solution, gap, last_gap):
                _exchange_tails(network, solution, gap, last_gap)
                exchanging = False
            strings, last_gap, splitting = strings - 1, gap, False
        customer = network.nearest[centre, rank]
        rank += 1


@inlined
def _remove_string(network: Network, solution: Routes, customer: int, longest: float, stream: np.ndarray) -> int:
    """Remove a string around the customer, perhaps sparing its middle. Returns the stop before it."""
    stops = solution.stops
    size = solution.routes[stops[customer].route].size
    removed = min(size, int(1 + random_fraction(stream) * min(size, longest)))
    spared = 0
    if 1 < removed < size and random_fraction(stream) < constants.SPARING_RATE:
        spared = 1
        while removed + spared < size and random_fraction(stream) < constants.SPARE_ANOTHER_RATE:
            spared += 1
    # Reach forward from the customer as far as chance and the route allow, then back for the rest.
    first = last = customer
    forward = random_below(stream, removed + spared)
    for step in range(removed + spared - 1):
        at_start = node_of(solution, stops[first].previous) == DEPOT
        if stops[last].next_node != DEPOT and (step < forward or at_start):
            last = stops[last].next
        else:
            first = stops[first].previous
    gap = stops[first].previous
    count = 1 + random_below(stream, removed - 1) if spared else removed
    while removed:
        note_gap(solution, stops[first].previous)
        first = remove(network, solution, first, count)
        for _ in range(spared):
            first = stops[first].next
        removed = count = removed - count
    return gap


@inlined
def _can_exchange_tails(network: Network, solution: Routes, one: int, other: int) -> bool:
    """On time alone; loads are seen after the exchange."""
    stops = solution.stops
    in_time = stops[one].route != stops[other].route
    for head, tail in ((one, other), (other, one)):
        arrival = stops[head].departure + network.time[node_of(solution, head), stops[tail].next_node]
        in_time &= arrival <= stops[stops[tail].next].latest
    return in_time


@inlined
def _exchange_tails(network: Network, solution: Routes, one: int, other: int) -> None:
    stops = solution.stops
    one_depot, other_depot = depot_stop(solution, stops[one].route), depot_stop(solution, stops[other].route)
    one_tail = stops[one].next_node, stops[one_depot].previous
    other_tail = stops[other].next_node, stops[other_depot].previous
    for head, (first, last), depot in ((one, other_tail, one_depot), (other, one_tail, other_depot)):
        link(network, solution, head, depot if first == DEPOT else first)
        if first != DEPOT:
            link(network, solution, last, depot)
        refresh(network, solution, stops[depot].route)
