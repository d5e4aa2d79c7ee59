"""Ends a trial that runs for longer than `timeout`."""

import faulthandler
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import IO

NATIVE_GRACE_SECONDS = 2
# faulthandler begins a stack dump with this text when the cause is a timeout.
TIMEOUT_DUMP_PREFIX = "Timeout ("


class TrialTimeout(BaseException):
    """Raised inside a trial whose time is up. It is no Exception, so a solver's `except Exception` cannot catch it."""


@contextmanager
def time_limited(seconds: float, stack_file: IO[bytes]) -> Iterator[None]:
    """Raise TrialTimeout in the block after this many seconds.

    Native code never sees that alarm. If the block is still running NATIVE_GRACE_SECONDS later, the worker writes its
    stack to `stack_file` and exits.
    """

    def raise_timeout(_signal: int, _frame: FrameType | None) -> None:
        raise TrialTimeout

    previous = signal.signal(signal.SIGALRM, raise_timeout)
    try:
        faulthandler.dump_traceback_later(seconds + NATIVE_GRACE_SECONDS, exit=True, file=stack_file)
        signal.setitimer(signal.ITIMER_REAL, seconds)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        faulthandler.cancel_dump_traceback_later()
        signal.signal(signal.SIGALRM, previous)
