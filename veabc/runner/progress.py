"""Shows the progress of a run on standard error: as a bar on a terminal, and as an occasional line in a log."""

import sys
import time
from collections.abc import Sequence

from tqdm import tqdm

from veabc.runner.trial import Estimates, Trial

SECONDS_BETWEEN_LINES = 15


class ProgressBar:
    """A progress bar in which each trial is weighted by its estimated time.

    Small instances run first, so an unweighted count would make the remaining time look far too short.
    """

    def __init__(self, trials: Sequence[Trial], estimates: Estimates, label: str = "") -> None:
        self._label = label
        self._trial_count = len(trials)
        self._failed_count = 0
        self._remaining_weights = {trial.trial_id: max(estimates.get(trial.method) or 1.0, 0.005) for trial in trials}
        self._total_weight = sum(self._remaining_weights.values())
        self._done_weight = 0.0
        self._shown_warnings: set[str] = set()
        self._started_at = self._last_line_at = time.monotonic()
        # With disable=None, tqdm disables itself unless standard error is a terminal.
        self._bar = tqdm(
            total=self._total_weight,
            disable=None,
            leave=False,
            miniters=0,
            bar_format="{percentage:3.0f}%|{bar}| {desc}",
        )

    def start_clock(self) -> None:
        """Count time from now, so that starting the workers does not distort the estimate of the remaining time."""
        self._started_at = time.monotonic()

    def finish(self, trial_id: str, failed: bool = False) -> None:
        """Count a trial as ended. Finishing it again changes nothing."""
        if trial_id not in self._remaining_weights:
            return
        self._done_weight += self._remaining_weights.pop(trial_id)
        if failed:
            self._failed_count += 1

    def show(self) -> None:
        """Redraw the bar, or print a line if there is no terminal and one is due."""
        now = time.monotonic()
        if not self._bar.disable:
            self._bar.set_description_str(self._describe(now), refresh=False)
            self._bar.update(min(self._done_weight, self._total_weight) - self._bar.n)
        elif now - self._last_line_at >= SECONDS_BETWEEN_LINES:
            self._last_line_at = now
            print(self._describe(now), file=sys.stderr, flush=True)

    def warn(self, text: str) -> None:
        """Print a warning above the bar, unless the same one has been printed before."""
        if text not in self._shown_warnings:
            self._shown_warnings.add(text)
            self._bar.write(f"warning: {text}", file=sys.stderr)

    def close(self) -> None:
        """Remove the bar from the terminal."""
        self._bar.close()

    def _describe(self, now: float) -> str:
        elapsed = now - self._started_at
        left = "?"
        if self._done_weight:
            left = format_duration(elapsed * max(0, self._total_weight / self._done_weight - 1))
        counts = f"{self._trial_count - len(self._remaining_weights)}/{self._trial_count} trials"
        if self._failed_count:
            counts += f", {self._failed_count} failed"
        return f"{self._label}{counts}, {format_duration(elapsed)} gone, {left} left"


def format_duration(seconds: float) -> str:
    """Return a length of time in a unit that suits it, such as "40 s" or "2.5 h"."""
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 1.5 * length:
            return f"{seconds / length:.1f} {unit}"
    return f"{seconds:.0f} s"
