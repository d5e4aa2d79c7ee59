"""How a matrix's rows and columns are matched to the stops."""

import warnings
from collections import Counter
from collections.abc import Sequence

import numpy as np

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.draft import Draft, Matrix
from veabc.problem.readers.matrices.halves import mend_half

_MOST_NAMED = 5


def in_order_of(draft: Draft, matrix: Matrix) -> Matrix:
    """By label where there are labels, and otherwise in the order in which the source lists its stops."""
    places = len(draft.ids)
    if matrix.rows is None or matrix.columns is None:
        if matrix.values.shape != (places, places):
            shape = matrix.values.shape
            raise InputError(f"{matrix.origin} has the shape {shape}, for the {places} places of {draft.origin}")
        rows = columns = draft.positions or list(range(places))
    else:
        rows, columns = (_positions(draft, matrix.origin, labels) for labels in (matrix.rows, matrix.columns))
        if spare := len(matrix.rows) - places:
            message = f"{matrix.origin}: {spare} of its labels are no stops of {draft.origin}, and were left out"
            warnings.warn(message, InputWarning, 2)
    values = matrix.values[np.ix_(rows, columns)]
    np.fill_diagonal(values, 0)
    for origin, row in enumerate(values if matrix.lines else ()):
        for target in np.flatnonzero(~(row >= 0)).tolist():
            if matrix.is_listed:
                raise InputError(
                    f"{matrix.origin} lists no arc between id {draft.ids[origin]} and id {draft.ids[target]}. "
                    "Give every pair of stops, and inf where an arc is forbidden."
                )
            raise InputError(
                f"{matrix.origin}, line {(matrix.lines or [])[rows[origin]]}: the value from id {draft.ids[origin]} to "
                f"id {draft.ids[target]} is {'negative' if row[target] < 0 else 'empty or not a number'}. "
                "Write inf where an arc is forbidden."
            )
    mend_half(matrix.origin, values, np.argsort(rows), is_from_file=matrix.lines is not None)
    return Matrix(matrix.origin, values, unit=matrix.unit)


def _positions(draft: Draft, origin: str, labels: Sequence[str]) -> list[int]:
    """The labels may be the stops' ids, or their names."""
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise InputError(f"{origin} has the label '{repeated[0][:40]}' twice")
    for spelt in (str, str.casefold):
        position = {spelt(label): index for index, label in enumerate(labels)}
        for keys in ([spelt(key) for key in keys] for keys in (draft.ids, draft.place_names or [])):
            if len(set(keys) & position.keys()) == len(draft.ids) and len(position) == len(labels):
                return [position[key] for key in keys]
    known, ids = set(labels), set(draft.ids)
    absent = ", ".join([label for label in draft.ids if label not in known][:_MOST_NAMED])
    others = ", ".join([label[:40] for label in labels if label not in ids][:_MOST_NAMED])
    raise InputError(
        f"{origin}: its labels do not match the ids of {draft.origin}. It lacks {absent}"
        f"{f', and has {others}' if others else ''}. Label it with the ids, or give bare numbers in the stops' order."
    )
