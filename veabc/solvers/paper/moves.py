"""Testing and making a move. Every operator's move has the same form: two subsequences of the vector change places."""

from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import inlined, signed
from veabc.search.kernels.scaled import DEPOT, Scaled
from veabc.solvers.paper.vectors import VEHICLES, Vectors, clear_unmergeable, node_at

# `_drive` returns this in place of a time when a constraint is violated.
INFEASIBLE = 2**61


class Move(NamedTuple):
    """An exchange of the positions [left, left_end) with [right, right_end). If `reverse` is 1, both are reversed.

    An insertion is an exchange with an empty subsequence. A reversal is an exchange with the empty subsequence
    that directly follows.
    """

    left: int
    left_end: int
    right: int
    right_end: int
    reverse: int


@inlined
def is_feasible(problem: Scaled, nodes: np.ndarray, move: Move) -> bool:
    """Return whether the routes that the move would change meet the time windows and the capacity.

    The move is not made, and `max_duration` is left to the caller.
    """
    start = move.left
    while node_at(nodes, start - 1) != DEPOT:
        start -= 1
    end = move.right_end
    while node_at(nodes, end) != DEPOT:
        end += 1
    vehicle = (DEPOT, 0, 0)  # Its last node, its time and its load
    for piece_start, piece_end, reverse in _pieces_after(move, start, end + 1):
        vehicle = _drive(problem, nodes, piece_start, piece_end, reverse, vehicle)
        if vehicle[1] == INFEASIBLE:
            return False
    return True


@inlined
def are_routes_feasible(problem: Scaled, vectors: Vectors, row: int, first: int, last: int) -> bool:
    """Return whether the routes that touch the positions from `first` to `last` meet the time windows and capacity.

    A route's positions include the zero that follows it. `max_duration` is left to the caller.
    """
    start = signed(1)
    for route in range(vectors.values[row, VEHICLES]):
        end = node_at(vectors.route_ends[row], route) + 1
        is_touched = end > first and start <= last
        if is_touched and _drive(problem, vectors.nodes[row], start, end, 0, (DEPOT, 0, 0))[1] == INFEASIBLE:
            return False
        start = end
    return True


@inlined
def _pieces_after(move: Move, start: int, end: int) -> tuple[tuple[int, int, int], ...]:
    """Cut the positions [start, end) into five pieces (start, end, reverse), in their order after the move."""
    return (
        (start, move.left, 0),
        (move.right, move.right_end, move.reverse),
        (move.left_end, move.right, 0),
        (move.left, move.left_end, move.reverse),
        (move.right_end, end, 0),
    )


@inlined
def _drive(
    problem: Scaled, nodes: np.ndarray, start: int, end: int, reverse: int, vehicle: tuple[int, int, int]
) -> tuple[int, int, int]:
    """Return the vehicle's last node, time and load after it has visited the positions [start, end).

    At each zero a new vehicle takes over. The time is INFEASIBLE if a time window or the capacity is violated.
    """
    last, time, load = vehicle
    position, step, stop = (end - 1, -1, start - 1) if reverse else (start, 1, end)
    while position != stop:
        node = node_at(nodes, position)
        time = max(time + problem.travel_time[np.uint64(last), node], problem.ready[node])
        load += problem.demand[node]
        if time > problem.due[node] or load > problem.capacity:
            return last, INFEASIBLE, load
        time += problem.service[node]
        last = node
        if node == DEPOT:
            time = load = 0
            if not reverse:
                # Routes that lie wholly inside the piece stay feasible, so skip ahead to its last zero.
                position = end - 1
                while node_at(nodes, position) != DEPOT:
                    position -= 1
        position += step
    return last, time, load


@inlined
def make_move(vectors: Vectors, row: int, move: Move, target: int) -> None:
    """Write the result of the move to the row `target`, dropping empty routes, and count its vehicles.

    The caller sets its distance and its other values.
    """
    nodes = vectors.nodes[row]
    new_nodes = vectors.nodes[target]
    route_ends = vectors.route_ends[target]
    position = 1
    routes = 0
    last = DEPOT
    for start, end, reverse in _pieces_after(move, 1, vectors.length[row] + 3):
        index, step = (end - 1, -1) if reverse else (start, 1)
        for _ in range(end - start):
            # To avoid branches, every node is written, also as a route's end. The counters advance only when the
            # entry is to stay: `routes` when a zero follows a customer, and `position` unless a zero follows a zero.
            node = node_at(nodes, index)
            new_nodes[np.uint64(position)] = node
            route_ends[np.uint64(routes)] = position
            routes += (node == DEPOT) & (last != DEPOT)
            position += (node | last) != DEPOT
            index += step
            last = node
    new_nodes[position] = DEPOT
    vectors.length[target] = position - 2
    vectors.values[target, VEHICLES] = routes
    clear_unmergeable(vectors, target)
