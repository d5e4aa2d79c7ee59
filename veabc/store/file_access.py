"""Reads and writes whole files. Every write is atomic, and a results folder's tables are checked for damage."""

import errno
import os
import shutil
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import TypeVar

import pyarrow as pa
import pyarrow.parquet as pq

from veabc.errors import InputError
from veabc.store.old_formats import with_current_columns
from veabc.store.schema import FORMAT_KEY, FORMAT_VERSION, SCHEMAS

Value = TypeVar("Value")
# The seconds to wait before each further attempt after a stale file handle.
STALE_PAUSES = (0, 0.05, 0.2, 0.5, 1, 2)
_read_only_folders: list[Path] = []


class StoreError(InputError):
    """The results folder, or a file that the user asked for, cannot be read or written."""


def holds_results(folder: Path) -> bool:
    """Return whether the folder is a results folder."""
    return (folder / "trials").is_dir() or (folder / "experiments").is_dir()


def existing_folder(folder: str | os.PathLike[str]) -> Path:
    """Return the path of a results folder, or raise StoreError if it is not one."""
    path = Path(folder).expanduser()
    if not holds_results(path):
        problem = "holds no results: it has no trials folder" if path.exists() else "does not exist"
        raise StoreError(f"{path} {problem}. `veabc run` writes results to `output`, by default results/runs.")
    return path


def create_folder(folder: Path) -> None:
    """Create a results folder. Its trials, failures and experiments each get a file with today's columns and no rows.

    Its name sorts before that of any older format, because pandas takes a folder's columns from its first file.
    """
    write_files(missing_column_files(folder))


def missing_column_files(folder: Path) -> Iterator[tuple[Path, bytes]]:
    """Yield the path and the content of each file of `create_folder` that the folder lacks."""
    for kind in ("trials", "failures", "experiments"):
        path = folder / kind / f"0-{1000 - FORMAT_VERSION}-columns.parquet"
        if not os.path.exists(path):
            yield path, as_parquet(SCHEMAS[kind].empty_table())


def write_table(path: Path, table: pa.Table) -> None:
    """Write a table as a Parquet file."""
    write_bytes(path, as_parquet(table))


def as_parquet(table: pa.Table) -> bytes:
    """Return the content of a table's Parquet file, with checksums, and marked with today's format version."""
    metadata = (table.schema.metadata or {}) | {FORMAT_KEY: str(FORMAT_VERSION)}
    buffer = pa.BufferOutputStream()
    pq.write_table(table.replace_schema_metadata(metadata), buffer, compression="zstd", write_page_checksum=True)
    return buffer.getvalue()


def write_bytes(path: Path, content: bytes) -> None:
    """Write one file as `write_files` does."""
    write_files([(path, content)])


def write_files(contents: Iterable[tuple[Path, bytes]]) -> None:
    """Write all these files, with any folders that they need, or else raise StoreError and leave all as it was.

    Each is written under a temporary name, and they are renamed in their order once all are whole. So no reader ever
    sees a part of a file, and a full disk spoils no earlier one. Every command writes the user's files this way.
    """
    staged: list[tuple[Path, Path]] = []
    new_folders: list[Path] = []
    try:
        for path, content in contents:
            # A link stays a link, and its target is written.
            target = Path(os.path.realpath(path))
            new_folders += reversed(list(takewhile(lambda folder: not os.path.exists(folder), target.parents)))
            # A device or a pipe cannot be replaced. A folder must fail now, before any file is renamed.
            if os.path.exists(path) and not os.path.isfile(path):
                _attempt_write(path, partial(path.write_bytes, content))
                continue
            # Parquet readers skip files whose names start with a dot.
            temporary = target.with_name(f".{uuid.uuid4().hex}.tmp")
            staged.append((temporary, target))
            _attempt_write(path, partial(_write_beside, target, temporary, content))
        for temporary, target in staged:
            _attempt_write(target, partial(temporary.replace, target))
    except BaseException:
        for remove in (*(temporary.unlink for temporary, _ in staged), *(new.rmdir for new in reversed(new_folders))):
            with suppress(OSError):
                remove()
        raise


def _write_beside(target: Path, temporary: Path, content: bytes) -> None:
    temporary.parent.mkdir(parents=True, exist_ok=True)
    with temporary.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    with suppress(OSError):
        shutil.copymode(target, temporary)


def _attempt_write(path: Path, action: Callable[[], object]) -> None:
    try:
        _retry_if_stale(action)
    except OSError as error:
        raise StoreError(f"cannot write to {path}: {error.strerror}") from error


def delete_file(path: Path) -> None:
    """Delete a file if it exists."""
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise StoreError(f"cannot delete {path}: {error.strerror}") from error


def list_files(folder: Path, kind: str) -> list[Path]:
    """Return the sorted paths of the files in a subfolder, such as `trials`, except for hidden ones."""
    try:
        entries = _retry_if_stale(lambda: [entry for entry in os.scandir(folder / kind) if entry.is_file()])
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise StoreError(f"cannot read {folder / kind}: {error.strerror}") from error
    return sorted(Path(entry) for entry in entries if not entry.name.startswith((".", "_")))


def size_of(path: Path) -> int | None:
    """Return a file's size in bytes, or None if there is no such file."""
    return _none_if_missing(path, lambda: path.stat().st_size)


def read_bytes(path: Path) -> bytes | None:
    """Return a file's content, or None if there is no such file."""
    return _none_if_missing(path, path.read_bytes)


def _none_if_missing(path: Path, action: Callable[[], Value]) -> Value | None:
    try:
        return _retry_if_stale(action)
    except FileNotFoundError:
        return None
    except OSError as error:
        raise StoreError(f"cannot read {path}: {error.strerror}") from error


def _retry_if_stale(action: Callable[[], Value]) -> Value:
    """Return the result of the action, and repeat it if it meets a stale file handle.

    On NFS, a file is stale for a moment after another machine has replaced it, which writers do every second.
    """
    for pause in STALE_PAUSES:
        try:
            return action()
        except OSError as error:
            if error.errno != errno.ESTALE:
                raise
        time.sleep(pause)
    return action()


def read_tables(folder: Path, kind: str) -> Iterator[pa.Table]:
    """Yield the table of each undamaged file in a subfolder, such as `failures`."""
    for path in list_files(folder, kind):
        if (table := read_table(path)) is not None:
            yield table


def read_table(path: Path) -> pa.Table | None:
    """Return a file's table with today's columns. Every column is read, so that any damage is found.

    A damaged file is set aside with a warning, and gives None. A file of a newer format raises StoreError.
    """
    if (content := read_bytes(path)) is None:
        return None  # Another process has just set it aside, and has said so.
    try:
        file = pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)
        metadata = file.schema_arrow.metadata or {}
        if FORMAT_KEY not in metadata:
            raise ValueError("it carries no format version")
        if (version := int(metadata[FORMAT_KEY])) <= FORMAT_VERSION:
            table = with_current_columns(file.read(use_threads=False), path.parent.name)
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


@contextmanager
def read_only(folder: Path) -> Iterator[None]:
    """Leave the damaged files of a results folder where they are, instead of setting them aside."""
    _read_only_folders.append(folder)
    try:
        yield
    finally:
        _read_only_folders.remove(folder)


def set_aside(path: Path, error: Exception) -> None:
    """Move a damaged file to the subfolder `damaged`, and print a warning that names it."""
    target = path.parents[1] / "damaged" / f"{path.parent.name}-{uuid.uuid4().hex[:6]}-{path.name}"
    try:
        if path.parents[1] in _read_only_folders:
            outcome = "It is left where it is"
        else:
            target.parent.mkdir(exist_ok=True)
            path.rename(target)
            outcome = f"It is set aside as {target}"
    except OSError as refusal:
        outcome = f"It cannot be set aside ({refusal.strerror})"
    cause = " ".join(str(error).split())[:120]
    print(f"warning: {path} is damaged ({cause}). {outcome}; what it held counts as missing.", file=sys.stderr)
