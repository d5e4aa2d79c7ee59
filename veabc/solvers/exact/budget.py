"""How much proving is left, and how much work has been done."""

import math
import time
from collections.abc import Callable

import numpy as np

# How a stretch of a kernel ends. Only DONE proves anything.
DONE, PAUSED, FULL, LOOPING = range(4)
STRETCH_WORK = 10**7
TOO_COARSE = "its whole numbers were too coarse for these distances, times or loads"


class OutOfBudget(Exception):
    """Ends the proof wherever it stands. Bounds are only ever raised after a step is complete, so they still hold."""


class Undecided(Exception):
    """A subproblem has met a limit. It stays open, with the bound that it had. The message is for the user."""


class Budget:
    """`work` is in about nanoseconds, but counted and not timed, so that a budget of rounds is reproducible."""

    def __init__(self, rounds: int | None, seconds: float | None) -> None:
        self.rounds = self.work = 0
        self._most_rounds = rounds or math.inf
        self._started, self._seconds = time.perf_counter(), seconds or math.inf

    @property
    def seconds_left(self) -> float:
        return self._started + self._seconds - time.perf_counter()

    @property
    def share_gone(self) -> float:
        return max(self.rounds / self._most_rounds, (time.perf_counter() - self._started) / self._seconds)

    def spend(self, work: int, rounds: int = 0) -> None:
        if self.seconds_left <= 0 or self.rounds + rounds > self._most_rounds:
            raise OutOfBudget
        self.work, self.rounds = self.work + work, self.rounds + rounds

    def run(self, stretch: Callable[[int], int], counts: np.ndarray, most_work: float = math.inf) -> int:
        """Call a kernel until it ends otherwise than PAUSED. It is told up to what `counts["work"]` it may go on."""
        status = PAUSED
        while status == PAUSED and (before := int(counts["work"][0])) < most_work:
            status = stretch(before + STRETCH_WORK)
            self.spend(int(counts["work"][0]) - before)
        return status
