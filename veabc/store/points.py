"""The points of a front or a trace, as they are stored in a trial's row and as a row of their own each."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import OBJECTIVES
from veabc.problem.solution import Solution, values_of
from veabc.store.schema import SCHEMAS


def front_columns(instance: Instance, objectives: Sequence[str], front: Sequence[Solution]) -> dict[str, Any]:
    """Every built-in objective is kept, sought or not. Imported figures lack routes, and may lack any value."""
    names = list(dict.fromkeys([*OBJECTIVES, *objectives]))
    points = [
        {name: value for name, value in zip(names, values_of(point, names), strict=True) if not math.isnan(value)}
        | ({"routes": point.routes} if point.routes else {})
        | {"exceeds_fleet": instance.exceeds_fleet(point.vehicles)}
        for point in front
    ]
    return nested("front", points)


def nested(column: str, points: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """`front` or `trace`, and beside it the values that its type has no field for."""
    fields = SCHEMAS["trials"].field(column).type.value_type.names
    further = dict.fromkeys(name for point in points for name in point if name not in fields)
    return {
        column: [{name: point[name] for name in fields if name in point} for point in points],
        f"{column}_values": [{"objective": name, "values": [own.get(name) for own in points]} for name in further],
    }


def flat(table: pa.Table, column: str, fields: Sequence[str]) -> pa.Table:
    """A row for each element of a list column, with its `position` there, these fields and any further values."""
    lists = table[column].combine_chunks()
    elements, parents = pc.list_flatten(lists), pc.list_parent_indices(lists).to_numpy()
    firsts = np.searchsorted(parents, np.arange(len(lists)))
    columns = {"trial_id": table["trial_id"].take(parents), "position": np.arange(len(parents)) - firsts[parents]}
    columns |= {name: elements.field(name) for name in fields}

    def add(name: str, values: pa.Array, rows: np.ndarray) -> None:
        owners = pc.list_parent_indices(values).to_numpy()
        places = firsts[rows[owners]] + np.arange(len(owners)) - np.searchsorted(owners, owners)
        columns[name] = np.full(len(parents), np.nan)
        columns[name][places] = pc.list_flatten(values).to_numpy(zero_copy_only=False)

    if f"{column}_values" in table.column_names:
        further = table[f"{column}_values"].combine_chunks()
        entries, rows = pc.list_flatten(further), pc.list_parent_indices(further).to_numpy()
        for name in entries.field("objective").unique():
            is_its = pc.equal(entries.field("objective"), name)
            add(name.as_py(), entries.field("values").filter(is_its), rows[is_its.to_numpy(zero_copy_only=False)])
    if "routes" in fields:
        add("distance_bound", table["distance_bounds"].combine_chunks(), np.arange(len(lists)))
    return pa.table(columns)
