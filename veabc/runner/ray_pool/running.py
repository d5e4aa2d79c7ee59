"""Tracks which trials are running, through marker files that the workers of a private Ray create.

Ray neither says which tasks have started nor starts them in the order of their submission.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_MARKER_SUFFIX = ".running"


@contextmanager
def marked_as_running(folder: str | None, trial_id: str) -> Iterator[None]:
    """Keep a marker file for the trial during the block. Without a folder, or on a full disk, there is no marker."""
    if folder is None:
        yield
        return
    marker = Path(folder, trial_id + _MARKER_SUFFIX)
    with suppress(OSError):
        marker.touch()
    try:
        yield
    finally:
        with suppress(OSError):
            marker.unlink()


def running_trial_ids(folder: Path) -> set[str]:
    """Return the ids of the trials that have a marker file in the folder."""
    return {marker.stem for marker in folder.glob(f"*{_MARKER_SUFFIX}")}
