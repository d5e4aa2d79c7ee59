"""A label is dominated by one at its node that could go wherever it can, for no more."""

from typing import Any

import numpy as np

from veabc.solvers.exact.labels import Labels
from veabc.solvers.exact.lanes import LANES, lanes_that_fit
from veabc.solvers.exact.routes import Prices, penalty
from veabc.solvers.kernels.compiled import inlined
from veabc.solvers.kernels.instructions import lowest_bit

_ROUGHNESS = 20
_WORK_OF_A_GROUP, _WORK_OF_A_RIVAL = 4, 8


@inlined
def is_dominated(prices: Prices, own: Labels, label: Any, first: int, end: int) -> bool:
    """By one of the labels from the group of `first` up to `end`. The keys only choose which of them to try."""
    limits, forbidden = _rough_values(prices, label), ~_rough_set(label)
    group, work = (end - 1) // LANES, 0
    filled, dominated = (1 << (end - LANES * group)) - 1, False
    while not dominated and group >= first // LANES and own.least_by[np.uint64(group)] <= label.cost:
        rivals = lanes_that_fit(own.keys, group, limits, forbidden) & filled
        while rivals and not dominated:
            dominated = _dominates(prices, own.labels[np.uint64(LANES * group + lowest_bit(rivals))], label)
            rivals, work = rivals & (rivals - 1), work + _WORK_OF_A_RIVAL
        group, filled, work = group - 1, -1, work + _WORK_OF_A_GROUP
    own.counts[0].work += work
    return dominated


@inlined
def add_keys(prices: Prices, own: Labels, index: int, least_by: int) -> None:
    label, group, lane = own.labels[index], index // LANES, index % LANES
    values = _rough_values(prices, label)
    for row in range(len(values)):
        own.keys[group, row, lane] = values[row]
    own.keys[group, len(values), lane], own.least_by[group] = _rough_set(label), least_by


@inlined
def cost_at_worst(prices: Prices, label: Any) -> int:
    """If each of its unpaired visits gets a pair."""
    return label.cost + penalty(prices, label.odd_low, label.odd_high)


@inlined
def _dominates(prices: Prices, one: Any, other: Any) -> bool:
    more_barred = (one.barred_low & ~other.barred_low) | (one.barred_high & ~other.barred_high)
    if (more_barred != 0) | (one.time > other.time) | (one.load > other.load):
        return False
    return one.cost + penalty(prices, one.odd_low & ~other.odd_low, one.odd_high & ~other.odd_high) <= other.cost


@inlined
def _rough_values(prices: Prices, label: Any) -> tuple[int, int, int, int]:
    """None of them is larger in a label that dominates."""
    worst = cost_at_worst(prices, label)
    return label.cost >> _ROUGHNESS, worst >> _ROUGHNESS, label.time >> _ROUGHNESS, label.load >> _ROUGHNESS


@inlined
def _rough_set(label: Any) -> int:
    """Its lower 32 bits count."""
    both = label.barred_low | label.barred_high
    return both | (both >> 32)
