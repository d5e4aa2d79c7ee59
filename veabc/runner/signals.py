"""Turns signals into a request to stop, which a run acts on between two steps so that no write is cut short."""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from types import FrameType


@dataclass
class StopRequest:
    """A flag that becomes true when a signal asks the run to stop. It keeps the number of the first such signal."""

    signal_number: int | None = None

    def __bool__(self) -> bool:
        return self.signal_number is not None


@contextmanager
def deferred_signals(*extra: signal.Signals) -> Iterator[StopRequest]:
    """Within the block, record SIGINT, SIGTERM, SIGHUP and any `extra` signals in a StopRequest instead of exiting.

    If SIGHUP is being ignored, as it is under nohup, it stays ignored.
    """
    request = StopRequest()

    def record(number: int, _frame: FrameType | None) -> None:
        request.signal_number = request.signal_number or number

    numbers = [signal.SIGINT, signal.SIGTERM, *extra]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    with signals_handled(numbers, record):
        yield request


@contextmanager
def signals_handled(
    numbers: Sequence[signal.Signals], handler: Callable[[int, FrameType | None], object]
) -> Iterator[None]:
    """Install a handler for these signals, and restore the previous handlers after the block.

    Only the main thread receives signals, so in any other thread this does nothing.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    previous = {number: signal.signal(number, handler) for number in numbers if in_main_thread}
    try:
        yield
    finally:
        for number, previous_handler in previous.items():
            signal.signal(number, previous_handler)
