"""The watchdog: a small process beside each worker that keeps a trial's output and enforces its memory limit.

A thread could do neither while native code holds Python's global lock, and it would die with the worker.
This file runs as a script, which `watchdog_client.py` starts.
"""

import json
import os
import select
import socket
import sys
import time
from contextlib import suppress
from typing import NamedTuple

import psutil

HEAD_BYTES = 4000
TAIL_BYTES = 12000
MEMORY_POLL_SECONDS = 0.02
IDLE_POLL_SECONDS = 0.2
# A trial's child process may print without end, so each read takes no more than a pipe can hold.
_PIPE_BYTES = 2**16


class WatchRequest(NamedTuple):
    """A request to watch one trial: where to save its output if the worker dies, and its memory limit in bytes."""

    log_path: str
    memory_limit: int | None


class OutputExcerpt:
    """A buffer that keeps only the start and the end of any amount of output."""

    def __init__(self) -> None:
        self._kept = b""
        self._left_out = 0

    def add(self, chunk: bytes) -> None:
        """Append output, and drop bytes from the middle if there are too many."""
        self._kept += chunk
        if (excess := len(self._kept) - HEAD_BYTES - TAIL_BYTES) > 0:
            self._kept = self._kept[:HEAD_BYTES] + self._kept[-TAIL_BYTES:]
            self._left_out += excess

    def text(self) -> str:
        """Return the output, with a note in place of any part that was dropped."""
        gap = f"\n[{self._left_out:,} bytes left out]\n".encode() if self._left_out else b""
        return (self._kept[:HEAD_BYTES] + gap + self._kept[HEAD_BYTES:]).decode(errors="replace")


class Watchdog:
    """Watches one worker, given its process id and the file descriptors of a control socket and an output pipe.

    Over the socket, the worker sends a WatchRequest before each trial and null after it, each as a line of JSON. The
    watchdog answers each message with the output that it has read since the previous one.
    """

    def __init__(self, worker_pid: int, control: int, output: int) -> None:
        self._worker = psutil.Process(worker_pid)
        self._socket = socket.socket(fileno=control)
        self._control = self._socket.makefile("rw")
        self._output = output
        self._processes = [self._worker]
        self._processes_listed_at = 0.0
        self._request: WatchRequest | None = None
        self._excerpt = OutputExcerpt()
        os.set_blocking(output, False)

    def serve(self) -> None:
        """Serve until the worker ends, or until a trial exceeds its memory limit, and then kill the worker."""
        bytes_used = self._serve_until_limit()
        self._read_output()
        if self._request:
            self._save_log(self._request.log_path, bytes_used)
        if bytes_used:
            self._kill_worker()

    def _serve_until_limit(self) -> int:
        """Return the bytes in use once they exceed the memory limit, or 0 if the worker ends first."""
        checked_at = 0.0
        with suppress(psutil.NoSuchProcess, EOFError, OSError):
            while True:
                pause = MEMORY_POLL_SECONDS if self._request and self._request.memory_limit else IDLE_POLL_SECONDS
                ready, _, _ = select.select([self._socket.fileno(), self._output], [], [], pause)
                self._read_output()
                if self._socket.fileno() in ready:
                    self._answer()
                elif time.monotonic() - checked_at >= pause:
                    checked_at = time.monotonic()
                    # A child of the worker may hold the socket open after the worker has died.
                    if self._worker.status() == psutil.STATUS_ZOMBIE:
                        break
                    if bytes_used := self._bytes_if_over_limit():
                        return bytes_used
        return 0

    def _read_output(self) -> None:
        with suppress(BlockingIOError):
            self._excerpt.add(os.read(self._output, _PIPE_BYTES))

    def _answer(self) -> None:
        if not (line := self._control.readline()):
            raise EOFError
        print(json.dumps(self._excerpt.text()), file=self._control, flush=True)
        fields = json.loads(line)
        self._request = WatchRequest(*fields) if fields else None
        self._excerpt = OutputExcerpt()

    def _bytes_if_over_limit(self) -> int:
        """Return the memory that the worker and its descendants use if that exceeds the limit, and otherwise 0."""
        if not self._request or not self._request.memory_limit:
            return 0
        # Listing the descendants reads every process of the machine, which costs far more than reading their memory.
        if time.monotonic() - self._processes_listed_at >= IDLE_POLL_SECONDS:
            self._processes = self._process_tree()
            self._processes_listed_at = time.monotonic()
        used = 0
        for process in self._processes:
            with suppress(psutil.Error):
                used += process.memory_info().rss
        return used if used > self._request.memory_limit else 0

    def _process_tree(self) -> list[psutil.Process]:
        return [self._worker, *self._worker.children(recursive=True)]

    def _kill_worker(self) -> None:
        for process in self._process_tree():
            with suppress(psutil.Error):
                # The guard of an external program has files to remove, and ends by itself when the worker does.
                if not any(word.endswith("command/guard.py") for word in process.cmdline()):
                    process.kill()

    def _save_log(self, path: str, bytes_used: int) -> None:
        """Write the output and the memory in use to a file, which appears only once it is complete."""
        temporary = f"{path}.{os.getpid()}"
        with suppress(OSError):
            with open(os.open(temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
                json.dump([self._excerpt.text(), bytes_used], file)
            os.replace(temporary, path)


if __name__ == "__main__":
    watchdog = Watchdog(*map(int, sys.argv[1:]))
    # After the fork the watchdog is not the worker's child, so it counts towards no trial's time or memory.
    if os.fork() == 0:
        watchdog.serve()
