"""Stores imported Pareto fronts as a trial for each instance, with an experiment that lists those trials."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import pyarrow as pa

from veabc.problem.benchmarks.catalogue import benchmark_of
from veabc.problem.checker import require_lateness_allowed
from veabc.problem.instance import Instance, constraints_text
from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE
from veabc.problem.objectives.names import Objectives
from veabc.problem.solution import Solution, non_dominated, values_of
from veabc.runner.trial import Method, Trial
from veabc.solvers.identity.code_version import objective_code
from veabc.store.claims import Claims
from veabc.store.experiments import Experiment, save_experiment
from veabc.store.file_access import create_folder
from veabc.store.imported import IMPORTED_VALUES, UNCHECKED
from veabc.store.instance_data import save_instances
from veabc.store.point_columns import front_columns
from veabc.store.schema import SCHEMAS
from veabc.store.trials import StoredTrials
from veabc.store.writer import RowWriter


class ImportedFronts(NamedTuple):
    """The solutions that were read for an import.

    Attributes:
        objectives: The objectives on which they form Pareto fronts.
        fronts: The solutions of each instance, including any that are dominated.
        precisions: For values without routes, the unit of the last printed digit of each instance's coarsest distance.
    """

    objectives: Objectives
    fronts: dict[Instance, list[Solution]]
    precisions: Mapping[Instance, float] = MappingProxyType({})


def store_fronts(folder: Path, name: str, kind: str, imported: ImportedFronts) -> str:
    """Store an import as an experiment, and return its full name. Importing the same results again adds no trials.

    `kind` is IMPORTED_ROUTES or IMPORTED_VALUES.
    """
    objectives, fronts, precisions = imported
    require_lateness_allowed(objectives, all(instance.max_lateness for instance in fronts))
    is_unchecked = kind == IMPORTED_VALUES
    label = name + UNCHECKED if is_unchecked else name
    method = Method(label, {}, kind, None, objectives=objectives, objective_code=objective_code(objectives))
    # An unchecked point that dominates others may turn out to be below a proved bound. So all distinct points are
    # stored, and their front is formed when they are loaded.
    points_to_store = _distinct if is_unchecked else non_dominated
    rows = [
        _trial_row(instance, method, points_to_store(solutions, objectives), precisions.get(instance))
        for instance, solutions in fronts.items()
    ]
    rows.sort(key=lambda row: (row["customers"], row["instance"]))
    create_folder(folder)
    with closing(Claims(folder)):
        save_instances(folder, fronts)
        stored = StoredTrials(folder)
        writer = RowWriter(folder, "trials")
        for row in rows:
            if row["trial_id"] not in stored:
                writer.add(row)
        writer.flush()
        planned = pa.Table.from_pylist([row | {"setting": label} for row in rows], SCHEMAS["experiments"])
        return save_experiment(folder, Experiment(name, {}, {label: {}}, planned, overrides=[]))


def _distinct(solutions: Iterable[Solution], objectives: Objectives) -> list[Solution]:
    """Return the solutions sorted by their values. Of those with equal values, the first is kept."""
    by_values: dict[tuple[float, ...], Solution] = {}
    for solution in solutions:
        by_values.setdefault(tuple(values_of(solution, objectives)), solution)
    return [by_values[values] for values in sorted(by_values)]


def _trial_id(instance: Instance, method: Method, columns: Mapping[str, Any]) -> str:
    """Return the id of an imported trial, which is a digest of its setting, its problem and its front."""
    content = json.dumps([method.solver_name, instance.digest, instance.rounding, columns["front"]])
    constraints = constraints_text(instance)
    # Stored ids must stay valid, and those on vehicles and distance without constraints cover only the first part.
    if set(method.objectives) != set(VEHICLES_AND_DISTANCE) or constraints:
        content += json.dumps([method.objectives, method.objective_code, constraints, columns["front_values"]])
    return hashlib.sha256(content.encode()).hexdigest()[:24]


def _trial_row(
    instance: Instance, method: Method, front: Sequence[Solution], precision: float | None
) -> dict[str, Any]:
    columns = front_columns(instance, method.objectives, front)
    trial = Trial(_trial_id(instance, method, columns), instance, benchmark_of(instance), method, seed=0)
    return trial.identity_columns() | {
        "parameters": "{}",
        "code_version": method.code_version,
        **columns,
        "distance_precision": precision,
        "trace": [],
        "operators": [],
        "versions": "{}",
        "cpu": "unknown",
        "finished": datetime.now(UTC),
    }
