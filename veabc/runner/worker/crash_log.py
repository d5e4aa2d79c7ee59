"""What outlives a worker that dies in a trial: the solutions that it had found, and where it was."""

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
from veabc.solvers.search import Watcher


class Remains(NamedTuple):
    findings: Findings
    stack: str


class BlackBox:
    """Two files on the worker's machine, which are removed unless the worker dies."""

    def __init__(self, stem: Path) -> None:
        self._journal, self._stack = stem.with_suffix(".journal"), stem.with_suffix(".stack")

    @contextmanager
    def recording(self, findings: Findings) -> Iterator[tuple[Watcher, IO[bytes]]]:
        """Gives the watcher of the search, and the file for a stack, to which a fatal signal also writes."""

        def watch(seconds: float, solution: Solution | None) -> None:
            # It is told of gains alone, so a solver that yields without end cannot fill the disk.
            if solution is not None:
                pickle.dump((seconds, findings.progress, solution), journal)

        self._remove()
        try:
            with _create(self._journal) as journal, _create(self._stack) as stack:
                pickle.dump(tuple(findings.objectives), journal)
                faulthandler.enable(stack, all_threads=False)
                try:
                    yield watch, stack
                finally:
                    faulthandler.enable(sys.__stderr__ or 2)
        finally:
            self._remove()

    def recover(self, instance: Instance) -> Remains | None:
        """None if the worker did not die on this machine."""
        try:
            with self._journal.open("rb") as journal:
                # Others can write to a temporary folder, and unpickling runs code.
                if os.fstat(journal.fileno()).st_uid != os.getuid():
                    return None
                findings = Findings(instance, pickle.load(journal))
                with suppress(EOFError, pickle.UnpicklingError):
                    while True:
                        seconds, progress, solution = pickle.load(journal)
                        findings.take(progress, seconds)
                        findings.take(solution, seconds)
            return Remains(findings, self._stack.read_text(errors="replace"))
        except (OSError, EOFError):
            return None
        finally:
            self._remove()

    def _remove(self) -> None:
        for path in (self._journal, self._stack):
            path.unlink(missing_ok=True)


def _create(path: Path) -> IO[bytes]:
    return open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb", buffering=0)
