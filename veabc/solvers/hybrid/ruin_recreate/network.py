"""The scaled problem as the kernels read it, with neighbour lists for each customer."""

from typing import NamedTuple

import numpy as np

from veabc.search.kernels.scaled import DEPOT, Scaled
from veabc.solvers.hybrid import constants

# The neighbour lists are made for this many customers at a time, which bounds the memory for a large instance.
_ROWS_AT_ONCE = 64

NODE = np.dtype([("ready", np.int64), ("due", np.int64), ("service", np.int64), ("demand", np.int64)])
NEIGHBOUR = np.dtype([("customer", np.uint32), ("distance", np.int64), ("time", np.int64)], align=True)


class NeighbourNetwork(NamedTuple):
    """The nodes and arcs of a problem. Each neighbour list has the closest customer first, and ends at a zero.

    Attributes:
        nodes: A NODE record for the depot and for each customer.
        capacity: The capacity of a vehicle.
        distance: The distance matrix.
        time: The matrix of travel times.
        distance_to: The transpose of `distance`, so that the arcs into a customer lie together in memory.
        time_to: The transpose of `time`.
        nearest: For each customer, the other customers by their distance there and back.
        predecessors: For each customer, NEIGHBOUR records of close customers that can feasibly come just before it.
        successors: The same for those that can come just after it.
    """

    nodes: np.ndarray
    capacity: int
    distance: np.ndarray
    time: np.ndarray
    distance_to: np.ndarray
    time_to: np.ndarray
    nearest: np.ndarray
    predecessors: np.ndarray
    successors: np.ndarray


def build_network(problem: Scaled) -> NeighbourNetwork:
    """Return the network of a scaled problem, with its neighbour lists filled."""
    customers = len(problem.demand) - 1
    nodes = np.zeros(customers + 1, dtype=NODE)
    for name in NODE.names or ():
        nodes[name] = getattr(problem, name)
    return _with_neighbours(nodes, problem.capacity, problem.distance, problem.travel_time)


def subnetwork(network: NeighbourNetwork, numbers: np.ndarray) -> NeighbourNetwork:
    """Return the network of some of the nodes, which `numbers` lists from the depot on, and so numbers anew."""
    arcs = np.ix_(numbers, numbers)
    distance = network.distance[arcs]
    time = distance if network.time is network.distance else network.time[arcs]
    return _with_neighbours(network.nodes[numbers], network.capacity, distance, time)


def _with_neighbours(nodes: np.ndarray, capacity: int, distance: np.ndarray, time: np.ndarray) -> NeighbourNetwork:
    customers = len(nodes) - 1
    distance_to = _transposed(distance)
    time_to = distance_to if time is distance else _transposed(time)
    nearest = np.zeros((customers + 1, min(customers, constants.RUIN_NEIGHBOURS) + 1), dtype=np.uint32)
    list_length = min(customers, constants.INSERTION_NEIGHBOURS) + 1
    predecessors, successors = np.zeros((2, customers + 1, list_length), dtype=NEIGHBOUR)
    ready, due, demand = nodes["ready"], nodes["due"], nodes["demand"]
    earliest_end = ready + nodes["service"]
    latest_end = due + nodes["service"]
    for first in range(1, customers + 1, _ROWS_AT_ONCE):
        rows = np.arange(first, min(first + _ROWS_AT_ONCE, customers + 1))
        customer = rows[:, None]
        is_other = (np.arange(customers + 1) != customer) & (np.arange(customers + 1) != DEPOT)
        nearest[rows, :-1] = _closest(distance[rows] + distance_to[rows], is_other, nearest.shape[1] - 1)
        may_share_route = is_other & (demand + demand[customer] <= capacity)
        for lists, travel, earlier, later in (
            (predecessors, time_to[rows], slice(None), customer),
            (successors, time[rows], customer, slice(None)),
        ):
            least_wait = np.maximum(ready[later] - latest_end[earlier] - travel, 0)
            remoteness = travel + constants.NEIGHBOUR_WAITING_WEIGHT * least_wait
            is_in_time = earliest_end[earlier] + travel <= due[later]
            lists["customer"][rows, :-1] = _closest(remoteness, may_share_route & is_in_time, list_length - 1)

    matrices = distance, time, distance_to, time_to
    return _fill_neighbour_arcs(NeighbourNetwork(nodes, capacity, *matrices, nearest, predecessors, successors))


def with_distances(network: NeighbourNetwork, distance: np.ndarray) -> NeighbourNetwork:
    """Return a network with another distance matrix, but the same neighbours and travel times."""
    copy = network._replace(predecessors=network.predecessors.copy(), successors=network.successors.copy())
    return _fill_neighbour_arcs(copy._replace(distance=distance, distance_to=_transposed(distance)))


def _fill_neighbour_arcs(network: NeighbourNetwork) -> NeighbourNetwork:
    """Copy the distance and time of each listed neighbour's arc into its record, and return the same network."""
    for lists, distance, time in (
        (network.predecessors, network.distance_to, network.time_to),
        (network.successors, network.distance, network.time),
    ):
        lists["distance"] = np.take_along_axis(distance, lists["customer"], 1)
        lists["time"] = np.take_along_axis(time, lists["customer"], 1)
    return network


def _transposed(matrix: np.ndarray) -> np.ndarray:
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)


def _closest(remoteness: np.ndarray, is_eligible: np.ndarray, count: int) -> np.ndarray:
    """Return for each row its `count` least remote eligible columns, followed by zeros if there are too few."""
    remoteness = np.where(is_eligible, remoteness, np.inf)
    # Ties are broken by customer number, because the order that np.partition leaves depends on the processor.
    furthest = np.partition(remoteness, count - 1)[:, [count - 1]]
    is_closer, is_tied = remoteness < furthest, remoteness == furthest
    is_listed = is_closer | (is_tied & (is_tied.cumsum(axis=1) <= count - is_closer.sum(axis=1, keepdims=True)))
    columns = np.nonzero(is_listed)[1].reshape(-1, count)
    order = np.argsort(np.take_along_axis(remoteness, columns, 1), kind="stable")
    columns = np.take_along_axis(columns, order, 1)
    return np.where(np.take_along_axis(is_eligible, columns, 1), columns, DEPOT)
