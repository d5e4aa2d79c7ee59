"""Separation of subset-row cuts: it scans all triples of customers for cuts that a fractional solution violates."""

from itertools import pairwise

import numpy as np

from veabc.search.kernels.compiled import kernel
from veabc.solvers.exact.cuts.subset_row import SubsetRowCuts
from veabc.solvers.exact.model.bitsets import BITSET_SIZE, pack_bits, unpack_bits
from veabc.solvers.exact.model.routes import as_lists, visit_counts

MIN_VIOLATION = 0.02
MAX_CANDIDATES = 4096
# These limits hold for one round of separation, so that the cuts spread over the instance.
MAX_NEW_CUTS = 30
MAX_NEW_CUTS_PER_CUSTOMER = 4


def separate_cuts(
    cuts: SubsetRowCuts, routes: np.ndarray, weights: np.ndarray, full_memory: bool
) -> SubsetRowCuts | None:
    """Return the cuts together with those that the weighted routes violate most, or None if none can be added.

    A violated triple that has a cut already gets a larger memory. Unless `full_memory` is set, a memory gets only the
    arcs that these routes need to keep their coefficients.
    """
    nodes = len(cuts.members)
    members = unpack_bits(cuts.members, BITSET_SIZE)
    memory = unpack_bits(cuts.memory, BITSET_SIZE)
    cut_of_triple = {tuple(np.flatnonzero(members[:, cut]).tolist()): cut for cut in range(cuts.size)}
    visits = visit_counts(routes, nodes)
    route_lists = as_lists(routes)
    added_per_customer = np.zeros(nodes, dtype=int)
    added = 0
    for triple in _violated_triples(visits, weights):
        has_no_room = triple not in cut_of_triple and len(cut_of_triple) == BITSET_SIZE
        if has_no_room or added_per_customer[list(triple)].max() == MAX_NEW_CUTS_PER_CUSTOMER:
            continue
        cut = cut_of_triple.setdefault(triple, len(cut_of_triple))
        members[list(triple), cut] = True
        if full_memory:
            memory[:, :, cut] = True
        else:
            for row in np.flatnonzero(visits[:, triple].sum(axis=1) > 1).tolist():
                _add_to_memory(memory[:, :, cut], route_lists[row], triple)
        added_per_customer[list(triple)] += 1
        added += 1
        if added == MAX_NEW_CUTS:
            break
    return SubsetRowCuts(len(cut_of_triple), pack_bits(members), pack_bits(memory)) if added else None


def _add_to_memory(memory: np.ndarray, route: list[int], triple: tuple[int, ...]) -> None:
    """Add the arcs between each pair of visits, in both directions, so that this route keeps its coefficient."""
    positions = [position for position, customer in enumerate(route) if customer in triple]
    for first, second in zip(positions[::2], positions[1::2], strict=False):
        for origin, target in pairwise(route[first : second + 1]):
            memory[origin, target] = memory[target, origin] = True


def _violated_triples(visits: np.ndarray, weights: np.ndarray) -> list[tuple[int, ...]]:
    """Return triples of customers whose cut with full memory is violated, the most violated first."""
    triples = np.zeros((MAX_CANDIDATES, 3), dtype=np.int64)
    left_sides = np.full(MAX_CANDIDATES, 1 + MIN_VIOLATION)
    # The sum of `pair_bounds` over a triple's three pairs bounds the left side of its cut. A pair counts the routes
    # that serve both customers, and half of what each customer adds alone by being visited twice.
    from_revisits = weights @ (visits >> 1) / 2
    served = np.minimum(visits, 1)
    pair_bounds = np.einsum("ri,rj->ij", served * weights[:, None], served) + from_revisits + from_revisits[:, None]
    _scan_triples(np.ascontiguousarray(visits.T), weights, pair_bounds, triples, left_sides)
    order = np.argsort(-left_sides.round(6), kind="stable")
    violated = order[left_sides[order] > 1 + MIN_VIOLATION]
    return [tuple(triple) for triple in triples[violated].tolist()]


@kernel
def _scan_triples(
    visits: np.ndarray, weights: np.ndarray, pair_bounds: np.ndarray, triples: np.ndarray, left_sides: np.ndarray
) -> None:
    """Write the violated triples and the left sides of their cuts. Here `visits` has a row for each node.

    The slots are used in turn. Once all are taken, a triple replaces the one in its slot only if it is more violated.
    """
    slot = 0
    for i in range(1, len(visits)):
        for j in range(i + 1, len(visits)):
            for k in range(j + 1, len(visits)):
                if pair_bounds[i, j] + pair_bounds[i, k] + pair_bounds[j, k] <= left_sides[slot]:
                    continue
                left_side = 0.0
                for route in range(len(weights)):
                    left_side += weights[route] * ((visits[i, route] + visits[j, route] + visits[k, route]) >> 1)
                if left_side > left_sides[slot]:
                    left_sides[slot] = left_side
                    triples[slot, 0], triples[slot, 1], triples[slot, 2] = i, j, k
                slot = (slot + (left_side > 1 + MIN_VIOLATION)) % len(left_sides)
