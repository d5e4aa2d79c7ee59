"""How much searching is left, in steps, in seconds, or both."""

import math
import threading
import time

import numpy as np

# So small a share is not divided further.
_LAST_SCRAP = 0.005


class Budget:
    def __init__(self, steps: int | None, seconds: float | None) -> None:
        self.steps_taken = 0
        self._steps, self._seconds = self._whole = steps or math.inf, seconds or math.inf
        self._lock = threading.Lock()
        self._started = time.perf_counter()

    @property
    def spent(self) -> float:
        """From 0 to 1. Without a time limit the clock plays no part, so the search is reproducible."""
        return max(self.steps_taken / self._steps, (time.perf_counter() - self._started) / self._seconds)

    def steps_in(self, share: float) -> float:
        """At the pace so far."""
        return share * self.steps_taken / self.spent if self.steps_taken else math.inf

    def share_of_rest(self, fraction: float) -> float:
        rest = max(0.0, 1 - self.spent)
        return rest if rest < _LAST_SCRAP else fraction * rest

    def take(self, steps: int) -> int:
        """As many of these steps as are left. A negative number gives steps back."""
        with self._lock:
            steps = int(min(steps, self._steps - self.steps_taken))
            self.steps_taken += steps
        return steps

    def allow(self, share: float, spared_seconds: float = 0.0) -> None:
        """From now on, the budget is so much of the whole, counted from the start."""
        steps, seconds = self._whole
        self._steps = max(1.0, np.floor(share * steps))
        self._seconds = max(share * seconds - spared_seconds, 1e-9)

    def end(self) -> None:
        self._whole, self._seconds = (self._steps, 1e-9), 1e-9
