"""The crash log, which keeps a trial's solutions and its stack in files in case the worker dies."""

import faulthandler
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple

from veabc.problem.instance import Instance
from veabc.problem.solution import Solution
from veabc.solvers.findings import Findings
from veabc.solvers.running import Watcher


class RecoveredSearch(NamedTuple):
    """What a search had found when its worker died, and the worker's stack at that moment, which may be empty."""

    findings: Findings
    stack: str


class CrashLog:
    """Two files on the worker's machine: a journal of solutions and a stack dump. They stay only if the worker dies."""

    def __init__(self, stem: Path) -> None:
        self._journal_path = stem.with_suffix(".journal")
        self._stack_path = stem.with_suffix(".stack")

    @contextmanager
    def recording(self, findings: Findings) -> Iterator[tuple[Watcher, IO[bytes]]]:
        """Yield a callback that writes a search's solutions to the journal, and the open file for a stack dump.

        Within the block, a fatal signal such as a segmentation fault also writes the stack to that file.
        """
        nearest_to_cap = None

        def record(seconds: float, solution: Solution | None) -> None:
            # Only solutions that join the Pareto front or come nearer to `max_vehicles` are written, so an endless
            # solver cannot fill the disk.
            nonlocal nearest_to_cap
            if findings.nearest_to_cap is not nearest_to_cap:
                solution = nearest_to_cap = findings.nearest_to_cap
            if solution is not None:
                pickle.dump((seconds, findings.progress, solution), journal)

        self._remove()
        try:
            with _create_private(self._journal_path) as journal, _create_private(self._stack_path) as stack_file:
                pickle.dump(tuple(findings.objectives), journal)
                faulthandler.enable(stack_file, all_threads=False)
                try:
                    yield record, stack_file
                finally:
                    faulthandler.enable(sys.__stderr__ or 2)
        finally:
            self._remove()

    def recover(self, instance: Instance) -> RecoveredSearch | None:
        """Read and remove the files of a dead worker. Return None if it did not die on this machine."""
        try:
            with self._journal_path.open("rb") as journal:
                # Other users can write to a temporary folder, and unpickling runs code.
                if os.fstat(journal.fileno()).st_uid != os.getuid():
                    return None
                findings = Findings(instance, pickle.load(journal))
                # The worker may have died in the middle of the last entry.
                with suppress(EOFError, pickle.UnpicklingError):
                    while True:
                        seconds, progress, solution = pickle.load(journal)
                        findings.take(progress, seconds)
                        findings.take(solution, seconds)
            return RecoveredSearch(findings, self._stack_path.read_text(errors="replace"))
        except (OSError, EOFError):
            return None
        finally:
            self._remove()

    def _remove(self) -> None:
        for path in (self._journal_path, self._stack_path):
            path.unlink(missing_ok=True)


def _create_private(path: Path) -> IO[bytes]:
    """Create a new, unbuffered file that only this user can read."""
    return open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb", buffering=0)
