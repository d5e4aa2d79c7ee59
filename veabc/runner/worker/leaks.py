"""Detects memory that trials leave behind in a worker, so that the worker can be replaced."""

import gc
import math
from collections.abc import Iterator
from contextlib import contextmanager

from veabc.runner.worker.usage import process_tree_bytes

# A worker may grow by this many bytes, or by this share of the memory limit if that is less.
MAX_LEAK_BYTES = 100 * 2**20
MAX_LEAK_SHARE = 0.05


class LeakDetector:
    """Compares a worker's memory after each trial with a baseline. If `has_leaked`, it must take no further trial."""

    def __init__(self) -> None:
        self.has_leaked = False
        self._baseline_bytes: int | None = None
        self._loaded_versions: set[str] = set()

    @contextmanager
    def loading_solver(self, code_version: str) -> Iterator[None]:
        """Add to the baseline the memory that a solver takes when it is first built and prepared, which is no leak."""
        if code_version in self._loaded_versions:
            yield
            return
        before = process_tree_bytes()
        yield
        self._baseline_bytes = (self._baseline_bytes or before) + process_tree_bytes() - before
        self._loaded_versions.add(code_version)

    def check(self, memory_limit: int | None) -> None:
        """Set `has_leaked` if the worker holds too much memory after a trial, even once garbage is collected."""
        tolerance = min(MAX_LEAK_BYTES, MAX_LEAK_SHARE * (memory_limit or math.inf))
        allowed = (self._baseline_bytes or math.inf) + tolerance
        if process_tree_bytes() > allowed:
            gc.collect()
            self.has_leaked = process_tree_bytes() > allowed


# Each worker process has one detector, which lasts from task to task.
LEAK_DETECTOR = LeakDetector()
