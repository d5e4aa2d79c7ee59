"""Labels: paths from the depot, as labelling keeps them, and how one is extended.

The backward direction is the forward one on a mirrored network.
"""

from typing import Any, NamedTuple

import numpy as np

from veabc.solvers.exact.lanes import LANES
from veabc.solvers.exact.network import MOST_LEVELS
from veabc.solvers.exact.routes import Prices, price_step
from veabc.solvers.kernels.compiled import inlined, kernel
from veabc.solvers.kernels.scaled import DEPOT

# `barred` is the set of customers that it remembers, and `odd` that of cuts with an unpaired visit.
LABEL = np.dtype(
    [
        *((name, np.int64) for name in ("cost", "time", "load", "barred_low", "barred_high", "odd_low", "odd_high")),
        ("parent", np.int32),
        ("node", np.int16),
        ("stops", np.int16),
    ],
    align=True,
)
# The labels [first, end) of one node and level, cheapest first. `least` is the cost of the first, and `least_by` that
# of any up to this level. Whatever comes later and costs `enough_by` is dominated.
BLOCK = np.dtype(
    [("first", np.int32), ("end", np.int32), *((name, np.int64) for name in ("least", "least_by", "enough_by"))],
    align=True,
)
_COUNTS = np.dtype([(name, np.int64) for name in ("level", "node", "lag", "work", "was_cut_short", "newest")])
NO_COST = 2**62
MOST_STOPS_PER_NODE = 3
KEYS = 5


class Direction(NamedTuple):
    """`origins[node]` lists where its arcs come from, as many as `degrees[node]`: the depot, and then the nearest.

    `ng_sets[origin, node]` is the set of customers that a path still remembers after that arc. The day is divided into
    levels of `width`, and an arc leads on by at least `steps` of them.
    """

    prices: Prices
    time: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    demand: np.ndarray
    capacity: int
    origins: np.ndarray
    degrees: np.ndarray
    ng_sets: np.ndarray
    steps: np.ndarray
    width: int


class Labels(NamedTuple):
    """The undominated labels of one direction. Each node has an equal part of `labels`, which `blocks` divide.

    A label's level is that of its time, or up to `counts.lag` more after arcs that are shorter than a level. For each
    group of labels, `keys` has rough copies of their values, and `least_by` the least cost at their node so far.
    """

    labels: np.ndarray
    blocks: np.ndarray
    keys: np.ndarray
    least_by: np.ndarray
    counts: np.ndarray


def new_labels(nodes: int, room: int) -> Labels:
    groups = -(-room // (nodes * LANES))
    labels = np.empty(nodes * groups * LANES, dtype=LABEL)
    blocks = np.zeros((nodes, MOST_LEVELS + MOST_STOPS_PER_NODE * nodes + 4), dtype=BLOCK)
    blocks["first"] = blocks["end"] = (np.arange(nodes) * groups * LANES)[:, None]
    blocks["least"] = blocks["least_by"] = blocks["enough_by"] = NO_COST
    # The depot has one label, alone on level 0.
    labels[0] = blocks["least"][DEPOT, 0] = blocks["least_by"][DEPOT] = 0
    blocks["end"][DEPOT, 0] = 1
    keys = np.empty((nodes * groups, KEYS, LANES), dtype=np.int32)
    return Labels(labels, blocks, keys, np.empty(len(keys), dtype=np.int64), np.zeros(1, dtype=_COUNTS))


@inlined
def level_of(direction: Direction, time: int) -> int:
    return 1 + time // direction.width


@inlined
def may_visit(direction: Direction, label: Any, node: int) -> bool:
    """Time apart."""
    barred = (label.barred_high if node >> 6 else label.barred_low) & direction.ng_sets[label.node, node, node >> 6]
    return ((barred >> (node & 63)) & 1 == 0) & (label.load + direction.demand[node] <= direction.capacity)


@inlined
def extend(direction: Direction, label: Any, parent: int, node: int, target: Any) -> None:
    last = label.node
    step, target.odd_low, target.odd_high = price_step(direction.prices, last, node, label.odd_low, label.odd_high)
    target.cost, target.load = label.cost + step, label.load + direction.demand[node]
    target.time = max(label.time + direction.time[last, node], direction.ready[node])
    own = np.int64(node != DEPOT) << (node & 63)
    target.barred_low = (label.barred_low & direction.ng_sets[last, node, 0]) | (0 if node >> 6 else own)
    target.barred_high = (label.barred_high & direction.ng_sets[last, node, 1]) | (own if node >> 6 else 0)
    target.parent, target.node, target.stops = parent, node, label.stops + 1


def routes_of(forward: np.ndarray, heads: np.ndarray, backward: np.ndarray, tails: np.ndarray) -> np.ndarray:
    """Each from a label of either direction. The depot's label, 0, adds nothing."""
    longest = (forward["stops"][heads] + backward["stops"][tails]).max(initial=0)
    routes = np.zeros((len(heads), 1 + int(longest)), dtype=np.uint8)
    _write_routes(forward, heads.astype(np.int64), backward, tails.astype(np.int64), routes)
    return routes


@kernel
def _write_routes(
    forward: np.ndarray, heads: np.ndarray, backward: np.ndarray, tails: np.ndarray, routes: np.ndarray
) -> None:
    for row in range(len(routes)):
        head, tail = forward[heads[row]], backward[tails[row]]
        length = head.stops + tail.stops
        while head.stops > 0:
            routes[row, head.stops - 1] = head.node
            head = forward[head.parent]
        while tail.stops > 0:
            routes[row, length - tail.stops] = tail.node
            tail = backward[tail.parent]
