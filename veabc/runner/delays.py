"""Warnings that say what a run is waiting for, when the progress bar does not show it."""

import time
from collections.abc import Callable, Sequence

from veabc.runner.progress import format_duration
from veabc.runner.trial import Trial
from veabc.wording import counted

PATIENCE_SECONDS = 20
PATIENCE_WITHOUT_ESTIMATE_SECONDS = 120


class DelayWarnings:
    """Warns once a delay has lasted too long, and again each time that it has lasted four times as long.

    A delay is timed from the first call that mentions it, so the methods must be called regularly while it lasts.
    """

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        # For each cause of delay: when it began, and how many seconds after that the next warning is due.
        self._timers: dict[str, tuple[float, float]] = {}

    def check_ray_startup(self) -> None:
        """Warn if Ray is slow to start."""
        if waited := self._overdue("ray", 1.5 * PATIENCE_SECONDS):
            self._warn(f"Ray has been starting for {waited}; importing it from a network file system can be slow")

    def check_other_run(self, trial_count: int) -> None:
        """Warn if this run has long been waiting for trials that another run on the same folder has claimed."""
        if waited := self._overdue("other run", PATIENCE_SECONDS):
            trials = counted(trial_count, "trial")
            self._warn(f"waiting, for {waited} now, for {trials} that another run on this folder has taken")

    def check_trials(self, running: Sequence[Trial], shared_cluster: bool) -> None:
        """Warn of each running trial that takes much longer than its solver estimated."""
        for trial in running:
            expected = trial.method.estimate
            patience = 2 * expected + PATIENCE_SECONDS if expected else PATIENCE_WITHOUT_ESTIMATE_SECONDS
            if waited := self._overdue(trial.trial_id, patience):
                text = f"{trial} has not ended after {waited}"
                if expected:
                    text += f", where {format_duration(expected)} was expected"
                if shared_cluster:
                    text += "; it may also be waiting for a CPU that others hold"
                self._warn(f"{text}. `timeout=SECONDS` ends such trials and keeps what they have found.")

    def _overdue(self, cause: str, patience: float) -> str | None:
        """Return the length of the delay as text if a warning is due now, and otherwise None."""
        now = time.monotonic()
        began, due_after = self._timers.setdefault(cause, (now, patience))
        waited = now - began
        if waited < due_after:
            return None
        self._timers[cause] = (began, 4 * waited)
        return format_duration(waited)
