"""The problem as the search reads it, with lists of who is near whom and who can follow whom."""

from typing import NamedTuple

import numpy as np

from veabc.solvers.hybrid import constants
from veabc.solvers.kernels.scaled import DEPOT, Scaled

NODE = np.dtype([("ready", np.int64), ("due", np.int64), ("service", np.int64), ("demand", np.int64)])
NEIGHBOUR = np.dtype([("customer", np.uint32), ("distance", np.int64), ("time", np.int64)], align=True)


class Network(NamedTuple):
    """Row c of `distance_to` and `time_to` is the column of arcs into c. Lists are closest first and end at a 0."""

    nodes: np.ndarray
    capacity: int
    distance: np.ndarray
    time: np.ndarray
    distance_to: np.ndarray
    time_to: np.ndarray
    nearest: np.ndarray
    predecessors: np.ndarray
    successors: np.ndarray


def network_of(problem: Scaled) -> Network:
    customers = len(problem.demand) - 1
    nodes = np.zeros(customers + 1, dtype=NODE)
    for name in NODE.names or ():
        nodes[name] = getattr(problem, name)
    distance_to = _transposed(problem.distance)
    time_to = distance_to if problem.travel_time is problem.distance else _transposed(problem.travel_time)
    nearest = np.zeros((customers + 1, min(customers, constants.NEAREST) + 1), dtype=np.uint32)
    predecessors, successors = np.zeros((2, customers + 1, min(customers, constants.NEIGHBOURS) + 1), dtype=NEIGHBOUR)
    earliest_end, latest_end = problem.ready + problem.service, problem.due + problem.service
    for customer in range(1, customers + 1):
        _list_closest(nearest[customer], problem.distance[customer] + distance_to[customer], customer, True)
        fits = problem.demand + problem.demand[customer] <= problem.capacity
        inward, outward = time_to[customer], problem.travel_time[customer]
        remoteness = inward + constants.WAITING_WEIGHT * np.maximum(problem.ready[customer] - latest_end - inward, 0)
        in_time = earliest_end + inward <= problem.due[customer]
        _list_closest(predecessors[customer]["customer"], remoteness, customer, fits & in_time)
        remoteness = outward + constants.WAITING_WEIGHT * np.maximum(problem.ready - latest_end[customer] - outward, 0)
        in_time = earliest_end[customer] + outward <= problem.due
        _list_closest(successors[customer]["customer"], remoteness, customer, fits & in_time)
    matrices = problem.distance, problem.travel_time, distance_to, time_to
    return _with_arcs_listed(Network(nodes, problem.capacity, *matrices, nearest, predecessors, successors))


def with_distances(network: Network, distance: np.ndarray) -> Network:
    """The same neighbours and times, at other costs."""
    copy = network._replace(predecessors=network.predecessors.copy(), successors=network.successors.copy())
    return _with_arcs_listed(copy._replace(distance=distance, distance_to=_transposed(distance)))


def _with_arcs_listed(network: Network) -> Network:
    for lists, distance, time in (
        (network.predecessors, network.distance_to, network.time_to),
        (network.successors, network.distance, network.time),
    ):
        lists["distance"], lists["time"] = (np.take_along_axis(arcs, lists["customer"], 1) for arcs in (distance, time))
    return network


def _transposed(matrix: np.ndarray) -> np.ndarray:
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)


def _list_closest(row: np.ndarray, remoteness: np.ndarray, customer: int, possible: np.ndarray | bool) -> None:
    remoteness = np.where(possible, remoteness, np.inf)
    remoteness[[DEPOT, customer]] = np.inf
    # Ties fall by number, not by how this processor partitions, so that every machine gets the same lists.
    furthest = np.partition(remoteness, len(row) - 2)[len(row) - 2]
    close = np.flatnonzero((remoteness <= furthest) & (remoteness < np.inf))
    close = close[np.argsort(remoteness[close], kind="stable")][: len(row) - 1]
    row[: len(close)] = close
