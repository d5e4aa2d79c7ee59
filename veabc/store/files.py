"""Whole files in and out of a results folder: a write is atomic, and a read trusts nothing."""

import errno
import os
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import pyarrow as pa
import pyarrow.parquet as pq

from veabc.errors import InputError
from veabc.store.schema import FORMAT_KEY, FORMAT_VERSION, SCHEMAS

Value = TypeVar("Value")
STALE_PAUSES = (0, 0.05, 0.2, 0.5, 1, 2)


class StoreError(InputError):
    """The results folder cannot be read or written."""


def holds_results(folder: Path) -> bool:
    return (folder / "trials").is_dir() or (folder / "experiments").is_dir()


def existing_folder(folder: str | os.PathLike[str]) -> Path:
    path = Path(folder).expanduser()
    if not holds_results(path):
        problem = "holds no results: it has no trials folder" if path.exists() else "does not exist"
        raise StoreError(f"{path} {problem}. `veabc run` writes results to `output`, by default results/runs.")
    return path


def create_folder(folder: Path) -> None:
    """With a file of no rows, whose name sorts before an older format's: pandas takes its columns from the first."""
    empty = folder / "trials" / f"0-{1000 - FORMAT_VERSION}-columns.parquet"
    if not os.path.exists(empty):
        write_table(empty, SCHEMAS["trials"].empty_table())


def write_table(path: Path, table: pa.Table) -> None:
    metadata = (table.schema.metadata or {}) | {FORMAT_KEY: str(FORMAT_VERSION)}
    buffer = pa.BufferOutputStream()
    pq.write_table(table.replace_schema_metadata(metadata), buffer, compression="zstd", write_page_checksum=True)
    write_bytes(path, buffer.getvalue())


def write_bytes(path: Path, content: bytes) -> None:
    # Parquet readers pass over names that start with a dot.
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")

    def write() -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)

    try:
        persistently(write)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise StoreError(f"cannot write to {path.parent}: {error.strerror}") from error


def delete_file(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise StoreError(f"cannot delete {path}: {error.strerror}") from error


def list_files(folder: Path, kind: str) -> list[Path]:
    try:
        entries = persistently(lambda: [entry for entry in os.scandir(folder / kind) if entry.is_file()])
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise StoreError(f"cannot read {folder / kind}: {error.strerror}") from error
    return sorted(Path(entry) for entry in entries if not entry.name.startswith((".", "_")))


def size_of(path: Path) -> int | None:
    return _reading(path, lambda: path.stat().st_size)


def read_bytes(path: Path) -> bytes | None:
    return _reading(path, path.read_bytes)


def _reading(path: Path, action: Callable[[], Value]) -> Value | None:
    """None if there is no such file."""
    try:
        return persistently(action)
    except FileNotFoundError:
        return None
    except OSError as error:
        raise StoreError(f"cannot read {path}: {error.strerror}") from error


def persistently(action: Callable[[], Value]) -> Value:
    """On NFS, a file that another machine has just replaced is stale for a moment, and writers do that each second."""
    for pause in STALE_PAUSES:
        try:
            return action()
        except OSError as error:
            if error.errno != errno.ESTALE:
                raise
        time.sleep(pause)
    return action()


def read_tables(folder: Path, kind: str) -> Iterator[pa.Table]:
    for path in list_files(folder, kind):
        if (table := read_table(path)) is not None:
            yield table


def read_table(path: Path) -> pa.Table | None:
    """None for a damaged file, which is named and set aside. Every column is read, so that any damage shows."""
    if (content := read_bytes(path)) is None:
        return None  # Another process has just set it aside, and has said so.
    try:
        file = pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)
        metadata = file.schema_arrow.metadata or {}
        if FORMAT_KEY not in metadata:
            raise ValueError("it carries no format version")
        if (version := int(metadata[FORMAT_KEY])) <= FORMAT_VERSION:
            table = _in_current_format(file.read(use_threads=False), path.parent.name)
            if table.num_rows != file.metadata.num_rows:
                raise ValueError("rows are missing")
            return table.replace_schema_metadata(metadata)
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        set_aside(path, error)
        return None
    raise StoreError(
        f"{path} has format version {version}, and this veabc reads up to {FORMAT_VERSION}. Upgrade veabc."
    )


def _in_current_format(table: pa.Table, kind: str) -> pa.Table:
    """Columns that a later format added are null."""
    for field in list(SCHEMAS[kind])[table.num_columns :]:
        table = table.append_column(field, pa.nulls(table.num_rows, field.type))
    return table.cast(SCHEMAS[kind])


def set_aside(path: Path, error: Exception) -> None:
    target = path.parents[1] / "damaged" / f"{path.parent.name}-{uuid.uuid4().hex[:6]}-{path.name}"
    try:
        target.parent.mkdir(exist_ok=True)
        path.rename(target)
        outcome = f"It is set aside as {target}"
    except OSError as refusal:
        outcome = f"It cannot be set aside ({refusal.strerror})"
    cause = " ".join(str(error).split())[:120]
    print(f"warning: {path} is damaged ({cause}). {outcome}; what it held counts as missing.", file=sys.stderr)
