"""Routes as the columns of a set-partitioning problem, which has a row for each customer."""

from typing import NamedTuple

import numpy as np

from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.hybrid.ruin_recreate.pool import RoutePool, filled_entries


class PartitionColumns(NamedTuple):
    """A sparse matrix of routes. Each route's closing zero puts it in row 0, which is the constraint on the fleet.

    Attributes:
        rows: The rows of all the columns, each column in the order in which its route visits them.
        starts: Where each column begins in `rows`.
        lengths: The number of rows of each column, including row 0.
        distances: The distance of each column's route.
        waiting: The waiting of each column's route. It is 0 for the incumbent's, and if waiting is not tracked.
    """

    rows: np.ndarray
    starts: np.ndarray
    lengths: np.ndarray
    distances: np.ndarray
    waiting: np.ndarray

    def rows_of(self, chosen: np.ndarray) -> np.ndarray:
        """Return the rows of the chosen columns, one column after another."""
        lengths = self.lengths[chosen]
        new_starts = np.cumsum(lengths) - lengths
        offsets = np.repeat(self.starts[chosen] - new_starts, lengths)
        return self.rows[offsets + np.arange(lengths.sum())]


def build_columns(
    pool: RoutePool, distance: np.ndarray, incumbent: np.ndarray, node_of_row: np.ndarray
) -> PartitionColumns:
    """Return the routes of the node array `incumbent`, followed by the pooled routes that serve no other customers.

    `node_of_row` lists the depot and then the incumbent's customers, and so numbers the rows.
    """
    row_of_node = np.full(len(distance), -1, dtype=np.int32)
    row_of_node[node_of_row] = np.arange(len(node_of_row))
    entries = filled_entries(pool)
    pooled = PartitionColumns(
        pool.nodes, entries["start"], entries["size"] + 1, entries["distance"], entries["waiting"]
    )

    # The first and the last customer rule out most routes, at a small part of the cost of testing all customers.
    shortlist = np.flatnonzero(row_of_node[pool.nodes[pooled.starts]] > 0)
    last_customers = pool.nodes[pooled.starts[shortlist] + pooled.lengths[shortlist] - 2]
    shortlist = shortlist[row_of_node[last_customers] > 0]

    rows = row_of_node[np.concatenate([incumbent, pooled.rows_of(shortlist)])]
    ends = np.flatnonzero(rows == DEPOT) + 1
    lengths = np.diff(ends, prepend=0)
    starts = ends - lengths
    incumbent_arcs = distance[np.roll(incumbent, 1), incumbent]
    incumbent_distances = np.add.reduceat(incumbent_arcs, starts[: len(starts) - len(shortlist)])
    distances = np.concatenate([incumbent_distances, pooled.distances[shortlist]])
    waiting = np.concatenate([np.zeros_like(incumbent_distances), pooled.waiting[shortlist]])

    is_usable = np.minimum.reduceat(rows, starts) >= 0
    rows = rows[np.repeat(is_usable, lengths)]
    lengths = lengths[is_usable]
    return PartitionColumns(rows, np.cumsum(lengths) - lengths, lengths, distances[is_usable], waiting[is_usable])
