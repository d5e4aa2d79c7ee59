"""The paper's encoding of a solution: one vector of customers, with a zero between routes.

A stored vector also has one zero before it and two after it, so that every arc, including those of the depot, joins two
adjacent positions. The paper's `4 7 0 1 3` is stored as `0 4 7 0 1 3 0 0`, and its length is 5.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from veabc.problem.objectives.built_in import OBJECTIVES
from veabc.problem.solution import Solution, solution_of
from veabc.search.kernels.compiled import compiled, inlined, signed
from veabc.search.kernels.random_stream import shuffle
from veabc.search.kernels.scaled import DEPOT, Scaled
from veabc.search.kernels.times import times_of
from veabc.solvers.paper.names import SCALED_OBJECTIVES, further_among

# This table gives each objective's column in `Vectors.values`. Kernels know an objective by that number, and must not
# rely on the order of the columns. They cannot read a dict, so each entry is also a constant.
COLUMNS = {name: column for column, name in enumerate(SCALED_OBJECTIVES)}
VEHICLES = COLUMNS["vehicles"]
DISTANCE = COLUMNS["distance"]
WAITING = COLUMNS["waiting"]
MAKESPAN = COLUMNS["makespan"]
LATENESS = COLUMNS["lateness"]
# This column holds what `evaluate_packing` computes. The columns of any further objectives follow it.
PACKING = len(COLUMNS)
FIRST_FURTHER = PACKING + 1


class Vectors(NamedTuple):
    """A set of solutions. Each array has a row for each solution.

    Attributes:
        nodes: The vector, with its surrounding zeros.
        length: The length of the vector, without those zeros.
        route_ends: For each route, the position of the zero that follows it.
        unmergeable: For each position, whether it holds a zero whose two routes are known to be infeasible when joined.
            Bees that minimise the vehicles would otherwise test the same few merges again and again.
        values: The objective values in scaled units, laid out as in COLUMNS. Waiting, makespan and lateness are up to
            date only after `evaluate_schedule`, and a further objective only after `evaluate_further`.
    """

    nodes: np.ndarray
    length: np.ndarray
    route_ends: np.ndarray
    unmergeable: np.ndarray
    values: np.ndarray


def new_vectors(rows: int, customers: int, columns: int = FIRST_FURTHER) -> Vectors:
    """Allocate room for `rows` solutions, each of which may have a route for every customer."""
    positions = 2 * customers + 3
    return Vectors(
        nodes=np.zeros((rows, positions), dtype=np.uint16),
        length=np.zeros(rows, dtype=np.int64),
        route_ends=np.zeros((rows, customers + 1), dtype=np.uint16),
        unmergeable=np.zeros((rows, positions), dtype=np.bool_),
        values=np.zeros((rows, columns), dtype=np.int64),
    )


def objective_columns(objectives: Sequence[str]) -> np.ndarray:
    """Return the column of `Vectors.values` for each of the objectives."""
    columns = COLUMNS | {name: column for column, name in enumerate(further_among(objectives), FIRST_FURTHER)}
    return np.array([columns[name] for name in objectives])


def column_count(columns: np.ndarray) -> int:
    """Return the number of columns that `Vectors.values` needs if these are to be optimised."""
    return max(FIRST_FURTHER, int(columns.max()) + 1)


def column_scales(problem: Scaled) -> list[float]:
    """Return, for each entry of COLUMNS, the number of scaled units in one unit of the problem."""
    by_unit = {"count": 1.0, "distance": problem.distance_scale, "time": problem.time_scale}
    return [by_unit[OBJECTIVES[name].unit] for name in COLUMNS]


def as_solution(problem: Scaled, vectors: Vectors, row: int) -> Solution:
    """Decode the vector in `row` into routes, with its objective values in the problem's units.

    The values of further objectives are left to the checker, since the colony keeps only their leading digits.
    """
    scaled_values = vectors.values[row].tolist()
    vehicles = scaled_values[VEHICLES]
    nodes = vectors.nodes[row].tolist()
    ends = vectors.route_ends[row, :vehicles].tolist()
    routes = [nodes[previous_end + 1 : end] for previous_end, end in zip([0, *ends], ends, strict=False)]
    scales = column_scales(problem)
    values = {name: scaled_values[column] / scales[column] for name, column in COLUMNS.items()}
    values["vehicles"] = vehicles  # A count stays an int.
    return solution_of(values, routes)


@compiled
def randomise(problem: Scaled, vectors: Vectors, row: int, stream: np.ndarray) -> None:
    """Fill `row` with the paper's initial solution, which has a vehicle for each customer, in random order."""
    customers = len(problem.demand) - 1
    nodes = vectors.nodes[row]
    ends = vectors.route_ends[row]
    # A kernel cannot allocate, so the customers are shuffled in `ends`, before it gets its proper contents.
    for index in range(customers):
        ends[index] = index + 1
    shuffle(stream, ends, customers)
    distance = 0
    for index in range(customers):
        customer = ends[index]
        nodes[2 * index + 1] = customer
        nodes[2 * index + 2] = DEPOT
        ends[index] = 2 * index + 2
        distance += problem.distance[DEPOT, customer] + problem.distance[customer, DEPOT]
    nodes[2 * customers + 1] = DEPOT
    vectors.length[row] = 2 * customers - 1
    vectors.values[row, VEHICLES] = customers
    vectors.values[row, DISTANCE] = distance
    clear_unmergeable(vectors, row)


@compiled
def copy_row(source: Vectors, source_row: int, target: Vectors, target_row: int) -> None:
    """Copy a solution with its values. The copy starts with no merges marked as infeasible."""
    for position in range(source.length[source_row] + 3):
        target.nodes[target_row, position] = source.nodes[source_row, position]
    for route in range(source.values[source_row, VEHICLES]):
        target.route_ends[target_row, route] = source.route_ends[source_row, route]
    for column in range(source.values.shape[1]):
        target.values[target_row, column] = source.values[source_row, column]
    target.length[target_row] = source.length[source_row]
    clear_unmergeable(target, target_row)


@inlined
def clear_unmergeable(vectors: Vectors, row: int) -> None:
    """Forget which merges were infeasible, as must be done whenever the row gets another vector."""
    for position in range(vectors.length[row] + 2):
        vectors.unmergeable[row, position] = False


@inlined
def node_at(nodes: np.ndarray, position: int) -> int:
    """Return `nodes[position]` as a signed number. The unsigned index spares numba's test for a negative one."""
    return signed(nodes[np.uint64(position)])


@inlined
def needs_evaluation(objective: int) -> bool:
    """Return whether the objective takes a pass over the vector. Vehicles and distance follow from a move's cost."""
    return (objective != VEHICLES) & (objective != DISTANCE)


@inlined
def depends_on_schedule(objective: int) -> bool:
    """Return whether the objective needs `evaluate_schedule`."""
    return (objective == WAITING) | (objective == MAKESPAN) | (objective == LATENESS)


@inlined
def evaluate_schedule(problem: Scaled, vectors: Vectors, row: int) -> None:
    """Compute and store the waiting, makespan and lateness of the solution in `row`, in a pass over its vector."""
    values = vectors.values[row]
    times = times_of(problem, vectors.nodes[row], vectors.length[row] + 2)
    values[WAITING] = times.waiting
    values[MAKESPAN] = times.makespan
    values[LATENESS] = times.lateness


@inlined
def evaluate_packing(vectors: Vectors, row: int) -> None:
    """Store the number of vehicles, less a tie-break that grows as customers move from short routes to long ones.

    That tie-break, the sum of the squares of the routes' sizes, leads a bee to empty a route one customer at a time.
    """
    squares = previous_end = 0
    for route in range(vectors.values[row, VEHICLES]):
        end = node_at(vectors.route_ends[row], route)
        squares += (end - previous_end - 1) ** 2
        previous_end = end
    vectors.values[row, PACKING] = vectors.values[row, VEHICLES] * vectors.nodes.shape[1] ** 2 - squares


@inlined
def is_better(vectors: Vectors, row: int, other: int, objective: int) -> bool:
    """Return whether the solution in `row` is strictly better than that in `other`, on one objective.

    Distance breaks ties, since the number of vehicles alone changes too rarely to guide a bee.
    """
    values = vectors.values
    if values[row, objective] != values[other, objective]:
        return values[row, objective] < values[other, objective]
    return values[row, DISTANCE] < values[other, DISTANCE]
