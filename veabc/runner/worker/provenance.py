"""Records the software and hardware that a result was computed with."""

import json
import platform
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from veabc.runner.trial import Method, code_names
from veabc.sources import imported_names, source_files

_ALWAYS_RECORDED = ("veabc", "numpy", "numba", "ray", "pyvrp")


def provenance(method: Method | None = None) -> dict[str, str | None]:
    """Return the stored columns that give the versions of Python and the packages, veabc's commit and the CPU."""
    packages = (*_ALWAYS_RECORDED, *(packages_of(method) if method else ()))
    return {"versions": _versions(packages), "commit": _commit(), "cpu": _cpu_model()}


def packages_of(method: Method) -> tuple[str, ...]:
    """Return the installed packages that a method's solver, objectives and operators import, or are a part of."""
    names = code_names([method.parameters, {"objectives": method.objectives}])
    modules = frozenset(name.rpartition(".")[0] for name in names)
    return _packages_behind(modules, method.code_version + method.objective_code)


def is_installed(path: Path) -> bool:
    """Return whether a module's file belongs to an installed package, and so is known by that package's version."""
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def commit_of(repository: Path, paths: Sequence[Path]) -> str | None:
    """Return a repository's commit, marked if any of these files or folders differs from it, or None if git cannot."""
    with suppress(OSError, subprocess.SubprocessError):
        commit = _git(repository, "rev-parse", "HEAD")
        is_modified = paths and _git(repository, "status", "--porcelain", "--", *map(str, paths))
        return f"{commit}-modified" if is_modified else commit
    return None


@cache
def _packages_behind(modules: frozenset[str], _version: str) -> tuple[str, ...]:
    """The unused argument is part of the cache's key, so that edited code is read again."""
    files = {name: path for module in modules for name, path in source_files(module).items()}
    own = {name: path for name, path in files.items() if name.startswith("veabc.") or not is_installed(path)}
    names = [*modules, *(imported for name, path in own.items() for imported in imported_names(name, path))]
    tops = {name.partition(".")[0] for name in names} - {name.partition(".")[0] for name in own}
    return tuple(sorted({package for top in tops - sys.stdlib_module_names for package in _packages_with(top)}))


def _packages_with(module: str) -> list[str]:
    """Return the names under which the packages that provide a top-level module are installed."""
    try:
        metadata.distribution(module)
    except metadata.PackageNotFoundError:
        # This reads the list of files of every installed package, which is slow.
        return list(_packages_by_module().get(module, ()))
    return [module]


_packages_by_module = cache(metadata.packages_distributions)


@cache
def _versions(packages: tuple[str, ...]) -> str:
    versions = {"python": platform.python_version()}
    for package in dict.fromkeys(packages):
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return json.dumps(versions)


@cache
def _commit() -> str | None:
    """Return the commit of this checkout, marked if its code has been edited, or the one that pip installed from."""
    root = Path(__file__).parents[3]
    if (root / ".git").exists() and (commit := commit_of(root, [root / "veabc", root / "conf"])):
        return commit
    with suppress(metadata.PackageNotFoundError, KeyError):
        origin = json.loads(metadata.distribution("veabc").read_text("direct_url.json") or "{}")
        return origin["vcs_info"]["commit_id"]
    return None


def _git(root: Path, *arguments: str) -> str:
    command = ["git", "--no-optional-locks", "--literal-pathspecs", "-C", str(root), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=10).stdout.strip()


@cache
def _cpu_model() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
