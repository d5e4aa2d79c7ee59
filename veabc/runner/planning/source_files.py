"""Finds the user's files that a launch depends on, and stores them with its results."""

import glob
import hashlib
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from veabc.errors import InputError
from veabc.runner.planning.config import RunConfig
from veabc.runner.trial import Method, Trial, code_names, solver_configs
from veabc.runner.worker.provenance import commit_of, is_installed
from veabc.solvers.loading import BUNDLED, TARGET, solver_class
from veabc.sources import imported_names
from veabc.store.file_access import write_files
from veabc.store.import_guard import module_files
from veabc.store.source import Role, Source, SourceFile, stored_content, stored_path

MAX_STORED_BYTES = 2**20
# A program may be given a key or a licence. Such a file, and any hidden one, is not for others to read.
_PRIVATE_SUFFIXES = (".env", ".key", ".lic", ".pem")


class _UsedFile(NamedTuple):
    """A file of the user's. `path` is absolute, and `below` is the folder whose layout it must keep, if any."""

    path: Path
    role: Role
    below: Path | None = None
    named_as: str | None = None


def store_source(config: RunConfig, trials: Iterable[Trial]) -> Source:
    """Store those of the user's files that the results folder lacks, and return the list of all of them."""
    methods = list(dict.fromkeys(trial.method for trial in trials))
    modules = _modules(methods, config.config_dirs)
    solvers = [solver for method in methods for solver in solver_configs(method.parameters)]
    named = [used for solver in solvers for used in _named_files(solver)]
    configs = [_UsedFile(path, Role.CONFIG, _folder_of(path, config.config_dirs)) for path in config.config_files]
    used_files = list(dict.fromkeys([*modules, *named, *configs]))
    import_folders = sorted({used.below for used in modules if used.below}, key=_place_on_import_path)
    tree = _Tree(used_files, [*config.config_dirs, *import_folders])

    files = []
    contents = {}
    for used in used_files:
        digest, content = _digest_and_text(used)
        path = used.path.name if used.role == Role.INSTALLED_PROGRAM else tree.place_of(used.path)
        file = SourceFile(path, digest, used.role.value, os.access(used.path, os.X_OK), used.named_as)
        files.append(file)
        if config.store_source and content is not None and stored_content(config.output, file) is None:
            contents[stored_path(config.output, file)] = content
    write_files(contents.items())
    own_paths = [used.path for used in used_files if used.role != Role.INSTALLED_PROGRAM]
    return Source(
        files=files,
        working_folder=tree.place_of(Path.cwd()),
        config_dirs=[tree.place_of(folder) for folder in config.config_dirs],
        import_folders=[tree.place_of(folder) for folder in import_folders],
        commit=_users_commit(own_paths),
    )


def _modules(methods: Sequence[Method], config_dirs: Sequence[Path]) -> list[_UsedFile]:
    """Return the user's modules that the methods name, with all of the user's modules that those import.

    This is more than a solver's identity covers, since it has the `__init__.py` of each package, and the modules that
    one of the user's folders imports from another.
    """
    names = {name for method in methods for name in code_names([method.parameters, {"objectives": method.objectives}])}
    named = sorted(name.rpartition(".")[0] for name in names)
    classes = {solver_class(solver[TARGET]) for method in methods for solver in solver_configs(method.parameters)}
    named += sorted({base.__module__ for cls in classes for base in cls.__mro__})
    found = {module: used for name in named for module, used in _own_modules(name)}
    folders = {Path.cwd(), *config_dirs, *(folder / "solver" for folder in config_dirs)}
    folders = {_normalised(folder) for folder in folders} | {used.below for used in found.values() if used.below}
    to_scan = list(found)
    while to_scan:
        importer = to_scan.pop()
        for name in imported_names(importer, found[importer].path):
            for module, used in _own_modules(name):
                if module not in found and used.below in folders:
                    found[module] = used
                    to_scan.append(module)
    return [found[module] for module in sorted(found)]


def _own_modules(name: str) -> Iterator[tuple[str, _UsedFile]]:
    """Yield a module and its packages by name, unless they are part of Python, of veabc or of an installed package."""
    if name.partition(".")[0] in ("veabc", *sys.stdlib_module_names):
        return
    for module, file in module_files(name).items():
        if not is_installed(file) and file.is_file():
            path = _normalised(file)
            yield module, _UsedFile(path, Role.MODULE, path.parents[module.count(".") + (path.stem == "__init__")])


def _named_files(solver: Mapping[str, Any]) -> Iterator[_UsedFile]:
    """Yield the files that one solver's own parameters name. For a program, those that its version covers."""
    if solver[TARGET] in BUNDLED.values() and "command" not in solver:
        return
    # Most runs have no program, and need not wait for this import.
    from veabc.solvers.command import CommandSolver
    from veabc.solvers.command.template import CommandTemplate, files_named_in, program_path

    if "command" in solver and issubclass(solver_class(solver[TARGET]), CommandSolver):
        role = Role.PROGRAM_FILE
        program, *arguments = CommandTemplate(solver["command"]).filled(solver)
        names = files_named_in(arguments)
        if os.sep in program:
            names.insert(0, program)
        else:
            yield _UsedFile(_normalised(program_path(program)), Role.INSTALLED_PROGRAM)
        for pattern in _as_list(solver.get("files") or []):
            names += sorted(glob.glob(str(pattern), recursive=True))
    else:
        role = Role.INPUT
        names = [text for value in solver.values() for text in _as_list(value) if isinstance(text, str)]
    written = " ".join(map(str, solver.values()))
    for name in filter(os.path.isfile, names):
        if os.path.isabs(name):
            spellings = (name, name.replace(os.path.expanduser("~"), "~", 1))
            named_as = next((spelling for spelling in spellings if spelling in written), None)
            yield _UsedFile(_normalised(name), role, named_as=named_as)
        else:
            levels_up = Path(os.path.normpath(name)).parts.count("..")
            yield _UsedFile(_normalised(name), role, _normalised("../" * levels_up))


def _as_list(value: Any) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else [value]


class _Tree:
    """Gives each file a relative path, which keeps what the launch relied on and tells nothing else of this machine.

    What lies in the working folder keeps its place there. If a command names ../FILE, the tree starts that much
    higher. Any other folder becomes outside-1, outside-2 and so on.
    """

    def __init__(self, files: Sequence[_UsedFile], folders: Sequence[Path]) -> None:
        current = Path.cwd()
        above = [used.below for used in files if used.role in (Role.PROGRAM_FILE, Role.INPUT) and used.below]
        self._top = min([current, *above], key=lambda folder: len(folder.parts))
        self._outside: list[Path] = []
        others = [used.below or used.path.parent for used in files if used.role != Role.INSTALLED_PROGRAM]
        for folder in map(_normalised, [*folders, *others]):
            if not any(folder.is_relative_to(known) for known in (self._top, *self._outside)):
                self._outside.append(folder)

    def place_of(self, path: Path) -> str:
        """Return the path in the tree of one of the files or folders."""
        path = _normalised(path)
        if path.is_relative_to(self._top):
            return path.relative_to(self._top).as_posix()
        folder = next(folder for folder in self._outside if path.is_relative_to(folder))
        return str(PurePosixPath(f"outside-{self._outside.index(folder) + 1}", path.relative_to(folder)))


def _digest_and_text(used: _UsedFile) -> tuple[str, bytes | None]:
    """Return a file's digest, and its content unless the file is compiled, large, private, or no source."""
    path = used.path
    try:
        with path.open("rb") as file:
            content = file.read(MAX_STORED_BYTES + 1)
            file.seek(0)
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"cannot read {path}, to store it with the results: {error.strerror}") from error
    is_small_text = len(content) <= MAX_STORED_BYTES and b"\0" not in content
    is_hidden = path.name.startswith(".") or (used.role == Role.PROGRAM_FILE and path.parent.name.startswith("."))
    is_private = is_hidden or path.suffix.lower() in _PRIVATE_SUFFIXES
    is_source = used.role not in (Role.INSTALLED_PROGRAM, Role.INPUT)
    return digest, content if is_source and is_small_text and not is_private else None


def _users_commit(paths: Sequence[Path]) -> str | None:
    """Return the commit of the first repository that holds one of the files, or else that of the working folder."""
    for folder in dict.fromkeys([*(path.parent for path in paths), Path.cwd()]):
        if root := next((above for above in (folder, *folder.parents) if os.path.exists(above / ".git")), None):
            return commit_of(root, [path for path in paths if path.is_relative_to(root)])
    return None


def _folder_of(path: Path, folders: Sequence[Path]) -> Path:
    return next((folder for folder in folders if path.is_relative_to(folder)), path.parent)


def _place_on_import_path(folder: Path) -> tuple[int, Path]:
    entries = [_normalised(entry) for entry in sys.path]
    return entries.index(folder) if folder in entries else len(entries), folder


def _normalised(path: str | Path) -> Path:
    """Return the absolute path without `..`. Links are not followed, since files are named through them."""
    return Path(os.path.abspath(path))
