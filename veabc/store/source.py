"""Stores the user's config and source files with the results, so that `veabc rerun` needs nothing else.

Each launch lists its files in its metadata. Their contents are in the subfolder `source`, once for each version. They
are plain text, for a reader to inspect, under names that Python cannot import.
"""

import hashlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

from veabc.store.file_access import read_bytes


class Role(StrEnum):
    """What a file was to a launch."""

    CONFIG = "config"
    MODULE = "module"
    # A file that `solver.command` or `solver.files` names.
    PROGRAM_FILE = "program file"
    # A file that a parameter of the user's own class names, such as one with starting solutions.
    INPUT = "input"
    # A program that was found on the PATH, such as an interpreter.
    INSTALLED_PROGRAM = "installed program"


@dataclass(frozen=True)
class SourceFile:
    """One of the user's files. Its content is stored only if it is a small text, and `store_source` was true.

    Attributes:
        path: Its place in a tree that holds all the files of the launch. It is never absolute, and has no `..`.
        sha256: The digest of its content.
        role: A value of `Role`.
        executable: Whether it could be run as a program.
        named_as: The absolute path by which the solver's parameters name it, if they do.
    """

    path: str
    sha256: str
    role: str
    executable: bool = False
    named_as: str | None = None


@dataclass(frozen=True)
class Source:
    """The user's files at one launch. Each folder is a path in the same tree as those of the files.

    Attributes:
        files: The files that the launch used.
        working_folder: The folder in which the user ran the command.
        config_dirs: The folders of `--config-dir`.
        import_folders: The folders from which the modules were imported, in the order of Python's import path.
        commit: The commit of the user's repository, which ends in `-modified` if one of these files differed from it.
    """

    files: list[SourceFile]
    working_folder: str
    config_dirs: list[str]
    import_folders: list[str]
    commit: str | None

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> "Source":
        """Return the source that `dataclasses.asdict` has turned into these fields."""
        return cls(**{**fields, "files": [SourceFile(**file) for file in fields["files"]]})


def stored_path(folder: Path, file: SourceFile) -> Path:
    """Return where a results folder keeps a file's content. Whatever the file's fields hold, that is in `source`."""
    name = f"{str(file.sha256)[:16]}-{str(file.path).rpartition('/')[2][-80:]}"
    return folder / "source" / (re.sub(r"[^\w.-]", "_", name, flags=re.ASCII) + ".txt")


def stored_content(folder: Path, file: SourceFile) -> bytes | None:
    """Return a file's content, or None if the folder lacks it or it does not have the recorded digest."""
    path = stored_path(folder, file)
    content = read_bytes(path) if path.is_file() else None
    return content if content is not None and hashlib.sha256(content).hexdigest() == file.sha256 else None


def copied_source(folder: Path, destination: Path, source: Source | None) -> Iterator[tuple[Path, bytes]]:
    """Yield the path and the content of each of these files that one results folder has and another lacks."""
    for file in source.files if source else ():
        if stored_content(destination, file) is None and (content := stored_content(folder, file)) is not None:
            yield stored_path(destination, file), content
