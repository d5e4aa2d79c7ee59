"""Digests of the code behind a solver or an objective, so that results of different code are never mixed up."""

import hashlib
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from importlib import metadata

from veabc.problem.objectives.names import import_objective, user_objectives_among
from veabc.solvers.identity.released import release_of, release_of_search_parts
from veabc.solvers.identity.search_parts import SEARCH_PACKAGE, uses_package, uses_search_parts
from veabc.solvers.identity.syntax import normalised_syntax
from veabc.solvers.loading import TARGET, SolverConfig, build_solver, is_solver_config
from veabc.solvers.protocol import Solver
from veabc.sources import digest_of_bytes, digest_sources, forget_imports


def code_version(config: SolverConfig) -> str:
    """Return a digest of the solver's source files, its `version` if it has one, and any inner solver.

    Paths, parameters, comments, docstrings and formatting do not affect it.
    """
    return _version(config, _class_identity)


def objective_code(objectives: Sequence[str]) -> str:
    """Return a digest of the modules that define the user's own objectives, or "" if all objectives are built in."""
    own = user_objectives_among(objectives)
    return _digest_of_objectives(tuple(own)) if own else ""


def format_1_code_version(config: SolverConfig) -> str:
    """Return the version that the release of format 1 would have given this code. It hashed the bytes of the files."""
    return _version(config, _format_1_class_identity)


def forget_code() -> None:
    """Read the source files again when next asked. In a notebook, they may have been edited since the last run."""
    forget_imports()
    for cached in (source_digest, _class_identity, _format_1_class_identity, _digest_of_objectives, uses_package):
        cached.cache_clear()


@cache
def source_digest(cls: type) -> str:
    """Return a digest of today's source of a class, of its base classes, and of all that their modules import."""
    return digest_sources(_modules_of(cls.__mro__), normalised_syntax)


@cache
def search_parts_digest() -> str:
    """Return a digest of today's source of `veabc.search`."""
    return digest_sources([SEARCH_PACKAGE], normalised_syntax)


@cache
def _digest_of_objectives(names: tuple[str, ...]) -> str:
    for name in names:
        import_objective(name)  # This imports the module, whose file can then be found.
    return digest_sources({name.rpartition(".")[0] for name in names}, normalised_syntax)


def _version(config: SolverConfig, class_identity: Callable[[type], str]) -> str:
    solver = build_solver(config)
    parts = [class_identity(type(solver)), str(config[TARGET]), str(getattr(solver, "version", ""))]
    parts += [_version(config[name], class_identity) for name in sorted(config) if is_solver_config(config[name])]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]


@cache
def _class_identity(cls: type) -> str:
    if release_of(cls):
        return _released_identity(cls) or source_digest(cls)
    # A user's class that inherits from veabc's must survive a tidy-up of veabc too. So a bundled base class counts
    # with its identity instead of its source, and the protocol, which has no behaviour, does not count.
    bundled_bases = [base for base in cls.__mro__ if release_of(base)]
    inherited = {Solver, *(ancestor for base in bundled_bases for ancestor in base.__mro__)}
    own_source = digest_sources(_modules_of(base for base in cls.__mro__ if base not in inherited), normalised_syntax)
    parts = [own_source, *map(_class_identity, bundled_bases)]
    if uses_search_parts(cls):
        parts.append(_search_parts_identity())
        if uses_package(cls, "pymoo"):
            parts.append(metadata.version("pymoo"))
    return " ".join(parts)


def _search_parts_identity() -> str:
    release = release_of_search_parts()
    return release.identity if release and release.source == search_parts_digest() else search_parts_digest()


@cache
def _format_1_class_identity(cls: type) -> str:
    return _released_identity(cls) or digest_of_bytes(*_modules_of(cls.__mro__))


def _released_identity(cls: type) -> str | None:
    """Return the released identity of a bundled solver, unless its source has been edited since it was recorded."""
    release = release_of(cls)
    return release.identity if release and release.source == source_digest(cls) else None


def _modules_of(classes: Iterable[type]) -> list[str]:
    modules = [cls.__module__ for cls in classes]
    return [name for name in modules if name.partition(".")[0] not in sys.stdlib_module_names]
