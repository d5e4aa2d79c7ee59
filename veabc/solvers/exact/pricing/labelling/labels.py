"""Labels, which stand for paths from the depot: how they are stored, extended and turned back into routes.

The planning horizon is divided into intervals of equal width, called levels. A bucket holds the labels of one node and
one level. Backward labelling is forward labelling on the reversed network. In this folder, the cost of a label is its
reduced cost.
"""

from typing import Any, NamedTuple

import numpy as np

from veabc.search.kernels.compiled import inlined, kernel
from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.exact.model.dual_values import DualValues, price_arc
from veabc.solvers.exact.model.network import MAX_LEVELS
from veabc.solvers.exact.pricing.labelling.simd import LANES

LABEL = np.dtype(
    [
        ("cost", np.int64),
        ("time", np.int64),  # The start of service at the path's last node.
        ("load", np.int64),
        ("ng_low", np.int64),  # The ng-memory: the bitset of the customers that the path remembers.
        ("ng_high", np.int64),
        ("odd_low", np.int64),  # The bitset of the cuts that remember an unpaired visit.
        ("odd_high", np.int64),
        ("parent", np.int32),  # The index of the label that this one extends.
        ("node", np.int16),
        ("stops", np.int16),
    ],
    align=True,
)
BUCKET = np.dtype(
    [
        ("first", np.int32),  # The bucket has the labels from `first` up to `end`, the cheapest first.
        ("end", np.int32),
        ("min_cost", np.int64),  # The cost of its first label.
        ("min_cost_so_far", np.int64),  # The lowest cost at this node, on this or an earlier level.
        ("dominating_cost", np.int64),  # Any later label at this node that costs this much or more is dominated.
    ],
    align=True,
)
_COUNTERS = np.dtype(
    [
        ("level", np.int64),  # The level and the node of the next bucket to fill.
        ("node", np.int64),
        ("lag", np.int64),  # After arcs shorter than a level, a label may be this many levels later than its time.
        ("work", np.int64),
        ("is_truncated", np.int64),  # Whether a bucket's beam was full, so that labels may have been left out.
        ("newest", np.int64),  # The index of the label that was stored last.
    ]
)
INFINITE_COST = 2**62
# A path with this many stops for each node of the network is taken to cycle for ever.
MAX_STOPS_PER_NODE = 3
KEYS_PER_LABEL = 5


class Direction(NamedTuple):
    """The input of labelling in one direction. Times, demands and the capacity are as in IntegerNetwork.

    Attributes:
        predecessors: For each node, the origins of the arcs into it: the depot first, and then the nearest.
        degrees: For each node, the number of its predecessors.
        ng_sets: For each arc, the bitset of the customers that a path does not forget on it.
        level_steps: For each arc, the least number of levels by which it advances a label.
        level_width: The length of a level.
    """

    duals: DualValues
    time: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    demand: np.ndarray
    capacity: int
    predecessors: np.ndarray
    degrees: np.ndarray
    ng_sets: np.ndarray
    level_steps: np.ndarray
    level_width: int


class LabelStore(NamedTuple):
    """The undominated labels of one direction.

    Attributes:
        labels: The labels. Each node has an equal part of the array, which its buckets divide.
        buckets: The bucket of each node and level.
        keys: For each group of LANES labels, coarse copies of their values, for a quick test of dominance.
        group_min_costs: For each group, the lowest cost at its node in this or an earlier group.
        counters: One record of _COUNTERS, which is the state of the search.
    """

    labels: np.ndarray
    buckets: np.ndarray
    keys: np.ndarray
    group_min_costs: np.ndarray
    counters: np.ndarray


def new_label_store(nodes: int, size: int) -> LabelStore:
    """Return a store with room for at least `size` labels, which holds only the depot's label."""
    groups_per_node = -(-size // (nodes * LANES))
    labels = np.empty(nodes * groups_per_node * LANES, dtype=LABEL)
    buckets = np.zeros((nodes, MAX_LEVELS + MAX_STOPS_PER_NODE * nodes + 4), dtype=BUCKET)
    buckets["first"] = buckets["end"] = (np.arange(nodes) * groups_per_node * LANES)[:, None]
    buckets["min_cost"] = buckets["min_cost_so_far"] = buckets["dominating_cost"] = INFINITE_COST
    # The depot has one label, which is alone on level 0.
    labels[0] = buckets["min_cost"][DEPOT, 0] = buckets["min_cost_so_far"][DEPOT] = 0
    buckets["end"][DEPOT, 0] = 1
    keys = np.empty((nodes * groups_per_node, KEYS_PER_LABEL, LANES), dtype=np.int32)
    return LabelStore(labels, buckets, keys, np.empty(len(keys), dtype=np.int64), np.zeros(1, dtype=_COUNTERS))


def restart_search(store: LabelStore, has_short_arcs: bool) -> None:
    """Go back to the first bucket. `has_short_arcs` says whether any arc takes less time than a level."""
    store.counters[0] = 1, 1, has_short_arcs, 0, False, 0


@inlined
def level_of(direction: Direction, time: int) -> int:
    """Return the level that a time falls in. They count from 1, since level 0 is for the depot's label."""
    return 1 + time // direction.level_width


@inlined
def may_visit(direction: Direction, label: Any, node: int) -> bool:
    """Return whether the label's ng-memory and load let it go on to the node. The time window is not tested."""
    remembered = (label.ng_high if node >> 6 else label.ng_low) & direction.ng_sets[label.node, node, node >> 6]
    return ((remembered >> (node & 63)) & 1 == 0) & (label.load + direction.demand[node] <= direction.capacity)


@inlined
def extend_label(direction: Direction, label: Any, parent: int, node: int, target: Any) -> None:
    """Write into `target` the extension to the node of `label`, whose index is `parent`."""
    last = label.node
    arc_cost, target.odd_low, target.odd_high = price_arc(direction.duals, last, node, label.odd_low, label.odd_high)
    target.cost, target.load = label.cost + arc_cost, label.load + direction.demand[node]
    target.time = max(label.time + direction.time[last, node], direction.ready[node])
    node_bit = np.int64(node != DEPOT) << (node & 63)
    target.ng_low = (label.ng_low & direction.ng_sets[last, node, 0]) | (0 if node >> 6 else node_bit)
    target.ng_high = (label.ng_high & direction.ng_sets[last, node, 1]) | (node_bit if node >> 6 else 0)
    target.parent, target.node, target.stops = parent, node, label.stops + 1


def trace_routes(forward: np.ndarray, heads: np.ndarray, backward: np.ndarray, tails: np.ndarray) -> np.ndarray:
    """Return a route matrix whose row i is the path of `forward[heads[i]]` and then that of `backward[tails[i]]`.

    Index 0 is the depot's label, which adds no stops.
    """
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
