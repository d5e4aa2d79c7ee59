"""Exchange of route groups between solutions for different fleets, which shares what one fleet has gained.

A *group* is a set of customers that each of two solutions serves with whole routes, as in crossover.py. A child may
take each group's routes from either solution, and is feasible without repair.
"""

from collections.abc import Iterator

import numpy as np

from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.hybrid.fleet_archive import EncodedSolution


def exchange_groups(first: EncodedSolution, second: EncodedSolution, distance: np.ndarray) -> Iterator[EncodedSolution]:
    """Yield the shortest child of two solutions for each number of vehicles that a child can have."""
    nodes = np.concatenate([first.nodes, second.nodes]).astype(np.intp)
    is_from_second = np.arange(len(nodes)) >= len(first.nodes)
    groups = _group_of_each_position(nodes, is_from_second)

    # These are the changes if a group's routes are taken from the second solution instead of the first.
    signs = np.where(is_from_second, 1, -1)
    added_vehicles, added_distances = np.zeros((2, groups.max() + 1), dtype=np.int64)
    np.add.at(added_vehicles, groups, signs * (nodes == DEPOT))
    np.add.at(added_distances, groups, signs * distance[np.roll(nodes, 1), nodes])

    # This is a knapsack problem. It keeps, for each change in the vehicles, the least distance and the groups taken.
    best: dict[int, tuple[int, tuple[int, ...]]] = {0: (first.distance, ())}
    for group in np.flatnonzero((added_vehicles != 0) | (added_distances < 0)).tolist():
        for vehicles, (total, taken) in list(best.items()):
            new_vehicles, new_total = vehicles + int(added_vehicles[group]), total + int(added_distances[group])
            if new_vehicles not in best or new_total < best[new_vehicles][0]:
                best[new_vehicles] = new_total, (*taken, group)
    for total, taken in best.values():
        yield EncodedSolution(nodes[np.isin(groups, taken) == is_from_second], total)


def _group_of_each_position(nodes: np.ndarray, is_from_second: np.ndarray) -> np.ndarray:
    """Label each position of the two node arrays with its group: the lowest index of any route in that group."""
    is_end = nodes == DEPOT
    routes = np.cumsum(is_end) - is_end
    routes_of_customer = np.zeros((2, nodes.max() + 1), dtype=np.intp)
    routes_of_customer[is_from_second.astype(np.intp), nodes] = routes
    one, other = routes_of_customer[:, 1:]
    labels = np.arange(routes[-1] + 1)
    while (labels[one] != labels[other]).any():
        np.minimum.at(labels, one, labels[other])
        np.minimum.at(labels, other, labels[one])
    return labels[routes]
