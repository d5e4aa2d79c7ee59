"""Handle a matrix whose upper or lower triangle was left at zero, which would make those arcs free."""

import warnings

import numpy as np

from veabc.errors import InputWarning


def handle_empty_triangle(origin: str, values: np.ndarray, source_order: np.ndarray, is_from_file: bool) -> None:
    """Warn if one triangle is all zeros, and mirror the other one into it if the matrix comes from a file.

    An array is left as it is, because its zeros may be meant. `source_order` lists the rows in the order of the source,
    which is the order in which the zeros form a triangle.
    """
    arcs_in_triangle = len(values) * (len(values) - 1) // 2
    if arcs_in_triangle < 3 or np.count_nonzero(values) - np.count_nonzero(values.diagonal()) > arcs_in_triangle:
        return
    above = sum(np.count_nonzero(values[row, source_order[index + 1 :]]) for index, row in enumerate(source_order))
    below = sum(np.count_nonzero(values[row, source_order[:index]]) for index, row in enumerate(source_order))
    # The filled triangle may have some zeros too, where stops share a location.
    if min(above, below) > 0 or max(above, below) < 0.8 * arcs_in_triangle:
        return
    if is_from_file:
        values += values.T
    outcome = "Each way back was taken to be the same as the way there." if is_from_file else "Those trips are free."
    warnings.warn(f"{origin} is zero {'below' if above else 'above'} its diagonal. {outcome}", InputWarning, 2)
