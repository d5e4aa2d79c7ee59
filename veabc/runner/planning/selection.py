"""Find and read the instances that the `instances` config selects: bundled benchmarks, or the user's files."""

import glob
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from veabc.errors import InputError, unknown_name_error
from veabc.problem.benchmarks import catalogue
from veabc.problem.instance import Instance
from veabc.problem.readers.matrices.companions import MATRIX_KINDS, companions_of, possible_matrices_beside
from veabc.problem.readers.options import Scope, options_in
from veabc.problem.readers.reading import InstanceReader
from veabc.runner.planning.config import InstancesConfig

# A folder of instances often has files of these types, which are not instances.
_IGNORED_EXTENSIONS = (".sol", ".md", ".png", ".pdf", ".svg", ".json", ".yaml", ".py", ".zip", ".tour")


class InstanceSource(NamedTuple):
    """The path or the benchmark's name that an instance was read from, and the reading options that were used."""

    name: str
    options: dict[str, Any]


def select_instances(config: InstancesConfig, rounding: str) -> dict[Instance, InstanceSource]:
    """Return the selected instances, each with its source. Raise InputError if there is none."""
    if config.collection == "files":
        instances = _read_files(config, rounding)
    else:
        for key in ("path", *options_in(Scope.FILES)):
            if getattr(config, key) not in (None, {}):
                raise InputError(f"instances.{key} applies to your own files: add instances=files")
        instances = _load_benchmarks(config, rounding)
    if not instances:
        raise InputError("instances.names and instances.customers select nothing")
    return instances


def constraints_given(options: object) -> dict[str, Any]:
    """Return the constraints that are set in an `instances` config or in parsed command-line flags."""
    return {name: value for name in options_in(Scope.CONSTRAINT) if (value := getattr(options, name)) is not None}


def _load_benchmarks(config: InstancesConfig, rounding: str) -> dict[Instance, InstanceSource]:
    default_sizes = catalogue.SIZES[config.collection] if config.customers is None else config.customers
    selected = []
    for pattern in config.names:
        # A name such as R101.25 gives its own number of customers.
        stem, _, size = pattern.rpartition(".")
        has_size = stem and size.isdecimal()
        sizes = [int(size)] if has_size else list(default_sizes)
        names = _matching_names(stem if has_size else pattern, catalogue.names(config.collection))
        selected += [(name, customers) for customers in sizes for name in names]
    instances = [catalogue.load(name, customers) for name, customers in dict.fromkeys(selected)]
    if rounding != "auto":
        instances = [replace(instance, rounding=rounding) for instance in instances]
    constraints = constraints_given(config)
    if constraints:
        instances = [InstanceReader(**constraints).read_for_solving(instance) for instance in instances]
    return {instance: InstanceSource(instance.name, constraints) for instance in instances}


def _read_files(config: InstancesConfig, rounding: str) -> dict[Instance, InstanceSource]:
    if not config.path:
        raise InputError("instances=files needs instances.path: a file, a folder or a pattern")
    found = dict.fromkeys(path for pattern in config.path for path in _find_files(pattern, config.best_known))
    matrices = _matrices_by_instance(config, list(found))
    paths = list(matrices)
    path_by_name = dict(zip(_distinct_names(paths), paths, strict=True))
    names = dict.fromkeys(name for pattern in config.names for name in _matching_names(pattern, list(path_by_name)))
    shared_options = {key: getattr(config, key) for key in options_in(Scope.FILES, Scope.CONSTRAINT)}
    sources = {}
    sizes: Sequence[int | None] = config.customers or (None,)
    for name, customers in product(names, sizes):
        path = path_by_name[name]
        options: dict[str, Any] = shared_options | matrices[path]
        instance = InstanceReader(customers=customers, rounding=rounding, **options).read_for_solving(path, name)
        sources[instance] = InstanceSource(str(path), options)
    return sources


def _matrices_by_instance(config: InstancesConfig, paths: list[Path]) -> dict[Path, dict[str, Path]]:
    """Return each instance file's matrix files, by kind. A path that is some instance's matrix is not an instance."""
    # Each folder is listed only once.
    one_path_by_folder = {path.parent: path for path in paths}
    candidates = {folder: possible_matrices_beside(path) for folder, path in one_path_by_folder.items()}
    matrices = {path: companions_of(path, candidates[path.parent]) for path in paths}
    matrix_paths = {matrix for by_kind in matrices.values() for matrix in by_kind.values()}
    for kind in MATRIX_KINDS:
        if (pattern := getattr(config, kind)) is not None:
            for path, by_kind in matrices.items():
                by_kind[kind] = Path(pattern.replace("*", path.stem)).expanduser().absolute()
                matrix_paths.add(by_kind[kind])
    instances = {path: by_kind for path, by_kind in matrices.items() if path not in matrix_paths}
    if not instances:
        raise InputError("instances.path matches only matrices, and no file with the stops")
    return instances


def _find_files(pattern: str, best_known: str | None) -> list[Path]:
    """Return the files that a path, a folder or a glob pattern names, without the file of best-known values."""
    path = Path(pattern).expanduser()
    if path.is_file():
        return [path.absolute()]
    matches = glob.glob(os.path.join(glob.escape(str(path)), "*") if path.is_dir() else str(path), recursive=True)
    best_known_path = Path(best_known).expanduser().resolve() if best_known else None
    files = [
        match.absolute()
        for match in map(Path, sorted(matches))
        if match.is_file() and match.suffix.lower() not in _IGNORED_EXTENSIONS and match.resolve() != best_known_path
        # Excel keeps such a lock file beside a workbook that is open.
        if not match.name.startswith("~$")
    ]
    if not files:
        advice = f". For several, write instances.path=[{pattern}]" if "," in pattern else ""
        raise InputError(f"instances.path={pattern} matches no instance file{advice}")
    return files


def _distinct_names(paths: list[Path]) -> list[str]:
    """Return each file's stem or, where several files share a stem, its path below the folder that holds them all."""
    stem_counts = Counter(path.stem for path in paths)
    root = os.path.commonpath([path.parent for path in paths])
    return [path.stem if stem_counts[path.stem] == 1 else str(path.relative_to(root)) for path in paths]


def _matching_names(pattern: str, names: list[str]) -> list[str]:
    matches = [name for name in names if name == pattern or fnmatchcase(name.lower(), pattern.lower())]
    if not matches:
        raise unknown_name_error("instance", pattern, names)
    return matches
