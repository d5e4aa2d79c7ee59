"""Resolves the `${...}` references in a config.

As in Hydra, a value that refers to a swept parameter follows that parameter from setting to setting.
"""

import copy
from collections.abc import Mapping
from typing import Any

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from veabc.errors import InputError, unknown_name_error

# These sections cannot be fully resolved until a setting's values are known.
_PER_SETTING_SECTIONS = ("solver", "sweep")


def as_tree(node: DictConfig) -> dict[str, Any]:
    """Return a config as plain dicts and lists, with its references unresolved."""
    tree: Any = OmegaConf.to_container(node)
    return tree


class ConfigTemplate:
    """A composed config, from which the solver's config is made for each setting.

    In `tree`, every reference is resolved except those in the solver's section and those from the sweep to the solver.
    """

    def __init__(self, composed: DictConfig) -> None:
        self._composed = composed
        raw = {str(key): value for key, value in as_tree(composed).items() if key != "hydra"}
        self._keys_with_references = [
            key for key, value in raw.items() if key not in _PER_SETTING_SECTIONS and _needs_resolving(value)
        ]
        self.tree = {
            key: value if key in _PER_SETTING_SECTIONS else _resolve(composed, key) for key, value in raw.items()
        }
        if "sweep" in raw:
            self.tree["sweep"] = self._resolve_sweep(raw["sweep"], "sweep")

    def solver(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return the solver's config with these values, given by dotted key, and with its references resolved."""
        solver = copy.deepcopy(self.tree["solver"])
        for key, value in values.items():
            parent, name = parent_and_name(solver, key)
            parent[name] = value
        if not self._keys_with_references and not _needs_resolving(solver):
            return solver
        composed = copy.deepcopy(self._composed)
        composed.solver = solver
        for key in self._keys_with_references:
            if _resolve(composed, key) != self.tree[key]:
                raise InputError(
                    f"{key} refers to a swept parameter of the solver, but an experiment has only one. Leave the "
                    "reference out, as the tables tell settings apart, or run a command for each value."
                )
        return _resolve(composed, "solver")

    def _resolve_sweep(self, raw: Any, key: str) -> Any:
        """Resolve the references in a part of the sweep, except those to the solver's parameters."""
        if not _needs_resolving(raw):
            return raw
        if isinstance(raw, dict):
            return {name: self._resolve_sweep(value, f"{key}[{name}]") for name, value in raw.items()}
        if isinstance(raw, list):
            return [self._resolve_sweep(value, f"{key}[{index}]") for index, value in enumerate(raw)]
        return raw if "${solver." in raw else _resolve(self._composed, key)


def parent_and_name(solver: dict[str, Any], key: str) -> tuple[dict[str, Any], str]:
    """Return the mapping within a solver's config that holds a dotted key, and the last part of that key."""
    *path, name = key.split(".")
    parent = solver
    for part in path:
        if not isinstance(parent.get(part), dict):
            raise unknown_name_error("key", f"solver.{key}", [f"solver.{valid}" for valid in parent])
        parent = parent[part]
    return parent, name


def _needs_resolving(raw: Any) -> bool:
    """Return whether a value holds a reference, or `???`, which is OmegaConf's mark for a value that must be given."""
    return "${" in repr(raw) or "'???'" in repr(raw)


def _resolve(composed: DictConfig, key: str) -> Any:
    try:
        value = OmegaConf.select(composed, key, throw_on_missing=True)
        if OmegaConf.is_config(value):
            return OmegaConf.to_container(value, resolve=True, throw_on_missing=True)
        return value
    except OmegaConfBaseException as error:
        cause = str(error).splitlines()[0]
        if "HydraConfig" in cause:
            cause += ". For ${hydra:KEY}, write ${hydra.KEY}"
        raise InputError(f"cannot resolve {error.full_key or key}: {cause}") from error
