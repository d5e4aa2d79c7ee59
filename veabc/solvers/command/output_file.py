"""Reading the `{output}` file, which a program may write once, or extend or replace while it runs."""

import time
from pathlib import Path

from veabc.errors import RunError
from veabc.solvers.command.printed import PrintedSolution, SolutionReader

LARGEST_BYTES = 2**25
SECONDS_BETWEEN_POLLS = 0.04


class OutputFile:
    """A program's output file, which is polled for new solutions. It need not exist."""

    def __init__(self, path: Path, customers: int) -> None:
        self._path = path
        self._customers = customers
        self._polled_at = 0.0
        self._size_and_mtime = (0, 0)
        self._content_read: bytes
        self._reader: SolutionReader
        self.start_over()

    def poll(self) -> list[PrintedSolution]:
        """Return the solutions that are new since the last poll. The program may be in the middle of writing."""
        if time.monotonic() - self._polled_at < SECONDS_BETWEEN_POLLS or not self._path.is_file():
            return []
        self._polled_at = time.monotonic()
        try:
            status = self._path.stat()
        except FileNotFoundError:
            return []
        size_and_mtime = (status.st_size, status.st_mtime_ns)
        if size_and_mtime == self._size_and_mtime:
            return []
        self._size_and_mtime = size_and_mtime
        return self._read_new_solutions()

    def finish(self, is_complete: bool) -> list[PrintedSolution]:
        """Return the remaining solutions after the program has ended. `is_complete` says that it ended by itself."""
        if not self._path.is_file():
            return []
        return [*self._read_new_solutions(), *self._reader.finish(is_complete)]

    def start_over(self) -> None:
        """Forget what has been read, so that the next reading starts at the beginning of the file."""
        self._content_read = b""
        self._reader = SolutionReader(self._customers, on_other_text=lambda _: None)

    def _read_new_solutions(self) -> list[PrintedSolution]:
        try:
            with self._path.open("rb") as file:
                content = file.read(LARGEST_BYTES + 1)
        except FileNotFoundError:
            return []
        if len(content) > LARGEST_BYTES:
            raise RunError(
                f"the program's {{output}} file grew beyond {LARGEST_BYTES >> 20} MiB. Have it print instead."
            )
        was_replaced = not content.startswith(self._content_read)
        if was_replaced:
            self.start_over()
        unread = content[len(self._content_read) :]
        self._content_read = content
        return list(self._reader.feed(unread))
