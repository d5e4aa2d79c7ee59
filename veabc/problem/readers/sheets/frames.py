"""Take numbers and labels from arrays and DataFrames, without importing pandas."""

from typing import Any

import numpy as np

from veabc.errors import InputError
from veabc.problem.readers.draft import require_size
from veabc.problem.readers.sheets.cells import as_cell, tidy_id


def as_float_array(label: str, values: Any) -> np.ndarray:
    """Return the values as a new array, so that the caller's is never changed. `label` names them in errors."""
    try:
        require_size(label, max(2, len(values)))
        return np.array(values, dtype=float)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{label} must be an array of numbers: {error}") from error


def is_default_index(index: Any) -> bool:
    """Return whether a DataFrame's index or columns are the default ones, which only count from 0."""
    return type(index).__name__ == "RangeIndex" and (index.start, index.step) == (0, 1)


def labels_of(index: Any) -> list[str]:
    """Return the entries of an index as texts that can be compared with the stops' ids."""
    return [tidy_id(as_cell(label)) for label in index]
