"""Match the rows and columns of a matrix to the stops."""

import unicodedata
import warnings
from collections import Counter
from collections.abc import Sequence

import numpy as np

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.draft import Draft, Matrix
from veabc.problem.readers.matrices.triangles import handle_empty_triangle

_MAX_LISTED = 5


def match_to_stops(matrix: Matrix, draft: Draft) -> Matrix:
    """Return the matrix in the order of the draft's stops, with zeros on its diagonal.

    Its labels are matched to the stops. Without labels, it is taken to be in the order in which the source lists them.
    """
    nodes = len(draft.ids)
    if matrix.row_labels is None or matrix.column_labels is None:
        if matrix.values.shape != (nodes, nodes):
            shape = matrix.values.shape
            raise InputError(f"{matrix.origin} has the shape {shape}, for the {nodes} places of {draft.origin}")
        rows = columns = draft.positions or list(range(nodes))
    else:
        rows = _positions_of_stops(draft, matrix.origin, matrix.row_labels)
        columns = _positions_of_stops(draft, matrix.origin, matrix.column_labels)
        if extra := len(matrix.row_labels) - nodes:
            message = f"{matrix.origin}: {extra} of its labels are no stops of {draft.origin}, and were left out"
            warnings.warn(message, InputWarning, 2)
    values = matrix.values[np.ix_(rows, columns)]
    np.fill_diagonal(values, 0)
    # An array has no line numbers to report, so its values are left to the checks of the whole instance.
    if matrix.lines:
        _check_arcs(matrix, values, draft.ids, [matrix.lines[row] for row in rows])
    handle_empty_triangle(matrix.origin, values, np.argsort(rows), is_from_file=matrix.lines is not None)
    return Matrix(matrix.origin, values, unit=matrix.unit)


def _check_arcs(matrix: Matrix, values: np.ndarray, ids: list[str], lines: list[int]) -> None:
    """Raise InputError for an arc that is missing or negative. `values` and `lines` are in the order of `ids`."""
    for start, row in enumerate(values):
        is_valid = row >= 0
        if is_valid.all():
            continue
        end = int(is_valid.argmin())
        if matrix.is_arc_list:
            raise InputError(
                f"{matrix.origin} lists no arc between id {ids[start]} and id {ids[end]}. "
                "Give every pair of stops, and inf where an arc is forbidden."
            )
        cause = "negative" if row[end] < 0 else "empty or not a number"
        raise InputError(
            f"{matrix.origin}, line {lines[start]}: the value from id {ids[start]} to id {ids[end]} is {cause}. "
            "Write inf where an arc is forbidden."
        )


def _positions_of_stops(draft: Draft, origin: str, labels: Sequence[str]) -> list[int]:
    """Return each stop's position among the labels, which may be the stops' ids or their names."""
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise InputError(f"{origin} has the label '{repeated[0][:40]}' twice")
    # An exact match is tried first, and then one that ignores case and the two ways to encode an accent.
    for simplify in (str, _folded):
        position = {simplify(label): index for index, label in enumerate(labels)}
        for names in (draft.ids, draft.place_names or []):
            keys = [simplify(name) for name in names]
            if len(set(keys) & position.keys()) == len(draft.ids) and len(position) == len(labels):
                return [position[key] for key in keys]
    label_set = set(labels)
    id_set = set(draft.ids)
    mismatch = "It lacks " + ", ".join([label for label in draft.ids if label not in label_set][:_MAX_LISTED])
    if extra := ", ".join([label[:40] for label in labels if label not in id_set][:_MAX_LISTED]):
        mismatch += f", and has {extra}"
    raise InputError(
        f"{origin}: its labels do not match the ids of {draft.origin}. {mismatch}. "
        "Label it with the ids, or give bare numbers in the stops' order."
    )


def _folded(label: str) -> str:
    return unicodedata.normalize("NFC", label).casefold()
