"""Reduce a source file to its syntax, so that comments, docstrings and formatting do not change its digest."""

import ast
from functools import lru_cache
from pathlib import Path

from veabc.sources import syntax_tree


def normalised_syntax(path: Path) -> bytes:
    """Return the file's syntax tree as a text that is the same in every version of Python.

    `ast.dump` and `ast.unparse` cannot be used, because their output differs between versions.
    """
    return _normalised(path, path.read_bytes())


# Every plan reads the solvers' files again, in case they were edited. Parsing them is only needed if they were.
@lru_cache(maxsize=1024)
def _normalised(path: Path, content: bytes) -> bytes:
    tree = syntax_tree(path)
    if tree is None:
        return content
    words: list[str] = []
    # A stack replaces recursion, since a long sum or a long chain of `elif` makes a very deep tree.
    stack: list[ast.AST | str] = [tree]
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            words.append(item)
        else:
            stack += reversed([type(item).__name__, *_contents(item), ")"])
    return " ".join(words).encode()


def _contents(node: ast.AST) -> list[ast.AST | str]:
    if isinstance(node, ast.Constant):
        # Python refuses to write a very long integer in decimal.
        return [hex(node.value) if type(node.value) is int else ascii(node.value)]
    contents: list[ast.AST | str] = []
    for field, value in sorted(ast.iter_fields(node)):
        # A field that a newer Python adds is empty in code that an older one can read.
        if value is None:
            continue
        items = [item for item in (value if isinstance(value, list) else [value]) if not _has_no_effect(item, node)]
        # A docstring may take the place of a lone `pass`.
        if items and not (len(items) == 1 and isinstance(items[0], ast.Pass)):
            contents += [f"{field}=", *(item if isinstance(item, ast.AST) else ascii(item) for item in items)]
    return contents


def _has_no_effect(item: object, parent: ast.AST) -> bool:
    """Return whether the item is a docstring, a bare `...`, or an empty piece that some versions add to f-strings."""
    if isinstance(parent, ast.JoinedStr):
        return isinstance(item, ast.Constant) and item.value == ""
    return isinstance(item, ast.Expr) and isinstance(item.value, ast.Constant)
