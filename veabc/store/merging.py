"""Merges results folders, so that each trial is stored once."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from veabc.store.claims import Claims
from veabc.store.experiments import list_experiments, save_experiment
from veabc.store.file_access import create_folder, list_files, read_table, size_of, write_files, write_table
from veabc.store.source import copied_source
from veabc.store.trials import new_or_longer_rows, unique_trials
from veabc.store.writer import RowWriter


def merge_folders(sources: Sequence[Path], target: Path) -> tuple[int, int]:
    """Add the results in the sources to the target. Return the numbers of trials added and of trials already there."""
    create_folder(target)
    with closing(Claims(target)):
        time_allowed: dict[str, float] = {}
        # This pass only records the trials that the target has.
        for table in unique_trials(target):
            new_or_longer_rows(table, time_allowed)
        writer = RowWriter(target, "trials")
        added = repeated = 0
        for source in sources:
            for table in unique_trials(source):
                rows = new_or_longer_rows(table, time_allowed)
                added += rows.num_rows
                repeated += table.num_rows - rows.num_rows
                if rows.num_rows:
                    writer.append(rows)
            _copy_newer_experiments(source, target)
            _copy_failures_and_instances(source, target)
    return added, repeated


def _copy_newer_experiments(source: Path, target: Path) -> None:
    launched = {experiment.key: experiment.launched for experiment in list_experiments(target)}
    for experiment in list_experiments(source):
        write_files(copied_source(source, target, experiment.source))
        if experiment.launched > launched.get(experiment.key, ""):
            save_experiment(target, experiment)


def _copy_failures_and_instances(source: Path, target: Path) -> None:
    for path in [*list_files(source, "failures"), *list_files(source, "instances")]:
        copy = target / path.parent.name / path.name
        # A file only ever grows, so the longer of two files with the same name has the rows of both.
        if (size_of(copy) or 0) < (size_of(path) or 0) and (table := read_table(path)):
            write_table(copy, table)
