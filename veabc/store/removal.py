"""Removes an experiment by moving it to a results folder of its own, from which `veabc merge` can restore it."""

import re
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from veabc.store.claims import Claims
from veabc.store.experiments import Experiment, experiment_file, list_experiments, save_experiment
from veabc.store.file_access import create_folder, delete_file, list_files, read_table, write_table
from veabc.store.writer import RowWriter


class Removal(NamedTuple):
    """Where an experiment went, how many trials moved with it, and how many stayed since others list them too."""

    destination: Path
    moved: int
    shared: int


def remove_experiment(folder: Path, experiment: Experiment) -> Removal:
    """Move an experiment and its results to a subfolder of `removed`.

    Every row is copied before it is deleted, and the experiment's file is deleted last, so that an interruption loses
    nothing.
    """
    destination = folder / "removed" / re.sub(r"[^\w@.+-]", "_", experiment.full_name)[-100:]
    with closing(Claims(folder, alone=True)):
        others = [other.trials for other in list_experiments(folder) if other.key != experiment.key]
        trial_ids = set(experiment.trials["trial_id"].to_pylist())
        shared = trial_ids & {trial_id for trials in others for trial_id in trials["trial_id"].to_pylist()}
        create_folder(destination)
        create_folder(folder)
        save_experiment(destination, experiment)
        _copy_instances(folder, destination, experiment)
        stored = _move_rows(folder, destination, "trials", trial_ids, shared)
        _move_rows(folder, destination, "failures", trial_ids, shared)
        delete_file(experiment_file(folder, experiment.key))
    return Removal(destination, len(stored - shared), len(stored & shared))


def _move_rows(folder: Path, destination: Path, kind: str, trial_ids: set[str], shared: set[str]) -> set[str]:
    """Move the rows of these trials, and return the ids that had a row.

    The rows of shared trials are copied instead, so that the destination is complete whatever is removed later.
    """
    writer = RowWriter(destination, kind)
    to_copy = pa.array(list(trial_ids), pa.string())
    to_delete = pa.array(list(trial_ids - shared), pa.string())
    found: set[str] = set()
    for path in list_files(folder, kind):
        if (table := read_table(path)) is None:
            continue
        rows = table.filter(pc.is_in(table["trial_id"], to_copy))
        if not len(rows):
            continue
        writer.append(rows)
        found.update(rows["trial_id"].to_pylist())
        rest = table.filter(pc.invert(pc.is_in(table["trial_id"], to_delete)))
        if not len(rest):
            delete_file(path)
        elif len(rest) < len(table):
            write_table(path, rest)
    return found


def _copy_instances(folder: Path, destination: Path, experiment: Experiment) -> None:
    digests = experiment.trials["instance_digest"].unique()
    for path in list_files(folder, "instances"):
        if (table := read_table(path)) is not None and pc.any(pc.is_in(table["instance_digest"], digests)).as_py():
            write_table(destination / "instances" / path.name, table)
