"""Starting a program under its guard process, and reading its output, its exit status and its running time."""

import os
import queue
import select
import signal
import subprocess
import sys
import threading
import time
import tty
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from veabc.errors import RunError
from veabc.solvers.command import guard

POLL_SECONDS = 0.05
# Output is queued in chunks, so that the program does not have to wait while its solutions are checked.
CHUNK_BYTES = 2**14
MOST_CHUNKS = 256


class GuardedProgram:
    """A program that runs under guard.py, which stops it after `seconds`.

    The guard also stops it, and removes `folder`, when this object is closed or the process that made it dies.
    """

    def __init__(self, command_line: Sequence[str], folder: Path, seconds: float) -> None:
        self._name = command_line[0]
        self._folder = folder
        self._is_closed = False
        self._timestamps: dict[str, float] = {}
        # None marks the end of the output.
        self._chunks: queue.Queue[bytes | None] = queue.Queue(MOST_CHUNKS)
        reading_end, writing_end = _open_terminal()
        self._guard = subprocess.Popen(
            [sys.executable, "-I", "-S", guard.__file__, str(folder), str(seconds), *command_line],
            stdin=subprocess.PIPE,
            stdout=writing_end,
            env=os.environ | {"TERM": "dumb", "NO_COLOR": "1"},
            start_new_session=True,
        )
        os.close(writing_end)
        threading.Thread(target=self._queue_output, args=(reading_end,), daemon=True).start()

    def output(self) -> Iterator[bytes]:
        """Yield the standard output in chunks, until the program and every process that it started have ended.

        While the program is silent, an empty chunk comes every POLL_SECONDS, so that the caller can do other work.
        """
        while True:
            try:
                chunk = self._chunks.get(timeout=POLL_SECONDS)
            except queue.Empty:
                chunk = b""
            if chunk is None:
                return
            yield chunk

    def ended_by_itself(self) -> bool:
        """Return True if the program exited normally, and False if the guard stopped it. Raise RunError if it failed.

        Call this only after `output` has ended.
        """
        error_file = self._folder / guard.ERROR_FILE
        if error_file.exists():
            advice = "A script needs a first line such as #!/bin/sh"
            raise RunError(f"cannot start {self._name}: {error_file.read_text()}. {advice}")
        try:
            status = (self._folder / guard.CODE_FILE).read_text()
        except OSError:
            raise RunError(f"{self._name} was killed from outside, or its temporary folder was removed") from None
        if status == guard.STOPPED:
            return False
        code = int(status)
        if code < 0:
            raise RunError(f"{self._name} was killed by signal {-code} ({signal.strsignal(-code)})")
        if code:
            raise RunError(f"{self._name} exited with code {code}")
        return True

    def seconds(self) -> float:
        """Return how long the program itself has run, without the time that it took to start the guard."""
        now = time.monotonic()
        return max(0.0, self._timestamp(guard.STOP_FILE, now) - self._timestamp(guard.START_FILE, now))

    def close(self) -> None:
        """Stop the program if it is still running, and wait for the guard to exit."""
        # The timestamps are read now, because the guard is about to remove their files.
        now = time.monotonic()
        self._timestamps = {name: self._timestamp(name, now) for name in (guard.START_FILE, guard.STOP_FILE)}
        self._is_closed = True
        self._guard.communicate()

    def _timestamp(self, file_name: str, default: float) -> float:
        """Return the time that the guard wrote to this file, or `default` if it has not written it yet."""
        if file_name not in self._timestamps:
            with suppress(OSError, ValueError):
                self._timestamps[file_name] = float((self._folder / file_name).read_text())
        return self._timestamps.get(file_name, default)

    def _queue_output(self, descriptor: int) -> None:
        while chunk := _read_available(descriptor):
            self._put(chunk)
        os.close(descriptor)
        self._put(None)

    def _put(self, chunk: bytes | None) -> None:
        """Queue the chunk as soon as there is room. After `close` nobody empties the queue, so it is dropped."""
        while not self._is_closed:
            with suppress(queue.Full):
                self._chunks.put(chunk, timeout=POLL_SECONDS)
                return


def _read_available(descriptor: int) -> bytes:
    """Wait for output, and return what has arrived, up to about CHUNK_BYTES. The result is empty at the end."""
    chunk = b""
    # A terminal signals its end by an error, once no process has the other side open.
    with suppress(OSError):
        while more := os.read(descriptor, CHUNK_BYTES):
            chunk += more
            if len(chunk) >= CHUNK_BYTES or not select.select([descriptor], [], [], 0)[0]:
                break
    return chunk


def _open_terminal() -> tuple[int, int]:
    """Return the reading and writing ends of a pseudo-terminal, or of a pipe if no terminal is available.

    The C library buffers what a program prints to a pipe, and those lines would be lost when the program is stopped.
    """
    try:
        reading_end, writing_end = os.openpty()
    except OSError:
        return os.pipe()
    tty.setraw(writing_end)
    return reading_end, writing_end
