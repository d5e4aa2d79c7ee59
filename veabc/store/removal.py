"""Removes an experiment by moving it to a results folder of its own, from which `veabc merge` can restore it."""

import re
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from veabc.store.claims import Claims
from veabc.store.experiments import Experiment, experiment_file, list_experiments
from veabc.store.file_access import as_parquet, delete_file, list_files, missing_column_files, read_table, write_files
from veabc.store.source import copied_source, stored_path
from veabc.store.writer import new_file_name


class Removal(NamedTuple):
    """Where an experiment went, how many trials moved with it, and how many stayed since others list them too."""

    destination: Path
    moved: int
    shared: int


def remove_experiment(folder: Path, experiment: Experiment) -> Removal:
    """Move an experiment and its results to a subfolder of `removed`.

    Every row is copied before it is deleted, and the experiment's file is deleted last, so that an interruption loses
    nothing. If any file cannot be written, nothing changes.
    """
    destination = folder / "removed" / re.sub(r"[^\w@.+-]", "_", experiment.full_name)[-100:]
    stored: set[str] = set()
    emptied: list[Path] = []

    def moved_rows(kind: str) -> Iterator[tuple[Path, bytes]]:
        """Yield the files that get the experiment's rows, each followed by what is left of the file that had them."""
        to_copy = pa.array(list(trial_ids), pa.string())
        # The rows of shared trials are only copied, so that the destination is complete whatever is removed later.
        to_delete = pa.array(list(trial_ids - shared), pa.string())
        for path, table in _tables(folder, kind):
            if not len(rows := table.filter(pc.is_in(table["trial_id"], to_copy))):
                continue
            if kind == "trials":
                stored.update(rows["trial_id"].to_pylist())
            yield destination / kind / new_file_name(), as_parquet(rows)
            if not len(rest := table.filter(pc.invert(pc.is_in(table["trial_id"], to_delete)))):
                emptied.append(path)
            elif len(rest) < len(table):
                yield path, as_parquet(rest)

    with closing(Claims(folder, alone=True)):
        others = [other for other in list_experiments(folder) if other.key != experiment.key]
        trial_ids = set(experiment.trials["trial_id"].to_pylist())
        shared = trial_ids & {trial_id for other in others for trial_id in other.trials["trial_id"].to_pylist()}
        write_files(
            chain(
                missing_column_files(folder),
                missing_column_files(destination),
                # The table's metadata describe the launch.
                [(experiment_file(destination, experiment.key), as_parquet(experiment.trials))],
                _copied_instances(folder, destination, experiment),
                copied_source(folder, destination, experiment.source),
                moved_rows("trials"),
                moved_rows("failures"),
            )
        )
        unused = _source_paths(folder, [experiment]) - _source_paths(folder, others)
        copied = [path for path in unused if (destination / path.relative_to(folder)).exists()]
        for path in (*emptied, *copied, experiment_file(folder, experiment.key)):
            delete_file(path)
    return Removal(destination, len(stored - shared), len(stored & shared))


def _copied_instances(folder: Path, destination: Path, experiment: Experiment) -> Iterator[tuple[Path, bytes]]:
    digests = experiment.trials["instance_digest"].unique()
    for path, table in _tables(folder, "instances"):
        if pc.any(pc.is_in(table["instance_digest"], digests)).as_py():
            yield destination / "instances" / path.name, as_parquet(table)


def _source_paths(folder: Path, experiments: Iterable[Experiment]) -> set[Path]:
    return {stored_path(folder, file) for each in experiments if each.source for file in each.source.files}


def _tables(folder: Path, kind: str) -> Iterator[tuple[Path, pa.Table]]:
    return ((path, table) for path in list_files(folder, kind) if (table := read_table(path)) is not None)
