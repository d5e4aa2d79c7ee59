"""Split a giant tour into routes, as a shortest path over the places at which it can be cut (Prins 2004)."""

import numpy as np

from veabc.search.kernels.compiled import kernel
from veabc.search.kernels.problem_arrays import problem_at
from veabc.search.kernels.route_measures import excess, measure_route
from veabc.search.kernels.scaled import DEPOT


def split_tour(address: int, tour: np.ndarray, most_routes: int) -> np.ndarray:
    """Return the vector of the shortest split into at most `most_routes` routes, or else into as few as possible."""
    nothing_served = np.append(0.0, np.full(len(tour), np.inf))
    costs, starts = nothing_served.copy(), np.zeros(len(tour) + 1, np.int64)
    _add_route(address, tour, costs, costs, starts)
    cuts = _cuts([starts] * len(tour))
    if len(cuts) >= most_routes:
        # Layer k holds the shortest splits into at most k routes.
        layers: list[np.ndarray] = []
        costs = nothing_served
        while len(layers) < most_routes or (costs[-1] == np.inf and len(layers) < len(tour)):
            earlier_costs, costs = costs, nothing_served.copy()
            layers.append(np.zeros_like(starts))
            _add_route(address, tour, earlier_costs, costs, layers[-1])
        cuts = _cuts(layers)
    return np.insert(tour, cuts, DEPOT)


def _cuts(layers: list[np.ndarray]) -> list[int]:
    """Follow the starts of routes back from the end of the tour, with one layer for each route."""
    cuts, end = [], -1
    for starts in reversed(layers):
        if not (end := starts.item(end)):
            break
        cuts.append(end)
    return cuts


@kernel
def _add_route(address: int, tour: np.ndarray, before: np.ndarray, after: np.ndarray, starts: np.ndarray) -> None:
    """Lower `after[end]` to `before[first]` plus the distance of the route `tour[first:end]`, for each feasible route.

    `starts[end]` gets the best `first`. If `before` is `after`, one call allows any number of routes.
    """
    problem = problem_at(address)
    for first in range(len(tour)):
        cost, time, load, last = before[first], problem.ready[DEPOT], 0.0, DEPOT
        for end in range(first + 1, len(tour) + 1):
            node = tour[end - 1]
            cost += problem.distance[last, node]
            load += problem.demand[node]
            time += problem.travel_time[last, node]
            if (
                cost == np.inf
                or excess(load, problem.capacity)
                or excess(time, problem.due[node] + problem.max_lateness)
            ):
                break
            time, last = max(time, problem.ready[node]) + problem.service[node], node
            # A late return rules out this route only, since a longer one may have a quicker way home.
            total, back = cost + problem.distance[node, DEPOT], time + problem.travel_time[node, DEPOT]
            if total >= after[end] or excess(back, problem.due[DEPOT]):
                continue
            if problem.max_duration == np.inf or measure_route(problem, tour, first, end).violation == 0:
                after[end], starts[end] = total, first
