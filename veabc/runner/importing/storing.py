"""Stores imported fronts: a trial for each instance, and an experiment that lists them."""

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
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.objectives.names import Objectives
from veabc.problem.solution import Solution, non_dominated, values_of
from veabc.runner.trial import Method, Trial
from veabc.solvers.identity.code_version import objective_code
from veabc.store.claims import Claims
from veabc.store.experiments import Experiment, save_experiment
from veabc.store.files import create_folder
from veabc.store.imported import IMPORTED_VALUES, UNCHECKED
from veabc.store.instances import save_instances
from veabc.store.points import front_columns
from veabc.store.schema import SCHEMAS
from veabc.store.trials import StoredTrials
from veabc.store.writer import RowWriter


class Imported(NamedTuple):
    """For figures, `precisions` has the unit of the last printed digit of each instance's coarsest distance."""

    objectives: Objectives
    fronts: dict[Instance, list[Solution]]
    precisions: Mapping[Instance, float] = MappingProxyType({})


def store_fronts(folder: Path, name: str, kind: str, imported: Imported) -> str:
    """`kind` is IMPORTED_ROUTES or IMPORTED_VALUES. Returns the experiment's full name.

    Importing the same again adds nothing."""
    (objectives, fronts, precisions), label = imported, name + UNCHECKED * (kind == IMPORTED_VALUES)
    require_lateness_allowed(objectives, all(instance.max_lateness for instance in fronts))
    method = Method(label, {}, kind, None, objectives=objectives, objective_code=objective_code(objectives))
    # A figure that beats others may prove unreachable, so the front of figures is formed when they are read.
    kept = _distinct if kind == IMPORTED_VALUES else non_dominated
    rows = [
        _row(instance, method, kept(found, objectives), precisions.get(instance)) for instance, found in fronts.items()
    ]
    rows.sort(key=lambda row: (row["customers"], row["instance"]))
    create_folder(folder)
    with closing(Claims(folder)):
        save_instances(folder, fronts)
        stored, writer = StoredTrials(folder), RowWriter(folder, "trials")
        for row in rows:
            if row["trial_id"] not in stored:
                writer.add(row)
        writer.flush()
        listed = pa.Table.from_pylist([row | {"setting": method.solver_name} for row in rows], SCHEMAS["experiments"])
        return save_experiment(folder, Experiment(name, {}, {method.solver_name: {}}, listed, overrides=[]))


def _distinct(solutions: Iterable[Solution], objectives: Objectives) -> list[Solution]:
    first_with = {tuple(values_of(solution, objectives)): solution for solution in reversed(list(solutions))}
    return [first_with[values] for values in sorted(first_with)]


def _row(instance: Instance, method: Method, front: Sequence[Solution], precision: float | None) -> dict[str, Any]:
    columns = front_columns(instance, method.objectives, front)
    content = json.dumps([method.solver_name, instance.digest, instance.rounding, columns["front"]])
    # Otherwise an import has the id that earlier releases gave it.
    if method.objectives != DEFAULT_OBJECTIVES or constraints_text(instance):
        content += json.dumps(
            [method.objectives, method.objective_code, constraints_text(instance), columns["front_values"]]
        )
    trial = Trial(hashlib.sha256(content.encode()).hexdigest()[:24], instance, benchmark_of(instance), method, seed=0)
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
