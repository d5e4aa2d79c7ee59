"""Helpers for nested mappings, such as configs."""

from collections.abc import Callable, Mapping
from typing import Any


def flattened(tree: Mapping[str, Any], is_leaf: Callable[[Any], bool] = lambda _: False) -> dict[str, Any]:
    """Return the leaves by dotted key, such as "solver.limit". A mapping for which `is_leaf` is true stays whole."""
    flat: dict[str, Any] = {}
    for key, value in tree.items():
        if isinstance(value, Mapping) and not is_leaf(value):
            flat |= {f"{key}.{inner}": leaf for inner, leaf in flattened(value, is_leaf).items()}
        else:
            flat[str(key)] = value
    return flat
