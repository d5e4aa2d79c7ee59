"""Find the source files on which a module depends, and hash them."""

import ast
import hashlib
import sys
import sysconfig
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path


@cache
def source_files(module_name: str) -> dict[str, Path]:
    """Return the file of an imported module and all that it imports, even indirectly, from its package or folder."""
    file = getattr(sys.modules.get(module_name), "__file__", None)
    if file is None:
        return {}
    path = Path(file)
    root = path.parents[module_name.count(".") + (path.name == "__init__.py")]
    # Modules beside a user's file are its helpers, so they count. Those beside an installed package or beside veabc's
    # checkout are unrelated, so they do not.
    package = module_name.partition(".")[0]
    installed = package == "veabc" or str(root) in (sysconfig.get_path("purelib"), sysconfig.get_path("platlib"))
    files = {module_name: path}
    to_scan = [module_name]
    while to_scan:
        importer = to_scan.pop()
        for name in imported_names(importer, files[importer]):
            top = name.partition(".")[0]
            if name in files or (top != package and (installed or top == "veabc")):
                continue
            stem = root.joinpath(*name.split("."))
            for candidate in (stem / "__init__.py", stem.with_name(stem.name + ".py")):
                if candidate.is_file() and name not in files:
                    files[name] = candidate
                    to_scan.append(name)
    return files


def digest_sources(module_names: Iterable[str], content: Callable[[Path], bytes]) -> str:
    """Return a digest of the modules and their dependencies. `content` returns what counts of each file."""
    files = {name: path for module in module_names for name, path in source_files(module).items()}
    digest = hashlib.sha256()
    for name in sorted(files):
        digest.update(name.encode() + b"\0" + content(files[name]))
    return digest.hexdigest()[:16]


def digest_of_bytes(*module_names: str) -> str:
    """Return a digest that changes with any edit of the modules or their dependencies, except of line endings."""
    return digest_sources(module_names, lambda path: path.read_bytes().replace(b"\r\n", b"\n"))


def syntax_tree(path: Path) -> ast.Module | None:
    """Parse a source file. Return None for an extension module, or a file that this Python cannot parse or run."""
    if path.suffix != ".py":
        return None
    with suppress(SyntaxError, ValueError), warnings.catch_warnings(action="ignore"):
        return ast.parse(path.read_bytes())
    return None


def forget_imports() -> None:
    """Clear the caches, so that edited files are read again."""
    source_files.cache_clear()
    imported_names.cache_clear()


@cache
def imported_names(module_name: str, path: Path) -> list[str]:
    """Return the dotted name of all that the module in this file imports."""
    tree = syntax_tree(path)
    return [] if tree is None else list(_scan_imports(module_name, path, tree))


def _scan_imports(module_name: str, path: Path, tree: ast.Module) -> Iterator[str]:
    package = module_name.split(".") if path.name == "__init__.py" else module_name.split(".")[:-1]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parts = package[: len(package) - node.level + 1] if node.level else []
            parts += [node.module] if node.module else []
            if parts:
                yield ".".join(parts)
            yield from (".".join([*parts, alias.name]) for alias in node.names)
