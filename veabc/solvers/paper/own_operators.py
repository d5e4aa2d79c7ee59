"""The operators of the user's own. Unlike the paper's nine, each returns a whole new vector, and not a move.

As with a move, the cost of the result is computed first, since most results are rejected on that alone.
"""

import numpy as np

from veabc.search.kernels.compiled import inlined
from veabc.search.kernels.scaled import DEPOT
from veabc.search.user_code.operators import FAILED, apply_operator
from veabc.solvers.paper.costs import DISTANCE_ONLY, FORBIDDEN, ArcCosts
from veabc.solvers.paper.extensions import Extensions, count_call
from veabc.solvers.paper.names import OPERATORS
from veabc.solvers.paper.vectors import DISTANCE, VEHICLES, Vectors, clear_unmergeable, node_at

# In the roulette, the user's operators follow the paper's.
FIRST_OWN_OPERATOR = len(OPERATORS)


@inlined
def draw_vector(
    extensions: Extensions, costs: ArcCosts, vectors: Vectors, row: int, target: int, operator: int, stream: np.ndarray
) -> int:
    """Apply the operator to the vector in `row`, and give the row `target` the vehicles and distance of the result.

    Return the result's length for `write_vector`, or 0 if the operator has failed or has used a forbidden arc.
    """
    vector = vectors.nodes[row, 1 : vectors.length[row] + 1]
    length = apply_operator(extensions.operators, operator - FIRST_OWN_OPERATOR, vector, stream)
    count_call(extensions)
    if length == FAILED:
        return 0
    arcs = costs.arcs[DISTANCE_ONLY]
    distance = routes = 0
    last = DEPOT
    for position in range(length + 1):
        node = node_at(extensions.operators.result, position) if position < length else DEPOT
        distance += arcs[np.uint64(last), np.uint64(node)]
        if distance >= FORBIDDEN:
            return 0
        routes += (node == DEPOT) & (last != DEPOT)
        last = node
    vectors.values[target, VEHICLES] = routes
    vectors.values[target, DISTANCE] = distance
    return length


@inlined
def write_vector(extensions: Extensions, length: int, vectors: Vectors, target: int) -> None:
    """Write the result of the last `draw_vector` to the row `target`, dropping its empty routes."""
    nodes = vectors.nodes[target]
    position = 1
    routes = 0
    last = DEPOT
    for index in range(length + 1):
        node = node_at(extensions.operators.result, index) if index < length else DEPOT
        # This avoids branches in the same way as `make_move`.
        nodes[np.uint64(position)] = node
        vectors.route_ends[target, np.uint64(routes)] = position
        routes += (node == DEPOT) & (last != DEPOT)
        position += (node | last) != DEPOT
        last = node
    nodes[position] = DEPOT
    vectors.length[target] = position - 2
    clear_unmergeable(vectors, target)
