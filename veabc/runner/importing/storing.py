"""Stores imported Pareto fronts as a trial for each run, with an experiment that lists those trials."""

import hashlib
import json
import shutil
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import pyarrow as pa

from veabc.errors import InputError
from veabc.problem.benchmarks.catalogue import benchmark_of
from veabc.problem.checker import require_lateness_allowed
from veabc.problem.instance import Instance, constraints_text
from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE
from veabc.problem.objectives.names import Objectives
from veabc.problem.solution import Solution, non_dominated, values_of
from veabc.runner.trial import Method, Trial
from veabc.solvers.identity.code_version import objective_code
from veabc.store.claims import Claims
from veabc.store.experiments import Experiment, list_experiments, save_experiment
from veabc.store.file_access import StoreError, create_folder, list_files
from veabc.store.imported import IMPORTED_VALUES, UNCHECKED
from veabc.store.instance_data import save_instances
from veabc.store.point_columns import front_columns
from veabc.store.schema import SCHEMAS
from veabc.store.trials import StoredTrials
from veabc.store.writer import MOST_ROWS, RowWriter


class Run(NamedTuple):
    """One run of a setting on an instance. The setting is empty, and the seed None, where the source names none."""

    instance: Instance
    setting: str = ""
    seed: int | None = None


class ImportedFronts(NamedTuple):
    """The solutions that were read for an import.

    Attributes:
        kind: IMPORTED_ROUTES or IMPORTED_VALUES.
        objectives: The objectives on which they form Pareto fronts.
        fronts: The solutions of each run, including any that are dominated. A run that found nothing has none.
        precisions: For values without routes, the unit of the last printed digit of each run's coarsest distance.
        advice: How to keep apart what seems to have been pooled, as a sentence.
    """

    kind: str
    objectives: Objectives
    fronts: dict[Run, list[Solution]]
    precisions: Mapping[Run, float] = MappingProxyType({})
    advice: str = ""


def store_fronts(folder: Path, name: str, imported: ImportedFronts) -> str:
    """Store an import as an experiment, and return its full name. Importing the same results again adds no trials.

    Several settings keep their own names, and a single one takes the experiment's.
    """
    kind, objectives, fronts, precisions, _ = imported
    require_lateness_allowed(objectives, all(run.instance.max_lateness for run in fronts))
    is_unchecked = kind == IMPORTED_VALUES
    settings = dict.fromkeys(run.setting for run in fronts)
    labels = {setting: setting if setting and len(settings) > 1 else name for setting in settings}
    if len(set(labels.values())) < len(labels):
        raise InputError(f"some of the results name no setting, and another is called '{name}'. Give another --name.")
    if is_unchecked:
        labels = {setting: label.removesuffix(UNCHECKED) + UNCHECKED for setting, label in labels.items()}
    code = objective_code(objectives)
    methods = {
        setting: Method(label, {}, kind, None, objectives=objectives, objective_code=code)
        for setting, label in labels.items()
    }
    # An unchecked point that dominates others may turn out to be below a proved bound. So all distinct points are
    # stored, and their front is formed when they are loaded.
    points_to_store = _distinct if is_unchecked else non_dominated
    run_counts = Counter((run.instance, run.setting) for run in fronts)
    rows = [
        _trial_row(run, methods[run.setting], points_to_store(found, objectives), run_counts[run.instance, run.setting])
        | {"distance_precision": precisions.get(run)}
        for run, found in fronts.items()
    ]
    rows.sort(key=lambda row: (row["customers"], row["instance"], row["seed"]))
    planned = pa.Table.from_pylist([row | {"setting": row["solver"]} for row in rows], SCHEMAS["experiments"])
    coordinates = {label: {"setting": label} if len(labels) > 1 else {} for label in labels.values()}
    instances = dict.fromkeys(run.instance for run in fronts)
    return _write_all_or_nothing(folder, instances, rows, Experiment(name, {}, coordinates, planned, overrides=[]))


def _write_all_or_nothing(
    folder: Path, instances: Iterable[Instance], rows: Sequence[dict[str, Any]], experiment: Experiment
) -> str:
    """Write the import, or else take back what was written. Nothing needs rescuing, as its source is still there."""
    is_new_folder = not folder.exists()
    writer = RowWriter(folder, "trials")
    instance_files: set[Path] = set()
    try:
        create_folder(folder)
        with closing(Claims(folder)):
            stored = StoredTrials(folder)
            new_rows = [row for row in rows if row["trial_id"] not in stored]
            for start in range(0, len(new_rows), MOST_ROWS):
                writer.append(pa.Table.from_pylist(new_rows[start : start + MOST_ROWS], SCHEMAS["trials"]))
            earlier_files = list_files(folder, "instances")
            save_instances(folder, instances)
            instance_files = set(list_files(folder, "instances")).difference(earlier_files)
            return save_experiment(folder, experiment)
    except (StoreError, KeyboardInterrupt) as error:
        for path in (*writer.paths, *instance_files):
            with suppress(OSError):
                path.unlink()
        # A run that has begun in the folder meanwhile has saved its experiment there.
        if is_new_folder and folder.is_dir() and not list_experiments(folder):
            shutil.rmtree(folder, ignore_errors=True)
        if isinstance(error, StoreError):
            raise StoreError(f"{error}. Nothing was imported; mend that or choose another --output.") from error
        raise


def _distinct(solutions: Iterable[Solution], objectives: Objectives) -> list[Solution]:
    """Return the solutions sorted by their values. Of those with equal values, the first is kept."""
    by_values: dict[tuple[float, ...], Solution] = {}
    for solution in solutions:
        by_values.setdefault(tuple(values_of(solution, objectives)), solution)
    return [by_values[values] for values in sorted(by_values)]


def _trial_id(instance: Instance, method: Method, columns: Mapping[str, Any], seed: int | None) -> str:
    """Return the id of an imported trial, which is a digest of its setting, its problem, its front and any seed."""
    content = json.dumps([method.solver_name, instance.digest, instance.rounding, columns["front"]])
    constraints = constraints_text(instance)
    # Stored ids must stay valid, and those on vehicles and distance without constraints cover only the first part.
    if set(method.objectives) != set(VEHICLES_AND_DISTANCE) or constraints:
        content += json.dumps([method.objectives, method.objective_code, constraints, columns["front_values"]])
    if seed is not None:
        content += f" seed {seed}"
    return hashlib.sha256(content.encode()).hexdigest()[:24]


def _trial_row(run: Run, method: Method, front: Sequence[Solution], runs_on_instance: int) -> dict[str, Any]:
    instance, seed = run.instance, run.seed or 0
    columns = front_columns(instance, method.objectives, front)
    # Runs with equal fronts need their seeds to stay apart. A single run keeps the id that it has in stored results.
    trial_id = _trial_id(instance, method, columns, seed if runs_on_instance > 1 else None)
    trial = Trial(trial_id, instance, benchmark_of(instance), method, seed)
    return trial.identity_columns() | {
        "parameters": "{}",
        "code_version": method.code_version,
        **columns,
        "trace": [],
        "operators": [],
        "versions": "{}",
        "cpu": "unknown",
        "finished": datetime.now(UTC),
    }
