"""A running program, from the solver's side."""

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
# Output waits here while solutions are checked, so that the program need not.
CHUNK_BYTES, MOST_CHUNKS = 2**14, 256


class Program:
    """It runs under `guard`, which removes the folder when this is closed or its process dies."""

    def __init__(self, words: Sequence[str], folder: Path, seconds: float) -> None:
        self._name, self._folder, self._is_closed = words[0], folder, False
        self._moments: dict[str, float] = {}
        self._chunks: queue.Queue[bytes | None] = queue.Queue(MOST_CHUNKS)
        output, far_end = _terminal()
        self._guard = subprocess.Popen(
            [sys.executable, "-I", "-S", guard.__file__, str(folder), str(seconds), *words],
            stdin=subprocess.PIPE,
            stdout=far_end,
            env=os.environ | {"TERM": "dumb", "NO_COLOR": "1"},
            start_new_session=True,
        )
        os.close(far_end)
        threading.Thread(target=self._read, args=(output,), daemon=True).start()

    def output(self) -> Iterator[bytes]:
        """Until the program and all that it started have ended. In a silence, empty chunks keep coming."""
        while True:
            try:
                chunk = self._chunks.get(timeout=POLL_SECONDS)
            except queue.Empty:
                chunk = b""
            if chunk is None:
                return
            yield chunk

    def ended_by_itself(self) -> bool:
        """After its output. Raises RunError if it failed."""
        if (error := self._folder / guard.ERROR_FILE).exists():
            advice = "A script needs a first line such as #!/bin/sh"
            raise RunError(f"cannot start {self._name}: {error.read_text()}. {advice}")
        try:
            ending = (self._folder / guard.CODE_FILE).read_text()
        except OSError:
            raise RunError(f"{self._name} was killed from outside, or its temporary folder was removed") from None
        if ending == guard.ENDED:
            return False
        if (code := int(ending)) < 0:
            raise RunError(f"{self._name} was killed by signal {-code} ({signal.strsignal(-code)})")
        if code:
            raise RunError(f"{self._name} exited with code {code}")
        return True

    def seconds(self) -> float:
        """For how long the program itself has run."""
        now = time.monotonic()
        return max(0.0, self._moment(guard.STOP_FILE, now) - self._moment(guard.START_FILE, now))

    def close(self) -> None:
        # The files go with the folder.
        now = time.monotonic()
        self._moments = {name: self._moment(name, now) for name in (guard.START_FILE, guard.STOP_FILE)}
        self._is_closed = True
        self._guard.communicate()

    def _moment(self, name: str, otherwise: float) -> float:
        if name not in self._moments:
            with suppress(OSError, ValueError):
                self._moments[name] = float((self._folder / name).read_text())
        return self._moments.get(name, otherwise)

    def _read(self, output: int) -> None:
        while chunk := _read_what_waits(output):
            self._put(chunk)
        os.close(output)
        self._put(None)

    def _put(self, chunk: bytes | None) -> None:
        while not self._is_closed:
            with suppress(queue.Full):
                return self._chunks.put(chunk, timeout=POLL_SECONDS)


def _read_what_waits(output: int) -> bytes:
    """Nothing at the end, where a terminal that nobody has open gives an error."""
    chunk = b""
    with suppress(OSError):
        while more := os.read(output, CHUNK_BYTES):
            chunk += more
            if len(chunk) >= CHUNK_BYTES or not select.select([output], [], [], 0)[0]:
                break
    return chunk


def _terminal() -> tuple[int, int]:
    """Into a pipe, C's library would hold lines back, and lose them when the program is ended."""
    try:
        ours, theirs = os.openpty()
    except OSError:
        return os.pipe()
    tty.setraw(theirs)
    return ours, theirs
