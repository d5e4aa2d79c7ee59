"""Which instances a config selects."""

import glob
import os
from collections import Counter
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from veabc.errors import InputError, unknown
from veabc.problem.benchmarks import catalogue
from veabc.problem.instance import CONSTRAINTS, Instance
from veabc.problem.readers.matrices.companions import MATRICES, companions_of, files_beside
from veabc.problem.readers.reading import Reading
from veabc.runner.planning.config import InstancesConfig

# What usually lies in a folder of instances without being one.
_NOT_INSTANCES = (".sol", ".md", ".png", ".pdf", ".svg", ".json", ".yaml", ".py", ".zip", ".tour")
_FILE_OPTIONS = ("capacity", "encoding", "decimal", "coordinates", "speed", "columns", "time_unit", *MATRICES)


class InstanceSource(NamedTuple):
    """The file or the benchmark that an instance is read from, and with what."""

    name: str
    options: dict[str, Any]


def select_instances(config: InstancesConfig, rounding: str) -> dict[Instance, InstanceSource]:
    if config.collection == "files":
        instances = _from_files(config, rounding)
    else:
        for key in ("path", *_FILE_OPTIONS):
            if getattr(config, key) not in (None, {}):
                raise InputError(f"instances.{key} applies to your own files: add instances=files")
        instances = _from_catalogue(config, rounding)
    if not instances:
        raise InputError("instances.names and instances.customers select nothing")
    return instances


def constraints_given(options: object) -> dict[str, Any]:
    return {rule: value for rule in CONSTRAINTS if (value := getattr(options, rule)) is not None}


def _from_catalogue(config: InstancesConfig, rounding: str) -> dict[Instance, InstanceSource]:
    sizes = catalogue.SIZES[config.collection] if config.customers is None else config.customers
    wanted: dict[tuple[str, int], None] = {}
    for pattern in config.names:
        stem, _, size = pattern.rpartition(".")
        stem, own_sizes = (stem, [int(size)]) if stem and size.isdecimal() else (pattern, list(sizes))
        names = _matching(stem, catalogue.names(config.collection))
        wanted |= dict.fromkeys((name, customers) for customers in own_sizes for name in names)
    rules, instances = constraints_given(config), [catalogue.load(name, customers) for name, customers in wanted]
    if rounding != "auto":
        instances = [replace(instance, rounding=rounding) for instance in instances]
    if rules:
        instances = [Reading(**rules).solvable(instance) for instance in instances]
    return {instance: InstanceSource(instance.name, rules) for instance in instances}


def _from_files(config: InstancesConfig, rounding: str) -> dict[Instance, InstanceSource]:
    if not config.path:
        raise InputError("instances=files needs instances.path: a file, a folder or a pattern")
    paths = list(dict.fromkeys(path for pattern in config.path for path in _files(pattern, config.best_known)))
    matrices = _matrices_by_instance(config, paths)
    paths = list(matrices)
    by_name = dict(zip(_distinct_names(paths), paths, strict=True))
    names = dict.fromkeys(name for pattern in config.names for name in _matching(pattern, list(by_name)))
    sources = {}
    for name, customers in product(names, config.customers or [0]):
        options: dict[str, Any] = {key: getattr(config, key) for key in (*_FILE_OPTIONS, *CONSTRAINTS)}
        options.update(matrices[by_name[name]])
        instance = Reading(customers or None, rounding=rounding, **options).solvable(by_name[name], name)
        sources[instance] = InstanceSource(str(by_name[name]), options)
    return sources


def _matrices_by_instance(config: InstancesConfig, paths: list[Path]) -> dict[Path, dict[str, Path]]:
    """Files that are some instance's matrix are no instances themselves."""
    beside = {folder: files_beside(path) for folder, path in {path.parent: path for path in paths}.items()}
    matrices = {path: companions_of(path, beside[path.parent]) for path in paths}
    taken = {matrix for own in matrices.values() for matrix in own.values()}
    for kind in MATRICES:
        if (pattern := getattr(config, kind)) is not None:
            for path, own in matrices.items():
                own[kind] = Path(pattern.replace("*", path.stem)).expanduser().absolute()
                taken.add(own[kind])
    if not (instances := {path: own for path, own in matrices.items() if path not in taken}):
        raise InputError("instances.path matches only matrices, and no file with the stops")
    return instances


def _files(pattern: str, best_known: str | None) -> list[Path]:
    path = Path(pattern).expanduser()
    if path.is_file():
        return [path.absolute()]
    matches = glob.glob(os.path.join(glob.escape(str(path)), "*") if path.is_dir() else str(path), recursive=True)
    own_figures = best_known and Path(best_known).expanduser().resolve()
    files = [
        match.absolute()
        for match in map(Path, sorted(matches))
        if match.is_file() and match.suffix.lower() not in _NOT_INSTANCES and match.resolve() != own_figures
        # Excel keeps such a file beside a workbook that is open.
        if not match.name.startswith("~$")
    ]
    if not files:
        advice = f". For several, write instances.path=[{pattern}]" * ("," in pattern)
        raise InputError(f"instances.path={pattern} matches no instance file{advice}")
    return files


def _distinct_names(paths: list[Path]) -> list[str]:
    """A file's stem, or as much of its path as tells it from another of that stem."""
    stems, root = Counter(path.stem for path in paths), os.path.commonpath([path.parent for path in paths])
    return [path.stem if stems[path.stem] == 1 else str(path.relative_to(root)) for path in paths]


def _matching(pattern: str, names: list[str]) -> list[str]:
    matches = [name for name in names if name == pattern or fnmatchcase(name.lower(), pattern.lower())]
    if not matches:
        raise unknown("instance", pattern, names)
    return matches
