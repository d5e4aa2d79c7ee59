"""Dominance: a label is dominated by another at its node that can make every extension that it can, at no more cost.

Each label has keys, which are coarse copies of its values. Comparing keys, sixteen labels at a time, picks out the few
labels that need the exact test.
"""

from typing import Any

import numpy as np

from veabc.search.kernels.compiled import inlined
from veabc.search.kernels.instructions import lowest_bit
from veabc.solvers.exact.model.dual_values import DualValues, total_penalty
from veabc.solvers.exact.pricing.labelling.labels import LabelStore
from veabc.solvers.exact.pricing.labelling.simd import LANES, lanes_within_limits

# A key is a value without this many of its lowest bits.
_KEY_SHIFT = 20
_WORK_PER_GROUP = 4
_WORK_PER_EXACT_TEST = 8


@inlined
def is_dominated(duals: DualValues, store: LabelStore, label: Any, first: int, end: int) -> bool:
    """Return whether any stored label dominates this one, from the start of the group of `first` up to `end`."""
    limits, forbidden = _value_keys(duals, label), ~_ng_key(label)
    group = (end - 1) // LANES
    work = 0
    # Only the last group may have lanes that are not in use.
    used_lanes = (1 << (end - LANES * group)) - 1
    dominated = False
    while not dominated and group >= first // LANES and store.group_min_costs[np.uint64(group)] <= label.cost:
        lanes = lanes_within_limits(store.keys, group, limits, forbidden) & used_lanes
        while lanes and not dominated:
            dominated = _dominates(duals, store.labels[np.uint64(LANES * group + lowest_bit(lanes))], label)
            lanes = lanes & (lanes - 1)
            work = work + _WORK_PER_EXACT_TEST
        group = group - 1
        used_lanes = -1
        work = work + _WORK_PER_GROUP
    store.counters[0].work += work
    return dominated


@inlined
def store_keys(duals: DualValues, store: LabelStore, index: int, min_cost_so_far: int) -> None:
    """Write the keys of the label at `index`, and the lowest cost at its node so far."""
    label = store.labels[index]
    group, lane = index // LANES, index % LANES
    values = _value_keys(duals, label)
    for row in range(len(values)):
        store.keys[group, row, lane] = values[row]
    store.keys[group, len(values), lane] = _ng_key(label)
    store.group_min_costs[group] = min_cost_so_far


@inlined
def worst_case_cost(duals: DualValues, label: Any) -> int:
    """Return the label's cost plus the penalties that it pays if each of its unpaired visits gets a pair."""
    return label.cost + total_penalty(duals, label.odd_low, label.odd_high)


@inlined
def _dominates(duals: DualValues, label: Any, other: Any) -> bool:
    """Return whether `label` dominates `other`, even if it pays every penalty that `other` could avoid."""
    extra_memory = (label.ng_low & ~other.ng_low) | (label.ng_high & ~other.ng_high)
    if (extra_memory != 0) | (label.time > other.time) | (label.load > other.load):
        return False
    extra_penalty = total_penalty(duals, label.odd_low & ~other.odd_low, label.odd_high & ~other.odd_high)
    return label.cost + extra_penalty <= other.cost


@inlined
def _value_keys(duals: DualValues, label: Any) -> tuple[int, int, int, int]:
    """Return four keys, none of which is larger in a label that dominates this one."""
    worst = worst_case_cost(duals, label)
    return label.cost >> _KEY_SHIFT, worst >> _KEY_SHIFT, label.time >> _KEY_SHIFT, label.load >> _KEY_SHIFT


@inlined
def _ng_key(label: Any) -> int:
    """Return the ng-memory folded into the lower 32 bits. The upper bits are to be ignored."""
    folded = label.ng_low | label.ng_high
    return folded | (folded >> 32)
