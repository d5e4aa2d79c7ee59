"""The paper's nine operators. Each draws a random move, and computes its cost from the few arcs that it changes.

A move's cost is the change in the sum of the arc costs, so a negative one is an improvement. It is exact where
distances are symmetric. Where they are not, the caller adds `reversal_cost` for a move that reverses a subsequence.
"""

from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import inlined
from veabc.search.kernels.instructions import choose
from veabc.search.kernels.random_stream import draw_below, random_bits
from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.paper.costs import FORBIDDEN
from veabc.solvers.paper.moves import Move
from veabc.solvers.paper.names import OPERATORS
from veabc.solvers.paper.vectors import VEHICLES, Vectors, node_at

SWAP = OPERATORS.index("swap")
SWAP_SUBSEQUENCES = OPERATORS.index("swap_subsequences")
INSERT = OPERATORS.index("insert")
INSERT_SUBSEQUENCE = OPERATORS.index("insert_subsequence")
REVERSE = OPERATORS.index("reverse")
SWAP_REVERSED = OPERATORS.index("swap_reversed")
INSERT_REVERSED = OPERATORS.index("insert_reversed")
MERGE = OPERATORS.index("merge")

# These sets of operators are bit masks: `SWAPS >> operator & 1` is 1 if the operator is a swap.
INSERTIONS = 1 << INSERT | 1 << INSERT_SUBSEQUENCE | 1 << INSERT_REVERSED
SWAPS = 1 << SWAP | 1 << SWAP_SUBSEQUENCES | 1 << SWAP_REVERSED
REVERSING = 1 << REVERSE | 1 << SWAP_REVERSED | 1 << INSERT_REVERSED

# An operator returns this move and cost if its draw would change nothing, or is already known to be infeasible.
NO_MOVE = Move(0, 0, 0, 0, 0), FORBIDDEN


class VectorView(NamedTuple):
    """One vector, with all that the operators need to know of it. They need a length of at least 2.

    Attributes:
        arcs: The matrix of arc costs for the bee's objective.
        nodes: The vector's row of `Vectors.nodes`.
        length: The vector's length.
        longest: The length of the longest subsequence that an insertion may move. A reversal may take one more.
        longest_swapped: The length of the longest subsequence in a swap, which is at most half of the vector.
    """

    arcs: np.ndarray
    nodes: np.ndarray
    length: int
    longest: int
    longest_swapped: int


@inlined
def view_of(arcs: np.ndarray, vectors: Vectors, row: int, subsequence_share: float) -> VectorView:
    """Return the operators' view of the vector in `row`."""
    length = vectors.length[row]
    longest = min(int(subsequence_share * length), length - 1)
    return VectorView(arcs, vectors.nodes[row], length, longest, min(longest, length >> 1))


@inlined
def draw_move(
    operator: int, view: VectorView, vectors: Vectors, row: int, bits: int, stream: np.ndarray
) -> tuple[Move, int]:
    """Return a random move of this operator, and the move's cost.

    Part 0 of the random `bits` chose the operator, and parts 1 to 3 choose the move. A swap needs a fourth number,
    which it takes from `stream`.
    """
    reverse = REVERSING >> operator & 1
    # The operators on single elements are those on subsequences with `longest` at 0, which always draws a size of 1.
    if INSERTIONS >> operator & 1:
        return _insert(view, choose(operator == INSERT, 0, view.longest), reverse, bits)
    if SWAPS >> operator & 1:
        return _swap(view, choose(operator == SWAP, 0, view.longest_swapped), reverse, bits, random_bits(stream))
    if operator == REVERSE:
        return _reverse(view, bits)
    if operator == MERGE:
        return _merge(view, vectors, row, bits)
    return _split(view, bits)


@inlined
def _insert(view: VectorView, longest: int, reverse: int, bits: int) -> tuple[Move, int]:
    """Draw a subsequence, and another place in the vector to move it to."""
    arcs, nodes, length = view.arcs, view.nodes, view.length
    size = 1 + draw_below(bits, 1, longest)
    start = 1 + draw_below(bits, 2, length - size + 1)
    end = start + size
    # The subsequence goes in front of the position `gap`. The positions from `start` to `end` are skipped, as they
    # would leave it where it is.
    gap = 1 + draw_below(bits, 3, length - size)
    gap = choose(gap < start, gap, gap + size + 1)
    before, first, last, after = _boundary_nodes(nodes, start, end)
    left, right = node_at(nodes, gap - 1), node_at(nodes, gap)
    removal = _arc(arcs, before, after) - _link_cost(arcs, before, first, last, after, 0)
    insertion = _link_cost(arcs, left, first, last, right, reverse) - _arc(arcs, left, right)
    return Move(min(start, gap), min(end, gap), max(start, gap), max(end, gap), reverse), removal + insertion


@inlined
def _swap(view: VectorView, longest: int, reverse: int, bits: int, more_bits: int) -> tuple[Move, int]:
    """Draw two subsequences that do not overlap, to be exchanged."""
    arcs, nodes, length = view.arcs, view.nodes, view.length
    left_size = 1 + draw_below(bits, 1, longest)
    right_size = 1 + draw_below(bits, 2, longest)
    # Each subsequence lies in one of the gaps around the other elements, and both may lie in the same one. Drawing
    # two different numbers out of `gaps + 1` makes every such placement equally likely.
    gaps = length - left_size - right_size + 1
    one, other = draw_below(bits, 3, gaps + 1), draw_below(more_bits, 1, gaps)
    left = 1 + choose(other < one, other, one)
    right = left_size + 1 + choose(other < one, one - 1, other)
    move = Move(left, left + left_size, right, right + right_size, reverse)
    before, left_first, left_last, after_left = _boundary_nodes(nodes, move.left, move.left_end)
    before_right, right_first, right_last, after = _boundary_nodes(nodes, move.right, move.right_end)
    if move.left_end == move.right:
        # Adjacent subsequences share an arc, so three arcs change and not four.
        old = _link_cost(arcs, before, left_first, right_last, after, 0) + _arc(arcs, left_last, right_first)
        if reverse:
            left_first, left_last = left_last, left_first
            right_first, right_last = right_last, right_first
        new = _link_cost(arcs, before, right_first, left_last, after, 0) + _arc(arcs, right_last, left_first)
        return move, new - old
    # This sum is 2 only if both sizes are 1 and both nodes are zeros, whose exchange changes nothing.
    if left_size + right_size + left_first + right_first == 2:
        return NO_MOVE
    return move, (
        _link_cost(arcs, before, right_first, right_last, after_left, reverse)
        + _link_cost(arcs, before_right, left_first, left_last, after, reverse)
        - _link_cost(arcs, before, left_first, left_last, after_left, 0)
        - _link_cost(arcs, before_right, right_first, right_last, after, 0)
    )


@inlined
def _reverse(view: VectorView, bits: int) -> tuple[Move, int]:
    """Draw a subsequence of at least two elements, to be reversed in place."""
    arcs, nodes = view.arcs, view.nodes
    size = 2 + draw_below(bits, 1, view.longest)
    start = 1 + draw_below(bits, 2, view.length - size + 1)
    end = start + size
    before, first, last, after = _boundary_nodes(nodes, start, end)
    cost = _link_cost(arcs, before, last, first, after, 0) - _link_cost(arcs, before, first, last, after, 0)
    return Move(start, end, end, end, 1), cost


@inlined
def _merge(view: VectorView, vectors: Vectors, row: int, bits: int) -> tuple[Move, int]:
    """Draw two consecutive routes to join. The zero between them moves to the end of the vector, and is dropped."""
    arcs, nodes = view.arcs, view.nodes
    end = view.length + 2
    route = draw_below(bits, 1, vectors.values[row, VEHICLES] - 1)
    separator = node_at(vectors.route_ends[row], route)
    # The separator is the vector's closing zero if there is only one route.
    if vectors.unmergeable[row, separator] or separator == end - 1:
        return NO_MOVE
    cost = -_depot_detour(arcs, nodes[separator - 1], nodes[separator + 1])
    return Move(separator, separator + 1, end, end, 0), cost


@inlined
def _split(view: VectorView, bits: int) -> tuple[Move, int]:
    """Draw a place at which to cut a route in two. A spare zero moves there from the end of the vector."""
    arcs, nodes, length = view.arcs, view.nodes, view.length
    cut = 2 + draw_below(bits, 1, length - 1)
    left, right = node_at(nodes, cut - 1), node_at(nodes, cut)
    # The product is 0 if either node is the depot, and then a route ends here already.
    if left * right == DEPOT:
        return NO_MOVE
    return Move(cut, cut, length + 1, length + 2, 0), _depot_detour(arcs, left, right)


@inlined
def _boundary_nodes(nodes: np.ndarray, start: int, end: int) -> tuple[int, int, int, int]:
    """Return the node before the subsequence [start, end), its first node, its last node, and the node after it."""
    return node_at(nodes, start - 1), node_at(nodes, start), node_at(nodes, end - 1), node_at(nodes, end)


@inlined
def _link_cost(arcs: np.ndarray, before: int, first: int, last: int, after: int, reverse: int) -> int:
    """Return the cost of the two arcs that link a subsequence, reversed or not, to the nodes before and after it."""
    return _arc(arcs, before, choose(reverse != 0, last, first)) + _arc(arcs, choose(reverse != 0, first, last), after)


@inlined
def _depot_detour(arcs: np.ndarray, left: int, right: int) -> int:
    """Return the extra cost of going from `left` to `right` by way of the depot."""
    return _arc(arcs, left, DEPOT) + _arc(arcs, DEPOT, right) - _arc(arcs, left, right)


@inlined
def _arc(arcs: np.ndarray, origin: int, destination: int) -> int:
    return arcs[np.uint64(origin), np.uint64(destination)]
