"""The limits on a proof, the count of the work done, and the ways in which a limit ends a computation."""

import math
import time
from collections.abc import Callable

import numpy as np

# A kernel that can be resumed returns one of these: it has finished, has done the work allowed for this call, has run
# out of memory, or has met a path that may cycle for ever. Only DONE proves anything.
DONE, PAUSED, FULL, CYCLING = range(4)
WORK_PER_KERNEL_CALL = 10**7
TOO_COARSE = "its whole numbers were too coarse for these distances, times or loads"


class OutOfBudget(Exception):
    """Ends the proof wherever it stands. A bound is raised only after a step is complete, so all bounds still hold."""


class NodeUnresolved(Exception):
    """A branch-and-bound node has met a limit, and keeps the bound that it had. The message is for the user."""


class ProofBudget:
    """The limits on time and on rounds of column generation. None means no limit.

    Attributes:
        rounds: The rounds of column generation so far.
        work: The effort so far, in units of about a nanosecond. It is counted from the operations done and not timed,
            so that a run with a limit on rounds is reproducible. The `_WORK_PER_...` constants are in this unit.
    """

    def __init__(self, max_rounds: int | None, seconds: float | None) -> None:
        self.rounds = self.work = 0
        self._max_rounds = max_rounds or math.inf
        self._started = time.perf_counter()
        self._seconds = seconds or math.inf

    @property
    def seconds_left(self) -> float:
        """The time until the limit, which is negative once it has passed."""
        return self._started + self._seconds - time.perf_counter()

    @property
    def share_used(self) -> float:
        """The share of the rounds or of the time that has been used, whichever is larger."""
        return max(self.rounds / self._max_rounds, (time.perf_counter() - self._started) / self._seconds)

    def spend(self, work: int, rounds: int = 0) -> None:
        """Count work and rounds. Raise OutOfBudget if the time is up, or if the rounds would pass their limit."""
        if self.seconds_left <= 0 or self.rounds + rounds > self._max_rounds:
            raise OutOfBudget
        self.work += work
        self.rounds += rounds

    def run_kernel(self, resume: Callable[[int], int], counters: np.ndarray, max_work: float = math.inf) -> int:
        """Call a kernel until it returns another status than PAUSED or has done `max_work`, and return its last status.

        The kernel counts its work in `counters["work"]`. `resume` is given the count at which it is to pause next.
        """
        status = PAUSED
        while status == PAUSED and (work_before := int(counters["work"][0])) < max_work:
            status = resume(work_before + WORK_PER_KERNEL_CALL)
            self.spend(int(counters["work"][0]) - work_before)
        return status
