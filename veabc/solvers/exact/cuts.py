"""Subset-row cuts: of any three customers, only one route of a solution can serve two.

A cut forgets a visit when a route takes an arc outside the cut's memory (Pecin, Contardo, Desaulniers and Uchoa, 2017).
That only lowers coefficients, so the cut holds with any memory, and a small one keeps labelling quick.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from veabc.solvers.exact.routes import as_lists, visit_counts
from veabc.solvers.exact.sets import MOST_MEMBERS, packed, unpacked
from veabc.solvers.kernels.compiled import kernel
from veabc.solvers.kernels.instructions import lowest_bit
from veabc.solvers.kernels.scaled import DEPOT

LEAST_VIOLATION = 0.02
MOST_CANDIDATES = 4096
# In one round, so that the cuts spread over the instance.
MOST_NEW_CUTS, MOST_FOR_A_CUSTOMER = 30, 4


class Cuts(NamedTuple):
    """`members[customer]` is the set of cuts that it is in; `memory[one, other]`, of those that remember this arc."""

    size: int
    members: np.ndarray
    memory: np.ndarray

    def only(self, kept: np.ndarray) -> "Cuts":
        members, memory = (packed(unpacked(words, self.size)[..., kept]) for words in (self.members, self.memory))
        return Cuts(int(kept.sum()), members, memory)

    def with_full_memory(self) -> "Cuts":
        return self._replace(memory=np.full_like(self.memory, -1))

    def rows_of(self, routes: np.ndarray, first_cut: int, empty_columns: int) -> tuple[np.ndarray, np.ndarray]:
        """The routes as a program's columns, after so many empty ones: their stops, the depot, and each pair's cut."""
        cuts_of_a_customer = unpacked(self.members, MOST_MEMBERS).sum(axis=1)
        width = 1 + routes.shape[1] + int(cuts_of_a_customer[routes].sum(axis=1).max(initial=0)) // 2
        rows = np.empty((empty_columns + len(routes), width), dtype=np.uint16)
        lengths = np.empty(len(rows), dtype=np.int64)
        _list_rows(self, routes, first_cut, rows[empty_columns:], lengths[empty_columns:])
        return rows, lengths


def no_cuts(nodes: int) -> Cuts:
    return Cuts(0, np.zeros((nodes, 2), dtype=np.int64), np.zeros((nodes, nodes, 2), dtype=np.int64))


def with_violated_cuts(cuts: Cuts, routes: np.ndarray, amounts: np.ndarray, full_memory: bool) -> Cuts | None:
    """None if this fractional solution violates none, or there is no room."""
    nodes = len(cuts.members)
    members, memory = unpacked(cuts.members, MOST_MEMBERS), unpacked(cuts.memory, MOST_MEMBERS)
    index_of = {tuple(np.flatnonzero(members[:, cut]).tolist()): cut for cut in range(cuts.size)}
    visits, listed = visit_counts(routes, nodes), as_lists(routes)
    uses, changed = np.zeros(nodes, dtype=int), 0
    for triple in _violated_triples(visits, amounts):
        is_new = triple not in index_of
        if (is_new and len(index_of) == MOST_MEMBERS) or uses[list(triple)].max() == MOST_FOR_A_CUSTOMER:
            continue
        cut = index_of.setdefault(triple, len(index_of))
        members[list(triple), cut] = True
        memory[:, :, cut] |= full_memory
        for row in [] if full_memory else np.flatnonzero(visits[:, triple].sum(axis=1) > 1).tolist():
            _remember(memory[:, :, cut], listed[row], triple)
        uses[list(triple)] += 1
        if (changed := changed + 1) == MOST_NEW_CUTS:
            break
    return Cuts(len(index_of), packed(members), packed(memory)) if changed else None


def _remember(memory: np.ndarray, route: list[int], triple: tuple[int, ...]) -> None:
    """The arcs between each two visits, both ways round, so that this route keeps its coefficient."""
    places = [place for place, customer in enumerate(route) if customer in triple]
    for first, second in zip(places[::2], places[1::2], strict=False):
        for one, other in pairwise(route[first : second + 1]):
            memory[one, other] = memory[other, one] = True


def _violated_triples(visits: np.ndarray, amounts: np.ndarray) -> list[tuple[int, ...]]:
    """Most violated first."""
    triples, totals = np.zeros((MOST_CANDIDATES, 3), dtype=np.int64), np.full(MOST_CANDIDATES, 1 + LEAST_VIOLATION)
    # What two customers add to a triple at most, with half of what each adds alone by coming twice.
    alone, served = amounts @ (visits >> 1) / 2, np.minimum(visits, 1)
    pairs = np.einsum("ri,rj->ij", served * amounts[:, None], served) + alone + alone[:, None]
    _scan_triples(np.ascontiguousarray(visits.T), amounts, pairs, triples, totals)
    order = np.argsort(-totals.round(6), kind="stable")
    return [tuple(triple) for triple in triples[order[totals[order] > 1 + LEAST_VIOLATION]].tolist()]


@kernel
def _scan_triples(
    visits: np.ndarray, amounts: np.ndarray, pairs: np.ndarray, triples: np.ndarray, totals: np.ndarray
) -> None:
    """Where there are more than places, each competes for one place in turn."""
    place = 0
    for one in range(1, len(visits)):
        for other in range(one + 1, len(visits)):
            for third in range(other + 1, len(visits)):
                if pairs[one, other] + pairs[one, third] + pairs[other, third] <= totals[place]:
                    continue
                total = 0.0
                for route in range(len(amounts)):
                    total += amounts[route] * ((visits[one, route] + visits[other, route] + visits[third, route]) >> 1)
                if total > totals[place]:
                    totals[place], triples[place, 0], triples[place, 1], triples[place, 2] = total, one, other, third
                place = (place + (total > 1 + LEAST_VIOLATION)) % len(totals)


@kernel
def _list_rows(cuts: Cuts, routes: np.ndarray, first_cut: int, rows: np.ndarray, lengths: np.ndarray) -> None:
    for index in range(len(routes)):
        own, length = rows[index], 0
        for node in routes[index]:
            own[length], length = node, length + 1
            if node == DEPOT:
                break
        for word in range(-(-cuts.size // 64)):
            last, odd = DEPOT, 0
            for node in routes[index]:
                if node == DEPOT:
                    break
                odd &= cuts.memory[last, node, word]
                pairs, odd, last = odd & cuts.members[node, word], odd ^ cuts.members[node, word], node
                while pairs != 0:
                    own[length], length = first_cut + 64 * word + lowest_bit(pairs), length + 1
                    pairs &= pairs - 1
        lengths[index] = length
