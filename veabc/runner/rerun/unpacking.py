"""Lays out a launch's stored files as they once lay, so that its solvers can be imported and its commands run."""

import hashlib
import os
import re
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from veabc.store.file_access import StoreError, delete_file, write_files
from veabc.store.source import Role, Source, SourceFile, stored_content


class UnpackedSource(NamedTuple):
    """The user's files, ready to run.

    Attributes:
        working_folder: The folder in which the solvers must run.
        import_folders: The folders that hold the modules.
        new_paths: For each absolute path by which the parameters name a file, its path from the working folder.
        notes: A sentence for each file that the results folder lacks, which says what was done about it.
    """

    working_folder: Path
    import_folders: list[Path]
    new_paths: dict[str, str]
    notes: list[str]

    def put_first_on_import_path(self) -> None:
        """Make this process and its workers import these modules, and not any later versions that they could find."""
        folders = list(map(str, self.import_folders))
        sys.path[:0] = folders
        if folders:
            os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [*folders, os.environ.get("PYTHONPATH")]))

    def with_new_paths(self, value: Any) -> Any:
        """Return a solver's config, or a value of it, with the absolute paths of the first machine replaced."""
        if isinstance(value, dict):
            return {key: self.with_new_paths(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self.with_new_paths(item) for item in value]
        if not isinstance(value, str) or not self.new_paths:
            return value
        longest_first = sorted(self.new_paths, key=len, reverse=True)
        return re.sub("|".join(map(re.escape, longest_first)), lambda match: self.new_paths[match[0]], value)


def unpack(folder: Path, source: Source, output: Path, subfolder: str, other_places: Sequence[Path]) -> UnpackedSource:
    """Write the files that a results `folder` holds into a subfolder of `output`.

    A file of which it has only the digest is looked for in `other_places`, and linked to. Every path is checked before
    anything is written.
    """
    root = output.resolve() / subfolder
    files = {_inside(root, file.path): file for file in source.files if file.role != Role.INSTALLED_PROGRAM}
    working_folder = _inside(root, source.working_folder, is_folder=True)
    import_folders = [_inside(root, path, is_folder=True) for path in source.import_folders]
    contents = {path: content for path, file in files.items() if (content := stored_content(folder, file)) is not None}
    notes = []
    try:
        working_folder.mkdir(parents=True, exist_ok=True)
        # An interrupted rerun may have left links here, and writing would follow them.
        for path in filter(Path.is_symlink, files):
            delete_file(path)
        write_files(contents.items())
        for path, file in files.items():
            if path in contents:
                path.chmod(0o755 if file.executable else 0o644)
            elif file.role != Role.CONFIG and not _found_in_place(file):
                delete_file(path)
                notes.append(_link_to_substitute(path, file, other_places))
    except OSError as error:
        raise StoreError(f"cannot unpack the stored source into {root}: {error.strerror}") from error
    new_paths = {
        file.named_as: os.path.join(".", os.path.relpath(path, working_folder))
        for path, file in files.items()
        if file.named_as and path.exists()
    }
    return UnpackedSource(working_folder, import_folders, new_paths, notes)


def changed_files(folder: Path, source: Source) -> list[str]:
    """Return a sentence for each file, such as an interpreter, that is used where this machine has it, and differs."""
    return [
        f"{path} is not the same file as when the experiment ran."
        for file in source.files
        if stored_content(folder, file) is None and (path := _found_in_place(file))
        if _digest(Path(path)) != file.sha256
    ]


def _found_in_place(file: SourceFile) -> str | None:
    """Return the path of a file that this machine has on the PATH, or at the absolute path that names it."""
    if file.role == Role.INSTALLED_PROGRAM:
        return shutil.which(file.path)
    path = file.named_as and os.path.expanduser(file.named_as)
    return path if path and os.path.isfile(path) else None


def _inside(root: Path, stored: object, is_folder: bool = False) -> Path:
    """Return a stored path under `root`. Raise StoreError if it leads out of it, by its own parts or through a link."""
    if isinstance(stored, str) and "\0" not in stored:
        relative = PurePosixPath(stored)
        path = root / relative
        folder = path if is_folder else path.parent
        if not relative.is_absolute() and ".." not in relative.parts and folder.resolve().is_relative_to(root):
            return path
    raise StoreError(f"the stored path {stored!r} leads out of {root}, so nothing has been unpacked or run")


def _link_to_substitute(path: Path, file: SourceFile, places: Sequence[Path]) -> str:
    """Link to a file of the same name in one of the places, if possible one with the same digest. Return a note."""
    parts = PurePosixPath(file.path).parts
    endings = [Path(*parts[start:]) for start in range(len(parts))]
    candidates = [place / ending for ending in endings for place in places if os.path.isfile(place / ending)]
    lack = f"The folder has only the digest of {file.path}"
    if not candidates:
        return f"{lack}. Put that file in the current folder, or in one that you name with --config-dir."
    same = next((candidate for candidate in candidates if _digest(candidate) == file.sha256), None)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.symlink_to(same or candidates[0])
    return f"{lack}. {same} has that digest, and is used." if same else f"{lack}. {candidates[0]} differs, but is used."


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
