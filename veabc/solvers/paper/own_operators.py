"""The operators of the user's own. Unlike the paper's nine, each returns a whole new vector, and not a move.

Only the part that differs from the old vector is examined. As with a move, its cost comes first, since most results are
rejected on that alone.
"""

import numpy as np

from veabc.search.kernels.compiled import inlined
from veabc.search.kernels.scaled import DEPOT
from veabc.search.user_code.operators import Change, apply_operator
from veabc.solvers.paper.costs import DISTANCE_ONLY, FORBIDDEN, ArcCosts
from veabc.solvers.paper.extensions import Extensions, count_call
from veabc.solvers.paper.names import OPERATORS
from veabc.solvers.paper.vectors import DISTANCE, VEHICLES, Vectors, clear_unmergeable, node_at

# In the roulette, the user's operators follow the paper's.
FIRST_OWN_OPERATOR = len(OPERATORS)


@inlined
def draw_change(extensions: Extensions, vectors: Vectors, row: int, operator: int, stream: np.ndarray) -> Change:
    """Apply one of the user's operators to the vector in `row`, and return the part that it would change."""
    vector = vectors.nodes[row, 1 : vectors.length[row] + 1]
    change = apply_operator(extensions.operators, operator - FIRST_OWN_OPERATOR, vector, stream)
    count_call(extensions)
    return change


@inlined
def measure_change(
    extensions: Extensions, costs: ArcCosts, vectors: Vectors, row: int, change: Change, target: int
) -> bool:
    """Give `target` the vehicles and distance that `row` would have after the change, and return True.

    Return False instead if nothing would change, or if the result uses a forbidden arc.
    """
    if change.first == change.old_end == change.new_end:
        return False
    arcs = costs.arcs[DISTANCE_ONLY]
    # A row starts with a zero, so its positions are one higher than those of the change.
    nodes = vectors.nodes[row]
    before, after = node_at(nodes, change.first), node_at(nodes, change.old_end + 1)
    old, new = nodes[change.first + 1 : change.old_end + 1], extensions.operators.result[change.first : change.new_end]
    distance = _path_cost(arcs, before, new, after)
    if distance >= FORBIDDEN:
        return False
    added_routes = _routes_ending(before, new, after) - _routes_ending(before, old, after)
    vectors.values[target, VEHICLES] = vectors.values[row, VEHICLES] + added_routes
    vectors.values[target, DISTANCE] = vectors.values[row, DISTANCE] + distance - _path_cost(arcs, before, old, after)
    return True


@inlined
def _path_cost(arcs: np.ndarray, before: int, nodes: np.ndarray, after: int) -> int:
    """Return the cost of the way from `before` through the nodes to `after`, or at least FORBIDDEN."""
    cost = 0
    last = before
    for position in range(len(nodes)):
        node = node_at(nodes, position)
        cost += arcs[np.uint64(last), np.uint64(node)]
        if cost >= FORBIDDEN:
            return cost
        last = node
    return cost + arcs[np.uint64(last), np.uint64(after)]


@inlined
def _routes_ending(before: int, nodes: np.ndarray, after: int) -> int:
    """Return how often a zero follows a customer on the way from `before` through the nodes to `after`."""
    routes = 0
    last = before
    for position in range(len(nodes)):
        node = node_at(nodes, position)
        routes += (node == DEPOT) & (last != DEPOT)
        last = node
    return routes + ((after == DEPOT) & (last != DEPOT))


@inlined
def make_change(extensions: Extensions, vectors: Vectors, row: int, change: Change, target: int) -> None:
    """Write the result of the last `draw_change` to the row `target`, dropping its empty routes."""
    length = vectors.length[row] + change.new_end - change.old_end
    nodes = vectors.nodes[target]
    route_ends = vectors.route_ends[target]
    position = 1
    routes = 0
    last = DEPOT
    for index in range(length + 1):
        node = node_at(extensions.operators.result, index) if index < length else DEPOT
        # This avoids branches in the same way as `make_move`.
        nodes[np.uint64(position)] = node
        route_ends[np.uint64(routes)] = position
        routes += (node == DEPOT) & (last != DEPOT)
        position += (node | last) != DEPOT
        last = node
    nodes[position] = DEPOT
    vectors.length[target] = position - 2
    clear_unmergeable(vectors, target)
