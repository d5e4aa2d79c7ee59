"""A digest of the code behind a solver, so that results of different code are never taken for one another."""

import hashlib
import sys
from collections.abc import Callable, Sequence
from functools import cache

from veabc.problem.objectives.names import own_among, own_function
from veabc.solvers.identity.released import RELEASED_AS
from veabc.solvers.identity.sources import digest_of_bytes, digest_sources, forget_imports
from veabc.solvers.identity.syntax import meaning_of
from veabc.solvers.loading import TARGET, SolverConfig, build_solver, is_solver_config


def code_version(config: SolverConfig) -> str:
    """Covers what the solver's source files say, its `version` if it has one, and any inner solver.

    Paths, parameters, comments, docstrings and formatting are no part of it.
    """
    return _version(config, _class_digest)


def objective_code(objectives: Sequence[str]) -> str:
    """The same for the modules of a user's own objectives. Blank if there are none."""
    own = own_among(objectives)
    return _digest_of_objectives(tuple(own)) if own else ""


def format_1_code_version(config: SolverConfig) -> str:
    """What the release of format 1, which went by the bytes of the files, would have called this very code."""
    return _version(config, _format_1_class_digest)


def forget_code() -> None:
    """In a process that lives on, such as a notebook's, files may have been edited since they were last read."""
    forget_imports()
    for remembered in (digest_of_meaning, _format_1_class_digest, _digest_of_objectives):
        remembered.cache_clear()


@cache
def digest_of_meaning(kind: type) -> str:
    return digest_sources(_modules(kind), meaning_of)


@cache
def _digest_of_objectives(names: tuple[str, ...]) -> str:
    for name in names:
        own_function(name)
    return digest_sources({name.rpartition(".")[0] for name in names}, meaning_of)


def _version(config: SolverConfig, class_digest: Callable[[type], str]) -> str:
    solver = build_solver(config)
    parts = [class_digest(type(solver)), str(config[TARGET]), str(getattr(solver, "version", ""))]
    parts += [_version(config[name], class_digest) for name in sorted(config) if is_solver_config(config[name])]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]


def _class_digest(kind: type) -> str:
    digest = digest_of_meaning(kind)
    return RELEASED_AS.get(digest, digest)


@cache
def _format_1_class_digest(kind: type) -> str:
    return RELEASED_AS.get(digest_of_meaning(kind)) or digest_of_bytes(*_modules(kind))


def _modules(kind: type) -> list[str]:
    """Of the class and its bases."""
    modules = [base.__module__ for base in kind.__mro__]
    return [name for name in modules if name.partition(".")[0] not in sys.stdlib_module_names]
