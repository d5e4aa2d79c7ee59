"""Adds rows to a results folder. Each writer has its own files, so writing needs no locks."""

import shlex
import tempfile
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow as pa

from veabc.store.file_access import StoreError, as_parquet, missing_column_files, write_files, write_table
from veabc.store.schema import SCHEMAS
from veabc.wording import counted

MOST_ROWS = 1000
MOST_BYTES = 8 * 2**20


def new_file_name() -> str:
    """Return a name for a file of rows that no other writer uses, and that sorts by time."""
    return f"{time.strftime('%Y%m%d-%H%M%S', time.gmtime())}-{uuid.uuid4().hex[:12]}.parquet"


class RowWriter:
    """Writes rows of one kind, such as `trials`. `paths` lists its files, of which the last may not exist yet.

    Each write replaces the newest file with a longer one, until that file is full. This keeps the number of files
    small, and no row is ever in two of them.
    """

    def __init__(self, folder: Path, kind: str) -> None:
        self._folder = folder
        self._kind = kind
        self._pending: list[dict[str, Any]] = []
        self.paths: list[Path] = []
        self._rows: pa.Table
        self._start_file()

    def add(self, row: dict[str, Any]) -> None:
        """Queue a row for the next `flush`."""
        self._pending.append(row)

    def flush(self) -> None:
        """Store the queued rows. If that fails, save them in a temporary folder and raise StoreError."""
        if not self._pending:
            return
        rows = pa.Table.from_pylist(self._pending, SCHEMAS[self._kind])
        self._pending = []
        try:
            self.append(rows)
        except StoreError as error:
            raise StoreError(f"{error}. What was stored before is safe. {self._rescue(rows)}") from error

    def append(self, rows: pa.Table) -> None:
        """Store these rows at once."""
        longer = pa.concat_tables([self._rows, rows]).combine_chunks()
        write_table(self.paths[-1], longer)
        self._rows = longer
        if longer.num_rows >= MOST_ROWS or longer.nbytes >= MOST_BYTES:
            self._start_file()

    def _start_file(self) -> None:
        self.paths.append(self._folder / self._kind / new_file_name())
        self._rows = SCHEMAS[self._kind].empty_table()

    def _rescue(self, rows: pa.Table) -> str:
        """Try to save the rows in a temporary results folder, and return a sentence that says what happened."""
        last = f"the last {counted(rows.num_rows, 'trial')}"
        with suppress(OSError):
            temporary = Path(tempfile.mkdtemp(prefix="veabc-rescued-"))
            try:
                path = temporary / self._kind / self.paths[-1].name
                write_files([*missing_column_files(temporary), (path, as_parquet(rows))])
            except StoreError:
                temporary.rmdir()
            else:
                merge = shlex.join(["veabc", "merge", str(temporary), "--output", str(self._folder)])
                return f"Once that folder can be written again, add {last} with `{merge}`."
        return f"There was no place for {last}, which will run again."
