"""Simple lower bounds on the built-in objectives, which show that a value claimed without routes is impossible.

They use only that every customer is reached from the depot, is served once, and is left again. So they hold for
asymmetric matrices without the triangle inequality, and under every constraint and departure rule.
"""

from collections.abc import Collection

import numpy as np

from veabc.problem.problem import Problem

_NEVER_NEGATIVE = ("waiting", "lateness", "imbalance")


def lower_bounds(problem: Problem, objectives: Collection[str], proved_distance: float = 0.0) -> dict[str, float]:
    """Return a value that no solution is below, for each of these objectives that has a known bound.

    `proved_distance` is a lower bound on the total distance from elsewhere, which tightens those that depend on it.
    The bound on the vehicles is `checker.fewest_vehicles_for_demand`, and a user's objective has none.
    """
    bounds = dict.fromkeys(_NEVER_NEGATIVE, 0.0)
    outward = _shortest_paths_from_depot(problem.distance)
    round_trips = outward + _shortest_paths_from_depot(problem.distance.T)
    bounds["distance"] = max(proved_distance, round_trips.max(), _cheapest_arcs(problem.distance))
    # Each customer's demand is on board for at least the shortest path to that customer.
    bounds["fuel"] = bounds["distance"] + problem.demand @ outward / problem.capacity
    if {"makespan", "duration"} & set(objectives):
        times = problem.travel_time
        longest_trip = (_shortest_paths_from_depot(times) + problem.service + _shortest_paths_from_depot(times.T)).max()
        driving = bounds["distance"] if times is problem.distance else _cheapest_arcs(times)
        bounds["duration"] = max(longest_trip, driving + problem.service.sum())
        bounds["makespan"] = max(longest_trip, bounds["duration"] / (problem.max_vehicles or len(times) - 1))
    return {name: float(bounds[name]) for name in objectives if name in bounds}


def _shortest_paths_from_depot(matrix: np.ndarray) -> np.ndarray:
    """Return the length of the shortest path to each node, by Dijkstra's algorithm. A detour may beat a direct arc."""
    lengths = np.append(0.0, matrix[0, 1:])
    is_settled = np.zeros(len(matrix), dtype=bool)
    for _ in range(len(matrix)):
        nearest = np.where(is_settled, np.inf, lengths).argmin()
        is_settled[nearest] = True
        np.minimum(lengths, lengths[nearest] + matrix[nearest], out=lengths)
    return lengths


def _cheapest_arcs(matrix: np.ndarray) -> float:
    """Return the sum of the cheapest arc into each node. A solution enters every node, the depot at least once."""
    return float(matrix.min(axis=0, where=~np.eye(len(matrix), dtype=bool), initial=np.inf).sum())
