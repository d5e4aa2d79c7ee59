"""Adds the results of other folders to one folder."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from veabc.store.claims import Claims
from veabc.store.experiments import list_experiments, save_experiment
from veabc.store.files import create_folder, list_files, read_table, size_of, write_table
from veabc.store.trials import better_rows, unique_trials
from veabc.store.writer import RowWriter


def merge_folders(sources: Sequence[Path], target: Path) -> tuple[int, int]:
    """Returns how many trials were added, and how many were there already."""
    create_folder(target)
    with closing(Claims(target)):
        allowed: dict[str, float] = {}
        for table in unique_trials(target):
            better_rows(table, allowed)
        writer = RowWriter(target, "trials")
        added = repeated = 0
        for source in sources:
            for table in unique_trials(source):
                rows = better_rows(table, allowed)
                added, repeated = added + rows.num_rows, repeated + table.num_rows - rows.num_rows
                if rows.num_rows:
                    writer.append(rows)
            launched = {experiment.key: experiment.launched for experiment in list_experiments(target)}
            for experiment in list_experiments(source):
                if experiment.launched > launched.get(experiment.key, ""):
                    save_experiment(target, experiment)
            for path in [*list_files(source, "failures"), *list_files(source, "instances")]:
                copy = target / path.parent.name / path.name
                # A file only ever grows, so of two with one name the longer holds both.
                if (size_of(copy) or 0) < (size_of(path) or 0) and (table := read_table(path)):
                    write_table(copy, table)
    return added, repeated
