"""The ruin half of a step: string removal, after Christiaens and Vanden Berghe (2020).

A string is a sequence of consecutive customers of one route. Some steps also exchange the tails of two routes at the
gaps that the strings leave (a 2-opt* move), or split a route at a gap.
"""

import numpy as np

from veabc.search.kernels.compiled import inlined, unsigned
from veabc.search.kernels.random_stream import random_below, random_fraction
from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.ruin_recreate.controls import StepControls
from veabc.solvers.hybrid.ruin_recreate.linked_routes import (
    UNASSIGNED,
    LinkedRoutes,
    depot_stop,
    link,
    node_of,
    open_route,
    recompute_route,
    record_gap,
    remove,
)
from veabc.solvers.hybrid.ruin_recreate.network import NeighbourNetwork


@inlined
def ruin(
    network: NeighbourNetwork, solution: LinkedRoutes, centre: int, controls: StepControls, stream: np.ndarray
) -> None:
    """Remove one string from each of a few routes near the customer `centre`."""
    totals = solution.totals[0]
    max_length = min(constants.MAX_STRING_LENGTH, len(solution.routes) / max(1, totals.vehicles))
    strings_left = int(1 + random_fraction(stream) * max(1.0, 4 * controls.mean_removed / (1 + max_length) - 1))
    draw = random_fraction(stream)
    wants_exchange = draw < constants.TAIL_EXCHANGE_RATE
    wants_split = draw > 1 - constants.ROUTE_SPLIT_RATE
    customer = unsigned(centre)
    rank = 0
    last_gap = unsigned(0)
    while strings_left and customer != DEPOT:
        stop = solution.stops[customer]
        if stop.next_distance != UNASSIGNED and not solution.is_touched[stop.route]:
            gap = _remove_string(network, solution, customer, max_length, stream)
            if wants_split and totals.vehicles < controls.fleet:
                # Exchanging tails with an empty route splits this route in two.
                last_gap = open_route(network, solution)
                wants_exchange = True
                record_gap(solution, last_gap)
            if wants_exchange and last_gap and _can_exchange_tails(network, solution, gap, last_gap):
                _exchange_tails(network, solution, gap, last_gap)
                wants_exchange = False
            strings_left -= 1
            last_gap = gap
            wants_split = False
        customer = network.nearest[centre, rank]
        rank += 1


@inlined
def _remove_string(
    network: NeighbourNetwork, solution: LinkedRoutes, customer: int, max_length: float, stream: np.ndarray
) -> int:
    """Remove a string around a customer, and return the stop before it. A split string keeps its middle in place."""
    stops = solution.stops
    size = solution.routes[stops[customer].route].size
    to_remove = min(size, int(1 + random_fraction(stream) * min(size, max_length)))
    to_keep = 0
    if 1 < to_remove < size and random_fraction(stream) < constants.SPLIT_STRING_RATE:
        to_keep = 1
        while to_remove + to_keep < size and random_fraction(stream) < constants.KEEP_ANOTHER_RATE:
            to_keep += 1

    # The string grows forwards by a random number of stops, and backwards for the rest, within the ends of the route.
    first = last = customer
    forward = random_below(stream, to_remove + to_keep)
    for grown in range(to_remove + to_keep - 1):
        is_at_start = node_of(solution, stops[first].previous) == DEPOT
        if stops[last].next_node != DEPOT and (grown < forward or is_at_start):
            last = stops[last].next
        else:
            first = stops[first].previous

    # A split string is removed in two pieces, one on each side of the customers that are kept.
    gap = stops[first].previous
    piece = 1 + random_below(stream, to_remove - 1) if to_keep else to_remove
    while to_remove:
        record_gap(solution, stops[first].previous)
        first = remove(network, solution, first, piece)
        for _ in range(to_keep):
            first = stops[first].next
        to_remove = piece = to_remove - piece
    return gap


@inlined
def _can_exchange_tails(network: NeighbourNetwork, solution: LinkedRoutes, one: int, other: int) -> bool:
    """Return whether the time windows allow the exchange. Any overload is left to the acceptance test."""
    stops = solution.stops
    is_possible = stops[one].route != stops[other].route
    for head, tail in ((one, other), (other, one)):
        arrival = stops[head].departure + network.time[node_of(solution, head), stops[tail].next_node]
        is_possible &= arrival <= stops[stops[tail].next].latest
    return is_possible


@inlined
def _exchange_tails(network: NeighbourNetwork, solution: LinkedRoutes, one: int, other: int) -> None:
    """Exchange the customers that follow the stop `one` with those that follow the stop `other`."""
    stops = solution.stops
    one_depot, other_depot = depot_stop(solution, stops[one].route), depot_stop(solution, stops[other].route)
    one_tail = stops[one].next_node, stops[one_depot].previous
    other_tail = stops[other].next_node, stops[other_depot].previous
    for head, (first, last), depot in ((one, other_tail, one_depot), (other, one_tail, other_depot)):
        link(network, solution, head, depot if first == DEPOT else first)
        if first != DEPOT:
            link(network, solution, last, depot)
        recompute_route(network, solution, stops[depot].route)
