"""Tracks which trials are running, through marker files that the workers of a private Ray create.

Ray neither says which tasks have started nor starts them in the order of their submission.
"""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

_MARKER_SUFFIX = ".running"


@contextmanager
def marked_as_running(folder: str | None, trial_id: str) -> Iterator[None]:
    """Keep a marker file for the trial during the block. Without a folder, or on a full disk, there is no marker."""
    if folder is None:
        yield
        return
    marker = Path(folder, f"{trial_id}.{os.getpid()}{_MARKER_SUFFIX}")
    with suppress(OSError):
        marker.touch()
    try:
        yield
    finally:
        with suppress(OSError):
            marker.unlink()


def running_trials(folder: Path) -> dict[str, float]:
    """Return, by trial id, for how many seconds each trial with a marker file in the folder has been running."""
    seconds = {}
    with suppress(FileNotFoundError):
        for marker in folder.glob(f"*{_MARKER_SUFFIX}"):
            trial_id, _, worker = marker.stem.rpartition(".")
            # A worker that dies leaves its marker behind.
            if psutil.pid_exists(int(worker)):
                with suppress(FileNotFoundError):
                    seconds[trial_id] = time.time() - marker.stat().st_mtime
    return seconds
