"""The worker's side of the watchdog: starts it, sends it a trial's output, and reads the log of a dead worker."""

import ctypes
import json
import logging
import os
import socket
import subprocess
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import IO, NamedTuple

from veabc.runner.worker import watchdog

# The watchdog needs a moment to notice that its worker has died, and to write the log.
LOG_WAIT_SECONDS = 0.3
# This is the value of C's _IOLBF, a mode of setvbuf.
_LINE_BUFFERED = 1


@dataclass
class TrialLog:
    """What a trial printed. If the watchdog killed it for its memory, `bytes_at_kill` is how much it was using."""

    text: str = ""
    bytes_at_kill: int = 0


class _WatchdogChannels(NamedTuple):
    """The worker's ends of the control socket and of the output pipe."""

    control: IO[str]
    output: int


@contextmanager
def under_watchdog(log_path: Path, memory_limit: int | None) -> Iterator[TrialLog]:
    """Capture all output of the block, including that of native code and child processes, and limit its memory.

    The log that is yielded is filled in when the block ends. If the worker dies, it is saved at `log_path` instead.
    """
    log = TrialLog()
    log_path.unlink(missing_ok=True)
    request = watchdog.WatchRequest(str(log_path), memory_limit)
    if _send(request) is None:
        # The watchdog has died, so another is started.
        _channels.cache_clear()
        _send(request)
    try:
        with ExitStack() as restore:
            for descriptor in (1, 2):  # These are standard output and standard error.
                original = os.dup(descriptor)
                restore.callback(os.close, original)
                restore.callback(os.dup2, original, descriptor)
                os.dup2(_channels().output, descriptor)
            restore.callback(_flush_output)
            # Python shows each warning once, which would otherwise be in a worker's first trial only.
            restore.enter_context(warnings.catch_warnings())
            yield log
    finally:
        log.text = _send(None) or ""


def recover_log(log_path: Path) -> TrialLog | None:
    """Read and remove the log that the watchdog saved. Return None if no worker died in that trial on this machine."""
    deadline = time.monotonic() + LOG_WAIT_SECONDS
    while not log_path.exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    with suppress(OSError, ValueError):
        log = TrialLog(*json.loads(log_path.read_text()))
        log_path.unlink()
        return log
    return None


def _send(request: watchdog.WatchRequest | None) -> str | None:
    """Send a message to the watchdog. Return the output since the previous one, or None if the watchdog has died."""
    with suppress(OSError, ValueError):
        print(json.dumps(request), file=_channels().control, flush=True)
        return json.loads(_channels().control.readline())
    return None


@cache
def _channels() -> _WatchdogChannels:
    """Return the channels to this worker's watchdog, which the first call starts."""
    worker_end, watchdog_end = socket.socketpair()
    readable, writable = os.pipe()
    with worker_end, watchdog_end:
        subprocess.run(
            [sys.executable, "-P", watchdog.__file__, str(os.getpid()), str(watchdog_end.fileno()), str(readable)],
            pass_fds=(watchdog_end.fileno(), readable),
            process_group=0,
            check=True,
        )
        os.close(readable)
        _buffer_by_line()
        _show_info_logs()
        return _WatchdogChannels(worker_end.makefile("rw"), writable)


def _buffer_by_line() -> None:
    """Make Python and C write each line at once, since whatever is still in a buffer is lost in a crash."""
    for stream in (sys.__stdout__, sys.__stderr__):
        if stream:
            stream.reconfigure(write_through=True, line_buffering=True, errors="backslashreplace")
    with suppress(ValueError):
        libc = _c_library()
        libc.setvbuf(ctypes.c_void_p.in_dll(libc, "stdout"), None, _LINE_BUFFERED, ctypes.c_size_t(0))


def _show_info_logs() -> None:
    """Let a solver's `logging.info` reach the log, which by default needs a handler of the user's own."""
    logging.getLogger().setLevel(logging.INFO)
    if logging.lastResort:
        logging.lastResort.setLevel(logging.NOTSET)


def _flush_output() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError, AttributeError):
            stream.flush()
    _c_library().fflush(None)


@cache
def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL(None)
