"""The scaled problem as the kernels read it, with neighbour lists for each customer."""

from typing import NamedTuple

import numpy as np

from veabc.search.kernels.scaled import DEPOT, Scaled
from veabc.solvers.hybrid import constants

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
    distance_to = _transposed(problem.distance)
    time_to = distance_to if problem.travel_time is problem.distance else _transposed(problem.travel_time)

    nearest = np.zeros((customers + 1, min(customers, constants.RUIN_NEIGHBOURS) + 1), dtype=np.uint32)
    list_length = min(customers, constants.INSERTION_NEIGHBOURS) + 1
    predecessors, successors = np.zeros((2, customers + 1, list_length), dtype=NEIGHBOUR)
    earliest_end = problem.ready + problem.service
    latest_end = problem.due + problem.service
    for customer in range(1, customers + 1):
        _list_closest(nearest[customer], problem.distance[customer] + distance_to[customer], customer, True)
        load_fits = problem.demand + problem.demand[customer] <= problem.capacity

        time_in = time_to[customer]
        least_wait = np.maximum(problem.ready[customer] - latest_end - time_in, 0)
        remoteness = time_in + constants.NEIGHBOUR_WAITING_WEIGHT * least_wait
        is_in_time = earliest_end + time_in <= problem.due[customer]
        _list_closest(predecessors[customer]["customer"], remoteness, customer, load_fits & is_in_time)

        time_out = problem.travel_time[customer]
        least_wait = np.maximum(problem.ready - latest_end[customer] - time_out, 0)
        remoteness = time_out + constants.NEIGHBOUR_WAITING_WEIGHT * least_wait
        is_in_time = earliest_end[customer] + time_out <= problem.due
        _list_closest(successors[customer]["customer"], remoteness, customer, load_fits & is_in_time)

    matrices = problem.distance, problem.travel_time, distance_to, time_to
    return _fill_neighbour_arcs(NeighbourNetwork(nodes, problem.capacity, *matrices, nearest, predecessors, successors))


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


def _list_closest(row: np.ndarray, remoteness: np.ndarray, customer: int, is_eligible: np.ndarray | bool) -> None:
    """Fill `row` with the least remote of the other eligible customers, and leave at least one zero at its end."""
    remoteness = np.where(is_eligible, remoteness, np.inf)
    remoteness[[DEPOT, customer]] = np.inf
    # Ties are broken by customer number, because the order that np.partition leaves depends on the processor.
    furthest = np.partition(remoteness, len(row) - 2)[len(row) - 2]
    close = np.flatnonzero((remoteness <= furthest) & (remoteness < np.inf))
    close = close[np.argsort(remoteness[close], kind="stable")][: len(row) - 1]
    row[: len(close)] = close
