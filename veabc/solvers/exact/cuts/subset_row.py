"""Subset-row cuts: at most one route of a solution can serve two of any three given customers.

A route's coefficient in a cut is the number of pairs among its visits to the three. The cuts have a limited memory: a
cut forgets an unpaired visit when the route takes an arc outside its memory (Pecin, Contardo, Desaulniers and Uchoa,
2017). That only lowers coefficients, so the cut is valid with any memory, and a small memory keeps labelling quick.
"""

from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import kernel
from veabc.search.kernels.instructions import lowest_bit
from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.exact.model.bitsets import BITSET_SIZE, pack_bits, unpack_bits


class SubsetRowCuts(NamedTuple):
    """A collection of up to 128 subset-row cuts.

    Attributes:
        size: The number of cuts.
        members: For each customer, the bitset of the cuts that it is in.
        memory: For each arc, the bitset of the cuts that have it in their memory.
    """

    size: int
    members: np.ndarray
    memory: np.ndarray

    def select(self, kept: np.ndarray) -> "SubsetRowCuts":
        """Return the cuts for which the boolean array `kept` is true."""
        members = pack_bits(unpack_bits(self.members, self.size)[..., kept])
        memory = pack_bits(unpack_bits(self.memory, self.size)[..., kept])
        return SubsetRowCuts(int(kept.sum()), members, memory)

    def with_full_memory(self) -> "SubsetRowCuts":
        """Return the same cuts with every arc in their memory."""
        return self._replace(memory=np.full_like(self.memory, -1))

    def master_columns(self, routes: np.ndarray, first_cut_row: int, reserved: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the routes as sparse columns of the master problem: the rows that each lists, and their number.

        A column lists the row of each visit, row 0 for the depot, and a cut's row for each pair that the cut counts.
        The first `reserved` columns are left for the caller to fill.
        """
        cuts_per_customer = unpack_bits(self.members, BITSET_SIZE).sum(axis=1)
        max_pairs = int(cuts_per_customer[routes].sum(axis=1).max(initial=0)) // 2
        rows = np.empty((reserved + len(routes), 1 + routes.shape[1] + max_pairs), dtype=np.uint16)
        lengths = np.empty(len(rows), dtype=np.int64)
        _write_columns(self, routes, first_cut_row, rows[reserved:], lengths[reserved:])
        return rows, lengths


def no_cuts(nodes: int) -> SubsetRowCuts:
    """Return an empty collection of cuts for a network of this many nodes."""
    return SubsetRowCuts(0, np.zeros((nodes, 2), dtype=np.int64), np.zeros((nodes, nodes, 2), dtype=np.int64))


@kernel
def _write_columns(
    cuts: SubsetRowCuts, routes: np.ndarray, first_cut_row: int, rows: np.ndarray, lengths: np.ndarray
) -> None:
    for index in range(len(routes)):
        column = rows[index]
        length = 0
        for node in routes[index]:
            column[length] = node
            length = length + 1
            if node == DEPOT:
                break
        for word in range(-(-cuts.size // 64)):
            last = DEPOT
            # These are the cuts that remember an unpaired visit.
            odd = 0
            for node in routes[index]:
                if node == DEPOT:
                    break
                odd &= cuts.memory[last, node, word]
                paired = odd & cuts.members[node, word]
                odd = odd ^ cuts.members[node, word]
                last = node
                while paired != 0:
                    column[length] = first_cut_row + 64 * word + lowest_bit(paired)
                    length = length + 1
                    paired &= paired - 1
        lengths[index] = length
