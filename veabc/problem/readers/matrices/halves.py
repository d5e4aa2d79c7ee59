"""A matrix of which one triangle was left at zero, which would be free travel."""

import warnings

import numpy as np

from veabc.errors import InputWarning


def mend_half(origin: str, values: np.ndarray, order: np.ndarray, is_from_file: bool) -> None:
    """`order` lists the rows as the source has them. A file's is mirrored in place; an array may be meant as it is."""
    arcs = len(values) * (len(values) - 1) // 2
    if arcs < 3 or np.count_nonzero(values) - np.count_nonzero(values.diagonal()) > arcs:
        return
    halves = [
        sum(
            np.count_nonzero(values[row, order[slice(at + 1, None) if is_upper else slice(at)]])
            for at, row in enumerate(order)
        )
        for is_upper in (True, False)
    ]
    # A few stops may share a place.
    if min(halves) or max(halves) < 0.8 * arcs:
        return
    if is_from_file:
        values += values.T
    outcome = "Each way back was taken to be the same as the way there." if is_from_file else "Those trips are free."
    warnings.warn(f"{origin} is zero {'below' if halves[0] else 'above'} its diagonal. {outcome}", InputWarning, 2)
