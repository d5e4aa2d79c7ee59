"""How imported results are marked in the store, and how precise their values are."""

import numpy as np

# An imported trial has one of these as its `code_version`: it came from route files that passed the checker, or from
# objective values without routes, which cannot be checked.
IMPORTED_ROUTES = "imported routes"
IMPORTED_VALUES = "imported figures"
# This ends the label of every setting that has values without routes, so that no table or plot shows them unmarked.
UNCHECKED = " (unchecked)"

_MOST_DECIMALS = 9


def unit_of_last_digit(values: np.ndarray) -> np.ndarray:
    """Return the unit of each value's last decimal that is not zero: 0.01 for 827.25, and 1 for any whole number."""
    decimals = np.sum([values.round(digits) != values for digits in range(_MOST_DECIMALS)], axis=0)
    return 1 / 10**decimals
