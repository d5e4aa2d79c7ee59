"""The arc costs from which a move's cost is computed. Most moves are rejected on their cost, before they are made."""

from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import compiled, inlined
from veabc.search.kernels.scaled import DEPOT, Scaled
from veabc.solvers.paper.moves import Move
from veabc.solvers.paper.vectors import DISTANCE, VEHICLES, Vectors, node_at

# This is the cost of an arc that no feasible route can use. A sum of four such costs still fits in 64 bits.
FORBIDDEN = 2**60
# These are the indices of the two matrices in `ArcCosts.arcs`.
_WITH_VEHICLES, DISTANCE_ONLY = 0, 1


class ArcCosts(NamedTuple):
    """The cost of each arc, for the bees that minimise the vehicles and for all other bees.

    Attributes:
        arcs: Two matrices of distances, with FORBIDDEN for infeasible arcs. In the one for the vehicles, each arc to
            or from the depot also carries half of `vehicle`, so that each route carries it once.
        vehicle: The fixed cost of a vehicle.
        symmetric: Whether every distance is the same in both directions.
    """

    arcs: np.ndarray
    vehicle: int
    symmetric: bool


def new_arc_costs(problem: Scaled) -> ArcCosts:
    """Return the problem's arc costs. An arc is forbidden if its two ends alone violate a window or the capacity."""
    nodes = len(problem.demand)
    arcs = np.empty((2, nodes, nodes), dtype=np.int64)
    for node in range(nodes):
        too_late = problem.ready[node] + problem.service[node] + problem.travel_time[node] > problem.due
        too_heavy = problem.demand[node] + problem.demand > problem.capacity
        arcs[:, node] = np.where(too_late | too_heavy, FORBIDDEN, problem.distance[node])
    # A vehicle costs more than any move can change the distance by, so the distance only breaks ties.
    half_vehicle = nodes * int(problem.distance.max()) + 1
    arcs[_WITH_VEHICLES, DEPOT, 1:] += half_vehicle
    arcs[_WITH_VEHICLES, 1:, DEPOT] += half_vehicle
    return ArcCosts(arcs, 2 * half_vehicle, bool(np.array_equal(problem.distance, problem.distance.T)))


@inlined
def matrix_index(objective: int) -> int:
    """Return which matrix of `ArcCosts.arcs` is used by a bee that minimises this objective."""
    return _WITH_VEHICLES if objective == VEHICLES else DISTANCE_ONLY


@compiled
def reversal_cost(distance: np.ndarray, nodes: np.ndarray, move: Move) -> int:
    """Return the change in distance from driving the arcs inside the move's two subsequences the other way."""
    change = 0
    for start, end in ((move.left, move.left_end), (move.right, move.right_end)):
        for position in range(start + 1, end):
            earlier, later = node_at(nodes, position - 1), node_at(nodes, position)
            change += distance[later, earlier] - distance[earlier, later]
    return change


@inlined
def update_distance(vectors: Vectors, row: int, target: int, move_cost: int, vehicle_cost: int) -> None:
    """Set the distance of `target`, which a move made from `row`, without adding up its arcs.

    `vehicle_cost` is what `move_cost` includes for each vehicle that the move adds.
    """
    added_vehicles = vectors.values[target, VEHICLES] - vectors.values[row, VEHICLES]
    vectors.values[target, DISTANCE] = vectors.values[row, DISTANCE] + move_cost - added_vehicles * vehicle_cost
