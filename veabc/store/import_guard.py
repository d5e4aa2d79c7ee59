"""Keeps Python from importing the files of a results folder, which may have come from a stranger.

There are two ways in which that could happen. The current folder is on the import path, where even a library's
optional import would find a file. And a stored name such as FOLDER.MODULE.FUNCTION can lead into the folder from
outside. A folder that the user names with `--config-dir` is theirs, wherever it lies.
"""

import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

from veabc.errors import InputError
from veabc.problem.objectives.names import make_folders_importable

_users_folders: set[Path] = set()


def make_code_importable(config_dirs: Sequence[str | Path]) -> list[Path]:
    """Do what `make_folders_importable` does, but leave out the current folder if it is part of a results folder."""
    known = len(sys.path)
    folders = make_folders_importable(config_dirs)
    _users_folders.update(folder.resolve() for folder in folders)
    if Path.cwd() not in _users_folders and enclosing_results(Path.cwd()):
        sys.path[known:] = [entry for entry in sys.path[known:] if entry != str(Path.cwd())]
    return folders


def allow_current_folder_for(names: Iterable[str]) -> None:
    """Put the current folder on the import path after all, if it alone has the module of one of these names.

    The names must be the user's own words, and never stored ones. This serves a project that is run with `output=.`.
    """
    current = Path.cwd()
    for top in {name.partition(".")[0] for name in names if "." in name}:
        is_unknown = top.isidentifier() and top not in sys.modules and not find_spec(top)
        if is_unknown and PathFinder.find_spec(top, [str(current)]):
            sys.path.append(str(current))
            _users_folders.add(current)


def require_outside_results(names: Iterable[str]) -> None:
    """Raise InputError if importing one of these stored names, each MODULE.FUNCTION, would run a file of results."""
    for name in names:
        for module, file in module_files(name.rpartition(".")[0]).items():
            path = file.resolve()
            if module in sys.modules or not (results := enclosing_results(path)):
                continue
            if not any(path.is_relative_to(own) and own.is_relative_to(results) for own in _users_folders):
                raise InputError(
                    f"{name} would run {file}, which lies in a results folder. If you trust that file, copy it "
                    "elsewhere, and name its folder with --config-dir."
                )


def enclosing_results(path: Path) -> Path | None:
    """Return the results folder that this absolute path is, or lies in, if there is one."""
    for folder in (path, *path.parents):
        # A project of code may well have folders of these names, but without Parquet files.
        with suppress(OSError):
            if any(any((folder / kind).glob("*.parquet")) for kind in ("trials", "experiments")):
                return folder
    return None


def module_files(name: str) -> dict[str, Path]:
    """Return the files that importing a module would run, by module: those of its packages, and then its own.

    Nothing is imported. The search ends at the first part of the name that is not a module.
    """
    files = {}
    parts = name.split(".")
    locations: list[str] | None = None
    for count, part in enumerate(parts, start=1):
        try:
            spec = find_spec(part) if locations is None else PathFinder.find_spec(part, locations)
        except (ImportError, ValueError):
            break
        if spec is None:
            break
        if spec.has_location and spec.origin:
            files[".".join(parts[:count])] = Path(spec.origin).absolute()
        if locations is None:
            locations = list(spec.submodule_search_locations or ())
        else:
            # The spec of a namespace package would look its folders up again, as if it were at the top level.
            locations = [str(folder) for parent in locations if (folder := Path(parent, part)).is_dir()]
    return files
