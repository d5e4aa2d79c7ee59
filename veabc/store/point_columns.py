"""Converts between the points of a Pareto front or a trace and the list columns that hold them in a trial's row."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import computed_with
from veabc.problem.solution import Solution, values_of
from veabc.store.schema import SCHEMAS


def front_columns(instance: Instance, objectives: Sequence[str], front: Sequence[Solution]) -> dict[str, Any]:
    """Return the columns `front` and `front_values` of a trial's row.

    The five objectives that are always computed are stored, whether or not they were optimised. Imported values have no
    routes, and may lack any objective.
    """
    names = computed_with(objectives)
    points = []
    for solution in front:
        values = zip(names, values_of(solution, names), strict=True)
        point: dict[str, Any] = {name: value for name, value in values if not math.isnan(value)}
        if solution.routes:
            point["routes"] = solution.routes
        point["exceeds_fleet"] = instance.exceeds_fleet(solution.vehicles)
        points.append(point)
    return nested_columns("front", points)


def nested_columns(column: str, points: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Return the list column `front` or `trace` for these points, together with `front_values` or `trace_values`.

    The second column holds the values of the objectives for which the first has no field.
    """
    fields = SCHEMAS["trials"].field(column).type.value_type.names
    further = dict.fromkeys(name for point in points for name in point if name not in fields)
    return {
        column: [{name: point[name] for name in fields if name in point} for point in points],
        f"{column}_values": [{"objective": name, "values": [point.get(name) for point in points]} for name in further],
    }


def unnested(trials: pa.Table, column: str, fields: Sequence[str]) -> pa.Table:
    """Return a row for each element of a list column, such as each point of `front`.

    A row has `trial_id`, the element's `position` in its list, these fields, and the values of any further objectives.
    With the field `routes` it also has `distance_bound`.
    """
    lists = trials[column].combine_chunks()
    elements = pc.list_flatten(lists)
    trial_of_element = pc.list_parent_indices(lists).to_numpy()
    first_element = np.searchsorted(trial_of_element, np.arange(len(lists)))
    columns = {
        "trial_id": trials["trial_id"].take(trial_of_element),
        "position": np.arange(len(trial_of_element)) - first_element[trial_of_element],
    }
    columns |= {name: elements.field(name) for name in fields}

    def by_element(value_lists: pa.Array, trial_of_list: np.ndarray) -> np.ndarray:
        """Line up lists of values with the elements of their trials. The elements of other trials get NaN."""
        list_of_value = pc.list_parent_indices(value_lists).to_numpy()
        positions = np.arange(len(list_of_value)) - np.searchsorted(list_of_value, list_of_value)
        rows = first_element[trial_of_list[list_of_value]] + positions
        values = np.full(len(trial_of_element), np.nan)
        values[rows] = pc.list_flatten(value_lists).to_numpy(zero_copy_only=False)
        return values

    if f"{column}_values" in trials.column_names:
        further = trials[f"{column}_values"].combine_chunks()
        entries = pc.list_flatten(further)
        trial_of_entry = pc.list_parent_indices(further).to_numpy()
        for name in entries.field("objective").unique():
            has_name = pc.equal(entries.field("objective"), name)
            columns[name.as_py()] = by_element(
                entries.field("values").filter(has_name), trial_of_entry[has_name.to_numpy(zero_copy_only=False)]
            )
    if "routes" in fields:
        columns["distance_bound"] = by_element(trials["distance_bounds"].combine_chunks(), np.arange(len(lists)))
    return pa.table(columns)
