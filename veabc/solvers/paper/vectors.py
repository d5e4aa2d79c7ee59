"""The paper's representation: one vector of customers, with a zero between routes.

A stored vector also has a zero before it and two after it, so that every arc, the depot's included, joins two
neighbours: the paper's `4 7 0 1 3` is `0 4 7 0 1 3 0 0`, of length 5.
"""

from typing import NamedTuple

import numpy as np

from veabc.problem.solution import Solution, solution_of
from veabc.solvers.kernels.compiled import compiled, inlined, signed
from veabc.solvers.kernels.random_stream import shuffle
from veabc.solvers.kernels.scaled import DEPOT, Scaled
from veabc.solvers.paper.names import SUPPORTED_OBJECTIVES

VEHICLES, DISTANCE, WAITING, MAKESPAN, LATENESS = range(len(SUPPORTED_OBJECTIVES))


class Vectors(NamedTuple):
    """One solution a row. `route_ends` holds the position of the zero after each route.

    `unmergeable` marks the zeros known to be needed, since vehicle bees try those few merges over and over.
    """

    nodes: np.ndarray
    length: np.ndarray
    route_ends: np.ndarray
    unmergeable: np.ndarray
    score: np.ndarray


def new_vectors(rows: int, customers: int) -> Vectors:
    return Vectors(
        nodes=np.zeros((rows, 2 * customers + 3), dtype=np.uint16),
        length=np.zeros(rows, dtype=np.int64),
        route_ends=np.zeros((rows, customers + 1), dtype=np.uint16),
        unmergeable=np.zeros((rows, 2 * customers + 3), dtype=np.bool_),
        score=np.zeros((rows, len(SUPPORTED_OBJECTIVES)), dtype=np.int64),
    )


def as_solution(problem: Scaled, vectors: Vectors, row: int) -> Solution:
    vehicles, distance, *times = vectors.score[row].tolist()
    nodes, ends = vectors.nodes[row].tolist(), vectors.route_ends[row, :vehicles].tolist()
    routes = [nodes[before + 1 : end] for before, end in zip([0, *ends], ends, strict=False)]
    values = [vehicles, distance / problem.distance_scale, *(time / problem.time_scale for time in times)]
    return solution_of(dict(zip(SUPPORTED_OBJECTIVES, values, strict=True)), routes)


@compiled
def randomise(problem: Scaled, vectors: Vectors, row: int, stream: np.ndarray) -> None:
    """The paper's start: a vehicle for each customer, in random order."""
    customers = len(problem.demand) - 1
    nodes, ends = vectors.nodes[row], vectors.route_ends[row]
    for index in range(customers):
        ends[index] = index + 1
    shuffle(stream, ends, customers)
    distance = 0
    for index in range(customers):
        customer = ends[index]
        nodes[2 * index + 1], nodes[2 * index + 2] = customer, DEPOT
        ends[index] = 2 * index + 2
        distance += problem.distance[DEPOT, customer] + problem.distance[customer, DEPOT]
    nodes[2 * customers + 1] = DEPOT
    vectors.length[row] = 2 * customers - 1
    vectors.score[row, VEHICLES], vectors.score[row, DISTANCE] = customers, distance
    forget_merges(vectors, row)


@compiled
def copy_row(source: Vectors, source_row: int, target: Vectors, target_row: int) -> None:
    for position in range(source.length[source_row] + 3):
        target.nodes[target_row, position] = source.nodes[source_row, position]
    for route in range(source.score[source_row, VEHICLES]):
        target.route_ends[target_row, route] = source.route_ends[source_row, route]
    for objective in range(LATENESS + 1):
        target.score[target_row, objective] = source.score[source_row, objective]
    target.length[target_row] = source.length[source_row]
    forget_merges(target, target_row)


@inlined
def forget_merges(vectors: Vectors, row: int) -> None:
    for position in range(vectors.length[row] + 2):
        vectors.unmergeable[row, position] = False


@inlined
def node_at(nodes: np.ndarray, position: int) -> int:
    return signed(nodes[np.uint64(position)])


@inlined
def is_better(vectors: Vectors, row: int, other: int, objective: int) -> bool:
    """On one objective, with ties broken by distance: a count of vehicles alone gives a bee no direction."""
    score = vectors.score
    if score[row, objective] != score[other, objective]:
        return score[row, objective] < score[other, objective]
    return score[row, DISTANCE] < score[other, DISTANCE]
