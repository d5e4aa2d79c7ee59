"""Whether a user's solver is built from `veabc.search`, whose results are then a part of the solver's own."""

import ast
import sys
from functools import cache

from veabc.sources import imported_names, source_files, syntax_tree

SEARCH_PACKAGE = "veabc.search"
_NOT_THE_USERS = {"veabc", *sys.stdlib_module_names}


def uses_search_parts(cls: type) -> bool:
    """Return whether the user's source of this class, or of its bases, uses `veabc.search`."""
    return uses_package(cls, SEARCH_PACKAGE)


@cache
def uses_package(cls: type, package: str) -> bool:
    """Return whether the user's source imports the package, or reaches it as an attribute, as in `veabc.search`."""
    modules = {base.__module__ for base in cls.__mro__ if base.__module__.partition(".")[0] not in _NOT_THE_USERS}
    files = {name: path for module in modules for name, path in source_files(module).items()}
    for module, path in files.items():
        names = [*imported_names(module, path), *_attributes_of_imports(syntax_tree(path))]
        if any(f"{name}.".startswith(f"{package}.") for name in names):
            return True
    return False


def _attributes_of_imports(tree: ast.Module | None) -> list[str]:
    """Return the full name of each attribute that is read from an imported package, whatever its alias."""
    nodes = list(ast.walk(tree)) if tree else []
    aliases = [alias for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    packages = {alias.asname or alias.name: alias.name for alias in aliases}
    return [
        f"{packages[node.value.id]}.{node.attr}"
        for node in nodes
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id in packages
    ]
