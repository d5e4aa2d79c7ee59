"""Arrays and DataFrames, as numbers and labels."""

from typing import Any

import numpy as np

from veabc.errors import InputError
from veabc.problem.readers.draft import require_size
from veabc.problem.readers.sheets.cells import as_cell, tidy_id


def as_numbers(label: str, values: Any) -> np.ndarray:
    """A copy, so that the caller's array is never changed."""
    try:
        require_size(label, max(2, len(values)))
        return np.array(values, dtype=float)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{label} must be an array of numbers: {error}") from error


def only_counts(index: Any) -> bool:
    return type(index).__name__ == "RangeIndex" and (index.start, index.step) == (0, 1)


def labels_of(index: Any) -> list[str]:
    return [tidy_id(as_cell(label)) for label in index]
