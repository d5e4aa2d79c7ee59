"""Route enumeration: it lists the elementary routes whose reduced cost is within a threshold.

Of the routes that serve the same set of customers, only the cheapest is kept. Paths are extended breadth first, and a
path is dropped unless a backward label can complete it within the threshold.
"""

from typing import Any, NamedTuple

import numpy as np

from veabc.search.kernels.compiled import inlined, kernel
from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.exact.budget import DONE, FULL, PAUSED, ProofBudget
from veabc.solvers.exact.pricing.labelling.joining import NO_JOIN, join_label
from veabc.solvers.exact.pricing.labelling.labels import (
    LABEL,
    Direction,
    LabelStore,
    extend_label,
    may_visit,
    trace_routes,
)

# `true_cost` is the cost of a path's arcs, without dual values. `next_in_slot` is the next label in its hash slot.
_DETAILS = np.dtype([("true_cost", np.int64), ("next_in_slot", np.int32), ("is_dominated", np.bool_)], align=True)
# These count the labels that have been made, those that have been extended, and the work.
_COUNTERS = np.dtype([("labels", np.int64), ("extended", np.int64), ("work", np.int64)])
_WORK_PER_ARC = 4
_WORK_PER_LABEL = 150


class _EnumeratedPaths(NamedTuple):
    """The paths made so far.

    Attributes:
        labels: A label for each path, in order of the number of stops.
        details: A record of _DETAILS for each label.
        hash_table: The first label of each slot. Label 0, which is the depot's, marks the end of a slot's list.
        counters: One record of _COUNTERS.
    """

    labels: np.ndarray
    details: np.ndarray
    hash_table: np.ndarray
    counters: np.ndarray


def enumerate_routes(
    directions: tuple[Direction, Direction],
    backward_labels: LabelStore,
    threshold: int,
    max_labels: int,
    budget: ProofBudget,
) -> np.ndarray | None:
    """Return the routes whose reduced cost is at most `threshold`, or None if that takes more than `max_labels`.

    `backward_labels` serve as completion bounds, so they must cover the end of every route within the threshold.
    """
    paths = _EnumeratedPaths(
        labels=np.zeros(max_labels, dtype=LABEL),
        details=np.zeros(max_labels, dtype=_DETAILS),
        hash_table=np.zeros(1 << max_labels.bit_length(), dtype=np.int32),
        counters=np.zeros(1, dtype=_COUNTERS),
    )
    paths.counters["labels"] = 1
    forward, backward = directions
    # Full ng-sets make every path elementary. A node's predecessors in the backward direction are its successors.
    onward = forward._replace(
        ng_sets=np.full_like(forward.ng_sets, -1), predecessors=backward.predecessors, degrees=backward.degrees
    )
    status = budget.run_kernel(
        lambda pause_at: _resume_enumeration(onward, paths, backward_labels, threshold, pause_at), paths.counters
    )
    if status != DONE:
        return None
    made = slice(1, paths.counters["labels"][0])
    ends = 1 + np.flatnonzero((paths.labels["node"][made] == DEPOT) & ~paths.details["is_dominated"][made])
    return trace_routes(paths.labels, ends, paths.labels, np.zeros_like(ends))


@kernel
def _resume_enumeration(
    direction: Direction, paths: _EnumeratedPaths, backward_labels: LabelStore, threshold: int, pause_at: int
) -> int:
    """Extend each path in turn. Here `direction.predecessors` must list each node's successors."""
    counters = paths.counters[0]
    while counters.extended < counters.labels:
        if counters.work >= pause_at:
            return PAUSED
        if counters.labels + len(direction.due) > len(paths.labels):
            return FULL
        index = counters.extended
        label = paths.labels[index]
        counters.extended += 1
        if paths.details[index].is_dominated or (index and label.node == DEPOT):
            continue
        counters.work += _WORK_PER_ARC * direction.degrees[label.node]
        for position in range(direction.degrees[label.node]):
            node = direction.predecessors[label.node, position]
            is_late = label.time + direction.time[label.node, node] > direction.due[node]
            if is_late or not may_visit(direction, label, node):
                continue
            if join_label(direction, label, node, backward_labels, threshold, True, counters)[0] != NO_JOIN:
                extended = paths.labels[counters.labels]
                extend_label(direction, label, index, node, extended)
                # Nothing follows a complete route, so its time is set to 0 and plays no part in dominance.
                extended.time *= node != DEPOT
                true_cost = paths.details[index].true_cost + direction.duals.arc_costs[label.node, node]
                _keep_if_undominated(paths, true_cost)
                counters.work += _WORK_PER_LABEL
    return DONE


@inlined
def _keep_if_undominated(paths: _EnumeratedPaths, true_cost: int) -> None:
    """Keep the newest label unless one with the same node and customers is no later and costs no more.

    Labels that it dominates are marked. They have as many stops as it has, so none of them has been extended yet.
    """
    index = paths.counters[0].labels
    label = paths.labels[index]
    slot = _hash(label) & (len(paths.hash_table) - 1)
    other_index = paths.hash_table[slot]
    while other_index:
        other, details = paths.labels[other_index], paths.details[other_index]
        if (other.node, other.ng_low, other.ng_high) == (label.node, label.ng_low, label.ng_high):
            if other.time <= label.time and details.true_cost <= true_cost:
                return
            details.is_dominated |= label.time <= other.time and true_cost <= details.true_cost
        other_index = details.next_in_slot
    paths.details[index].true_cost = true_cost
    paths.details[index].next_in_slot = paths.hash_table[slot]
    paths.hash_table[slot] = index
    paths.counters[0].labels += 1


@inlined
def _hash(label: Any) -> int:
    """Return a hash of the label's node and its set of customers."""
    mixed = (label.ng_low ^ (label.ng_low >> 31)) * 0x2545F4914F6CDD1D + label.node
    mixed = (mixed ^ (mixed >> 29) ^ label.ng_high) * 0x2545F4914F6CDD1D
    return ((mixed ^ (mixed >> 32)) * 0x2545F4914F6CDD1D) >> 32
