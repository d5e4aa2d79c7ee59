"""The budget of a search, in annealing steps, in seconds, or in both."""

import math
import threading
import time

import numpy as np

# Once less than this share of the budget is left, the next task gets all of it.
_SMALLEST_DIVIDED_SHARE = 0.005
# A time limit that has passed at once. It is not zero, because the time used is divided by it.
_NO_SECONDS = 1e-9


class StepBudget:
    """Limits on steps and on seconds, of which the first to be reached ends the search. Threads may share one.

    Without a time limit the clock plays no part, so the search is reproducible.
    """

    def __init__(self, steps: int | None, seconds: float | None) -> None:
        self.steps_taken = 0
        self.has_time_limit = seconds is not None
        self._total_steps = steps or math.inf
        self._total_seconds = seconds or math.inf
        # The limits of the current phase, which `limit_to` sets.
        self._step_limit = self._total_steps
        self._time_limit = self._total_seconds
        self._lock = threading.Lock()
        self._started = time.perf_counter()

    @property
    def spent(self) -> float:
        """The share of the current limits that has been used. The phase is over when it reaches 1."""
        return max(self.steps_taken / self._step_limit, (time.perf_counter() - self._started) / self._time_limit)

    def steps_in(self, share: float) -> float:
        """Estimate the number of steps in this share of the budget, at the speed so far."""
        return share * self.steps_taken / self.spent if self.steps_taken else math.inf

    def share_of_remaining(self, fraction: float) -> float:
        """Convert a fraction of the remaining budget to a share of the whole. A tiny remainder is not divided."""
        remaining = max(0.0, 1 - self.spent)
        return remaining if remaining < _SMALLEST_DIVIDED_SHARE else fraction * remaining

    def take(self, steps: int) -> int:
        """Use up as many of these steps as are left, and return their number. A negative number gives steps back."""
        with self._lock:
            steps = int(min(steps, self._step_limit - self.steps_taken))
            self.steps_taken += steps
        return steps

    def limit_to(self, share: float, reserved_seconds: float = 0.0) -> None:
        """Set the limits to this share of the total budget, counted from the start, less `reserved_seconds`."""
        self._step_limit = max(1.0, self.steps_taken, np.floor(share * self._total_steps))
        self._time_limit = max(share * self._total_seconds - reserved_seconds, _NO_SECONDS)

    def limit_to_remaining(self, fraction: float) -> None:
        """Set the limits so that this fraction of what remains of the total budget may still be used."""
        self.limit_to(1)
        self.limit_to(1 - (1 - fraction) * max(0.0, 1 - self.spent))

    def end(self) -> None:
        """Use up the whole budget, so that every thread stops."""
        self._total_steps = self._step_limit
        self._total_seconds = self._time_limit = _NO_SECONDS
