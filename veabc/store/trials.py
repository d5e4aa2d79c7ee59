"""Reads finished and failed trials.

A trial that is stored twice, as after copying folders together, counts once. A trial that `timeout` cut short may have
been run again with more time. In that case the row that was allowed the most time counts.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa

from veabc.store.file_access import list_files, read_table, read_tables, size_of

_CUT_AT = "cut_at_seconds"


def unique_trials(
    folder: Path, only: Collection[str] | None = None, files: Collection[Path] | None = None
) -> Iterator[pa.Table]:
    """Yield each trial once, in a table for each file, so that a caller can keep just the columns that it needs.

    `only` selects trials by their ids. A caller that knows which files hold those trials can pass them as `files`.
    """
    time_allowed: dict[str, float] = {}
    cut_short = []
    for path in list_files(folder, "trials") if files is None else sorted(files):
        if (table := read_table(path)) is None:
            continue
        if table[_CUT_AT].null_count < table.num_rows:
            cut_short.append(table.filter(table[_CUT_AT].is_valid()))
            table = table.filter(table[_CUT_AT].is_null())
        yield new_or_longer_rows(table, time_allowed, only)
    if cut_short:
        yield new_or_longer_rows(pa.concat_tables(cut_short).sort_by([(_CUT_AT, "descending")]), time_allowed, only)


def new_or_longer_rows(
    table: pa.Table, time_allowed: dict[str, float], only: Collection[str] | None = None
) -> pa.Table:
    """Return the rows of trials that are new, or that were allowed more time than any row seen before.

    `time_allowed` holds those seconds by trial id, and is updated. `only` selects the rows to return by their ids.
    """
    keep = []
    for trial_id, cut_at in _rows(table, "trial_id", _CUT_AT):
        seconds = cut_at or math.inf
        is_longer = seconds > time_allowed.get(trial_id, 0)
        if is_longer:
            time_allowed[trial_id] = seconds
        keep.append(is_longer and (only is None or trial_id in only))
    return table if all(keep) else table.filter(pa.array(keep))


def latest_failures(folder: Path) -> dict[str, dict[str, Any]]:
    """Return the last failure of each trial that ever failed, by its id, even if the trial has finished since."""
    rows = [row for table in read_tables(folder, "failures") for row in table.to_pylist()]
    return {row["trial_id"]: row for row in sorted(rows, key=lambda row: row["finished"])}


class StoredTrials:
    """The stored trials that a run with this timeout need not repeat.

    Attributes:
        seconds: The time that each trial took, by its id.
        files: The file that holds each trial, by its id.
        methods: Every pair of parameters, as JSON, and code version that occurs in the folder.
        folder: The results folder.
    """

    def __init__(self, folder: Path, timeout: float | None = None) -> None:
        self.seconds: dict[str, float] = {}
        self.files: dict[str, Path] = {}
        self.methods: set[tuple[str, str]] = set()
        self.folder = folder
        self._timeout = timeout or math.inf
        self._sizes: dict[Path, int | None] = {}
        self.refresh()

    def __contains__(self, trial_id: str) -> bool:
        return trial_id in self.seconds

    def refresh(self, known: Sequence[Path] = ()) -> None:
        """Read the files that are new or have grown, except those `known` to the caller."""
        for path in set(list_files(self.folder, "trials")).difference(known):
            size = size_of(path)
            if self._sizes.get(path) != size and (table := read_table(path)) is not None:
                self.methods.update(_rows(table, "parameters", "code_version"))
                for trial_id, seconds, cut_at in _rows(table, "trial_id", "seconds", _CUT_AT):
                    if cut_at is None or cut_at >= self._timeout:
                        self.seconds[trial_id] = seconds
                        self.files[trial_id] = path
            self._sizes[path] = size


def _rows(table: pa.Table, *columns: str) -> Iterator[tuple[Any, ...]]:
    return zip(*(table[column].to_pylist() for column in columns), strict=True)
