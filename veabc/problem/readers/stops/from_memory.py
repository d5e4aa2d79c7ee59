"""Stops that are already in memory: arrays, a mapping of columns, a DataFrame or an Instance."""

import warnings
from typing import Any

import numpy as np

from veabc.errors import InputError, InputWarning, unknown
from veabc.problem.instance import CONSTRAINTS, Instance
from veabc.problem.readers.draft import NODE_DEFAULTS, Draft, Matrix, require_size
from veabc.problem.readers.sheets.cells import as_cell
from veabc.problem.readers.sheets.frames import as_numbers, labels_of, only_counts
from veabc.problem.readers.stops.drafting import Table, TableOptions, draft_from_rows
from veabc.problem.readers.stops.headings import PLACE_FIELDS, field_of, find_columns
from veabc.problem.readers.units import DEGREES, KILOMETRES, MINUTES

_ORIGIN = "the data"
_ARRAYS = ("coordinates", "latitude", "longitude", *NODE_DEFAULTS, "ids")


def draft_from_instance(instance: Instance) -> Draft:
    columns = {name: as_numbers(name, getattr(instance, name)) for name in NODE_DEFAULTS}
    if instance.coordinates is not None:
        columns["x"], columns["y"] = as_numbers("coordinates", instance.coordinates).T
    ids = list(instance.ids or map(str, range(instance.customers + 1)))
    draft = Draft(instance.name, ids, columns, {}, instance.capacity, instance.fleet)
    for name in ("distance", "travel_time", "place_names", "details", "pace", "clock", "epoch", "tick", *CONSTRAINTS):
        setattr(draft, name, getattr(instance, name))
    draft.time_unit = MINUTES if instance.clock or instance.tick != 1 else None
    # Its coordinates were judged when it was read.
    draft.length_unit = DEGREES if instance.degrees else KILOMETRES
    return draft


def draft_from_columns(table: Any, options: TableOptions, matrix: Matrix | None) -> Draft:
    """Columns go by the same names as in a file, and through the same checks. A matrix may give the size and ids."""
    if not hasattr(table, "items"):
        raise InputError(
            f"an instance is a path, a benchmark's name, a DataFrame or arrays, not {type(table).__name__}"
        )
    given = _columns_of(table, has_corrections=bool(options.columns))
    lengths = {name: len(values) for name, values in given.items() if np.ndim(values)}
    if matrix is not None and not lengths:
        lengths = {matrix.origin: len(matrix.values)}
    if len(set(lengths.values())) != 1:
        raise InputError(f"{_ORIGIN} need arrays of one length, the depot first; the lengths are {lengths}")
    require_size(_ORIGIN, nodes := max(lengths.values()))
    if not {"id", "name"}.intersection([*map(field_of, given), *options.columns]) and (
        ids := _ids_elsewhere(table, matrix, nodes)
    ):
        given["id"] = ids
    columns = [_as_cells(name, values, nodes) for name, values in (given or {"id": range(nodes)}).items()]
    rows, headings = [list(row) for row in zip(*columns, strict=True)], list(given or ["id"])
    found = find_columns(_ORIGIN, headings, rows, options.has_matrix, options.columns)
    try:
        draft = draft_from_rows(Table(_ORIGIN, headings, found, list(enumerate(rows))), options)
    except InputError as error:
        raise InputError(str(error).replace(", line ", ", row ")) from error
    draft.lines.clear()
    return draft


def _columns_of(table: Any, has_corrections: bool) -> dict[str, Any]:
    given = {"id" if name == "ids" else str(name): values for name, values in table.items()}
    if "coordinates" in given:
        coordinates = as_numbers("coordinates", given.pop("coordinates"))
        if coordinates.shape[1:] != (2,):
            raise InputError(f"coordinates must have two columns, not the shape {coordinates.shape}")
        given["x"], given["y"] = coordinates.T
    for name in given:
        if isinstance(table, dict) and not field_of(name) and not has_corrections:
            raise unknown("array", name, _ARRAYS)
    return given


def _ids_elsewhere(table: Any, matrix: Matrix | None, nodes: int) -> list[str] | None:
    """A DataFrame's index, if that names the stops. Stops with no ids at all are those of the matrix's rows."""
    index, labels = getattr(table, "index", None), matrix and matrix.rows
    own = labels_of(index) if hasattr(index, "name") and not only_counts(index) else []
    if own and (field_of(str(table.index.name)) in ("id", "name") or set(own) <= set(labels or ())):
        return own
    is_counted = sorted(labels or []) == sorted(labels_of(range(nodes)))
    if not labels or len(labels) != nodes or is_counted:
        return None
    if not isinstance(table, dict):
        warnings.warn("the stops have no ids, so they were taken to be in the order of the matrix", InputWarning, 2)
    return labels


def _as_cells(name: str, values: Any, nodes: int) -> list[str]:
    """One number stands for every customer: the depot still has no demand and no service time."""
    field = field_of(name)
    if not np.ndim(values):
        values = [0 if field in ("demand", "service") else values, *[values] * (nodes - 1)]
    cells = [as_cell(value) for value in values]
    # NaN is how a DataFrame holds a blank. Where a number is needed, it stays, to be named.
    is_needed = [field in PLACE_FIELDS or (field == "demand" and node > 0) for node in range(nodes)]
    return ["" if cell == "nan" and not needed else cell for cell, needed in zip(cells, is_needed, strict=True)]
