"""Says why a run waits, when that is not plain from its progress."""

import time
from collections.abc import Callable, Sequence

from veabc.runner.progress import duration
from veabc.runner.trial import Trial
from veabc.wording import counted

PATIENCE_SECONDS = 20
PATIENCE_WITHOUT_ESTIMATE_SECONDS = 120


class Delays:
    """Each is told when it has lasted too long, and again whenever it has lasted four times as long."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._since_and_due: dict[str, tuple[float, float]] = {}

    def for_ray(self) -> None:
        if waited := self._overdue("ray", 1.5 * PATIENCE_SECONDS):
            self._warn(f"Ray has been starting for {waited}; importing it from a network file system can be slow")

    def for_other_run(self, trials: int) -> None:
        if waited := self._overdue("other run", PATIENCE_SECONDS):
            self._warn(
                f"waiting, for {waited} now, for {counted(trials, 'trial')} that another run on this folder has taken"
            )

    def for_trials(self, running: Sequence[Trial], shared_cluster: bool) -> None:
        for trial in running:
            expected = trial.method.estimate
            patience = 2 * expected + PATIENCE_SECONDS if expected else PATIENCE_WITHOUT_ESTIMATE_SECONDS
            if waited := self._overdue(trial.trial_id, patience):
                self._warn(
                    f"{trial} has not ended after {waited}"
                    + (f", where {duration(expected)} was expected" if expected else "")
                    + "; it may also be waiting for a CPU that others hold" * shared_cluster
                    + ". `timeout=SECONDS` ends such trials and keeps what they have found."
                )

    def _overdue(self, cause: str, patience: float) -> str | None:
        now = time.monotonic()
        since, due = self._since_and_due.setdefault(cause, (now, patience))
        if now - since < due:
            return None
        self._since_and_due[cause] = since, 4 * (now - since)
        return duration(now - since)
