"""The progress of a run, on standard error: a bar on a terminal, and a plain line now and then in a log."""

import sys
import time
from collections.abc import Mapping, Sequence

from tqdm import tqdm

from veabc.runner.trial import Method, Trial

SECONDS_BETWEEN_LINES = 15


class ProgressBar:
    """Trials count by their expected time, or the time remaining would be far too short until the large ones start."""

    def __init__(self, trials: Sequence[Trial], estimates: Mapping[Method, float | None], label: str = "") -> None:
        self._label = label
        self._weights = {trial.trial_id: max(estimates.get(trial.method) or 1.0, 0.005) for trial in trials}
        self._count, self._total = len(trials), sum(self._weights.values())
        self._done, self._failed = 0.0, 0
        self._warned: set[str] = set()
        self._started = self._last_line = time.monotonic()
        self._bar = tqdm(
            total=self._total, disable=None, leave=False, miniters=0, bar_format="{percentage:3.0f}%|{bar}| {desc}"
        )

    def start_clock(self) -> None:
        """Leaves the start of the workers out of the pace."""
        self._started = time.monotonic()

    def finish(self, trial_id: str, failed: bool = False) -> None:
        self._done += self._weights.pop(trial_id, 0)
        self._failed += failed

    def show(self) -> None:
        now = time.monotonic()
        if not self._bar.disable:
            self._bar.set_description_str(self._describe(now), refresh=False)
            self._bar.update(min(self._done, self._total) - self._bar.n)
        elif now - self._last_line >= SECONDS_BETWEEN_LINES:
            self._last_line = now
            print(self._describe(now), file=sys.stderr, flush=True)

    def warn(self, text: str) -> None:
        """Each text is shown once."""
        if text not in self._warned:
            self._warned.add(text)
            self._bar.write(f"warning: {text}", file=sys.stderr)

    def close(self) -> None:
        self._bar.close()

    def _describe(self, now: float) -> str:
        elapsed = now - self._started
        left = duration(elapsed * max(0, self._total / self._done - 1)) if self._done else "?"
        failed = f", {self._failed} failed" if self._failed else ""
        done = f"{self._count - len(self._weights)}/{self._count}"
        return f"{self._label}{done} trials{failed}, {duration(elapsed)} gone, {left} left"


def duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 1.5 * length:
            return f"{seconds / length:.1f} {unit}"
    return f"{seconds:.0f} s"
