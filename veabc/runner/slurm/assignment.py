"""The work of one Slurm job. It is pickled at submission, so that later edits to the config cannot change it.

A job may wait in the queue while veabc is upgraded. So the classes in the pickle must keep their modules and names,
and named tuples the order of their fields.
"""

import pickle
from pathlib import Path
from typing import NamedTuple

from veabc.errors import RunError
from veabc.runner.trial import Trial
from veabc.runner.worker.attempt import Conditions
from veabc.store.file_access import read_bytes, write_bytes


class Assignment(NamedTuple):
    """The trials that a job must run and store in the results `folder`, with the job's `time_limit` in seconds.

    Before a job is requeued, it saves this again with the trials that are left and the number that have `failed`.
    """

    folder: Path
    conditions: Conditions
    time_limit: float
    trials: list[Trial]
    failed: int = 0


def assignment_path(array_folder: Path, task: int) -> Path:
    """Return the file that holds the assignment of one task of a job array."""
    return array_folder / f"{task}.pickle"


def save_assignment(path: Path, assignment: Assignment) -> None:
    """Write an assignment to its file."""
    write_bytes(path, pickle.dumps(assignment))


def load_assignment(path: Path) -> Assignment:
    """Read an assignment, and raise RunError if this node cannot see its file."""
    if (content := read_bytes(path)) is None:
        raise RunError(f"this node cannot see {path}. Keep `output` on a file system that the nodes share.")
    return pickle.loads(content)
