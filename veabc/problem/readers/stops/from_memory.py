"""Make a draft from stops that are already in memory: arrays, a mapping of columns, a DataFrame or an Instance."""

import warnings
from typing import Any

import numpy as np

from veabc.errors import InputError, InputWarning, unknown_name_error
from veabc.problem.instance import CONSTRAINTS, Instance
from veabc.problem.readers.draft import NODE_DEFAULTS, Draft, Matrix, require_size
from veabc.problem.readers.options import Arrays
from veabc.problem.readers.sheets.cells import as_cell
from veabc.problem.readers.sheets.frames import as_float_array, is_default_index, labels_of
from veabc.problem.readers.stops.drafting import StopTable, TableOptions, draft_from_table
from veabc.problem.readers.stops.headings import COORDINATE_FIELDS, field_of, find_columns
from veabc.problem.readers.units import DEGREES, KILOMETRES, MINUTES

_ORIGIN = "the data"


def draft_from_instance(instance: Instance) -> Draft:
    """Return the draft of an Instance, so that other options can be applied to it and checked."""
    columns = {field: as_float_array(field, getattr(instance, field)) for field in NODE_DEFAULTS}
    if instance.coordinates is not None:
        columns["x"], columns["y"] = as_float_array("coordinates", instance.coordinates).T
    ids = list(instance.ids or map(str, range(instance.customers + 1)))
    draft = Draft(instance.name, ids, columns, capacity=instance.capacity, fleet=instance.fleet)
    for name in ("distance", "travel_time", "place_names", "details", "pace", "clock", "epoch", "tick", *CONSTRAINTS):
        setattr(draft, name, getattr(instance, name))
    draft.time_unit = MINUTES if instance.clock or instance.tick != 1 else None
    # Stating a unit prevents a second warning that planar coordinates look like degrees.
    draft.length_unit = DEGREES if instance.degrees else KILOMETRES
    return draft


def draft_from_columns(table: Any, options: TableOptions, matrix: Matrix | None) -> Draft:
    """Return the draft of a DataFrame or a mapping of columns, with the same headings and checks as for a file.

    If the table does not give the number of nodes or their ids, they may be taken from `matrix`.
    """
    if not hasattr(table, "items"):
        raise InputError(
            f"an instance is a path, a benchmark's name, a DataFrame or arrays, not {type(table).__name__}"
        )
    given = _columns_by_heading(table, has_corrections=bool(options.corrections))
    lengths = {heading: len(values) for heading, values in given.items() if np.ndim(values)}
    if matrix is not None and not lengths:
        lengths = {matrix.origin: len(matrix.values)}
    if len(set(lengths.values())) != 1:
        raise InputError(f"{_ORIGIN} need arrays of one length, the depot first; the lengths are {lengths}")
    nodes = max(lengths.values())
    require_size(_ORIGIN, nodes)
    has_ids = {"id", "name"} & {*map(field_of, given), *options.corrections}
    if not has_ids and (ids := _ids_from_index_or_matrix(table, matrix, nodes)):
        given["id"] = ids
    if not given:
        given["id"] = range(nodes)
    headings = [as_cell(heading) for heading in given]
    cells = [_as_cells(heading, values, nodes) for heading, values in given.items()]
    rows = [list(row) for row in zip(*cells, strict=True)]
    columns = find_columns(_ORIGIN, headings, rows, options.has_matrix, options.corrections)
    try:
        draft = draft_from_table(StopTable(_ORIGIN, headings, columns, list(enumerate(rows))), options)
    except InputError as error:
        raise InputError(str(error).replace(", line ", ", row ")) from error
    draft.lines.clear()
    return draft


def _columns_by_heading(table: Any, has_corrections: bool) -> dict[str, Any]:
    given = {"id" if name == "ids" else str(name): values for name, values in table.items()}
    if "coordinates" in given:
        coordinates = as_float_array("coordinates", given.pop("coordinates"))
        if coordinates.shape[1:] != (2,):
            raise InputError(f"coordinates must have two columns, not the shape {coordinates.shape}")
        given["x"], given["y"] = coordinates.T
    # A DataFrame may have other columns, but an unknown key in a dict is probably misspelt.
    if isinstance(table, dict) and not has_corrections:
        for name in given:
            if not field_of(name):
                raise unknown_name_error("array", name, Arrays.__annotations__)
    return given


def _ids_from_index_or_matrix(table: Any, matrix: Matrix | None, nodes: int) -> list[str] | None:
    """Return a DataFrame's index if that names the stops, or else the matrix's row labels if they can, or None."""
    labels = (matrix.row_labels if matrix else None) or []
    index = getattr(table, "index", None)
    index_labels = labels_of(index) if hasattr(index, "name") and not is_default_index(index) else []
    if index_labels and (field_of(str(table.index.name)) in ("id", "name") or set(index_labels) <= set(labels)):
        return index_labels
    # Labels that count from 0 already match the ids that the stops get by default.
    if len(labels) != nodes or sorted(labels) == sorted(labels_of(range(nodes))):
        return None
    if not isinstance(table, dict):
        warnings.warn("the stops have no ids, so they were taken to be in the order of the matrix", InputWarning, 2)
    return labels


def _as_cells(heading: str, values: Any, nodes: int) -> list[str]:
    """Return a column as cells. A single number is repeated, except that the depot has no demand or service time."""
    field = field_of(heading)
    if not np.ndim(values):
        depot_value = 0 if field in ("demand", "service") else values
        values = [depot_value] + [values] * (nodes - 1)
    cells = []
    for node, value in enumerate(values):
        cell = as_cell(value)
        # A DataFrame holds an empty cell as NaN. Where a number is required, NaN stays, so that the error can quote it.
        is_required = field in COORDINATE_FIELDS or (field == "demand" and node > 0)
        cells.append("" if cell == "nan" and not is_required else cell)
    return cells
