"""Refuses a config that would overflow the stack or never be read to its end, before that is tried."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from typing import Any

import yaml
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra.core.plugins import Plugins
from hydra.plugins.config_source import ConfigResult

from veabc.errors import InputError

MOST_LEVELS = 20
MOST_VALUES = 100_000
# Aliases and references repeat values, and so can multiply them at each level.
MOST_REPEATED = 10_000
# In one file. OmegaConf parses each as it loads the file, before any can be followed.
MOST_REFERENCES = 1000
MOST_FILE_BYTES = 2**20
LONGEST_FORMULA = 200
_REFERENCE = re.compile(r"\$\{(?:oc\.[\w.]+:)?\s*(\.*)([\w.\[\]-]*)")


class CheckedFiles(FileConfigSource):
    """A user's config folder. Only the files that Hydra loads are checked, as the folder may hold any others.

    Hydra's source for files is not public, which is one reason why its version is bounded.
    """

    @staticmethod
    def scheme() -> str:
        return "checked"

    @classmethod
    def address(cls, folder: Path) -> str:
        Plugins.instance().register(cls)
        return f"{cls.scheme()}://{folder}"

    def load_config(self, config_path: str) -> ConfigResult:
        if (path := Path(self.path, self._normalize_file_name(config_path))).is_file():
            _require_small_file(path)
        return super().load_config(config_path)


def require_levels(what: str, levels: int) -> None:
    if levels > MOST_LEVELS:
        raise InputError(f"{what} is nested too deeply: the limit is {MOST_LEVELS} levels")


def require_small_override(argument: str) -> None:
    key = argument.partition("=")[0]
    what = f"the override {key[:40]}"
    require_levels(what, max(key.count("."), _levels_in(argument)))
    _require_values(what, argument.count(","))


def require_short_formulas(tune: dict[str, Any]) -> None:
    for key in ("budget", "cost"):
        if len(str(tune.get(key))) > LONGEST_FORMULA:
            raise InputError(f"tune.{key} is too long: the limit is {LONGEST_FORMULA} characters")


def require_few_references(tree: dict[str, Any]) -> None:
    """Counts the `${...}` that resolving would follow."""
    targets = {key: list(_targets(key, text)) for key, text in _texts(tree, ()) if "${" in text}
    _require_repeats("the config's references", sum(map(len, targets.values())))
    below: dict[tuple[str, ...], list[tuple[str, ...]]] = defaultdict(list)
    for key in targets:
        for length in range(1, len(key) + 1):
            below[key[:length]].append(key)
    followed: dict[tuple[str, ...], int] = {}

    def count(key: tuple[str, ...], levels: int) -> int:
        require_levels(f"the chain of references through {'.'.join(key)}", levels)
        if key not in followed:
            # OmegaConf itself refuses a circle.
            followed[key] = 0
            reached = (other for target in targets[key] for other in below[target])
            followed[key] = len(targets[key]) + sum(count(other, levels + 1) for other in reached)
        return followed[key]

    for so_far in accumulate(count(key, 0) for key in targets):
        _require_repeats("the config's references", so_far)


def _require_small_file(path: Path) -> None:
    """From the parser's events, since it is building the values that recurses and multiplies."""
    if path.stat().st_size > MOST_FILE_BYTES:
        raise InputError(f"{path} is too large: the limit for a config is {MOST_FILE_BYTES >> 20} MiB")
    written = repeated = references = 0
    # For each list or mapping that is open: its anchor, the values before it, and the levels that it has so far.
    unclosed: list[list[Any]] = [[None, 0, 0]]
    anchored: dict[str | None, tuple[int, int]] = {}
    for event in _events(path):
        levels = 0
        if isinstance(event, yaml.CollectionStartEvent):
            unclosed.append([event.anchor, written + repeated, 0])
            # An alias inside what it names has no end.
            anchored[event.anchor] = (MOST_REPEATED + 1, 0)
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before, inner = unclosed.pop()
            anchored[anchor] = written + repeated - before, (levels := inner + 1)
        elif isinstance(event, yaml.AliasEvent):
            values, levels = anchored.get(event.anchor, (1, 0))
            repeated += values
        elif isinstance(event, yaml.ScalarEvent) and "${" in event.value:
            require_levels(str(path), _levels_in(event.value))
            if (references := references + event.value.count("${")) > MOST_REFERENCES:
                raise InputError(f"{path} has too many references: the limit is {MOST_REFERENCES:,}")
        written += isinstance(event, yaml.NodeEvent)
        unclosed[-1][2] = max(unclosed[-1][2], levels)
        require_levels(str(path), len(unclosed) - 1 + levels)
        _require_values(str(path), written)
        _require_repeats(f"the aliases in {path}", repeated)


def _events(path: Path) -> Iterator[Any]:
    with path.open("rb") as file:
        try:
            yield from yaml.parse(file, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        except yaml.YAMLError as error:
            # libyaml reads ahead, and may meet a limit of its own first. Hydra reports any other fault.
            require_levels(str(path), MOST_LEVELS + ("nesting depth" in str(error)))


def _require_values(what: str, values: int) -> None:
    if values > MOST_VALUES:
        raise InputError(f"{what} is too large: the limit is {MOST_VALUES:,} values")


def _require_repeats(what: str, values: int) -> None:
    if values > MOST_REPEATED:
        raise InputError(f"{what} repeat too many values: the limit is {MOST_REPEATED:,}")


def _levels_in(text: str) -> int:
    return max(accumulate(1 if sign in "([{" else -1 for sign in re.findall(r"[][(){}]", text)), default=0)


def _texts(node: Any, key: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(node, str):
        yield key, node
    elif isinstance(node, dict | list):
        for name, inner in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _texts(inner, (*key, str(name)))


def _targets(key: tuple[str, ...], text: str) -> Iterator[tuple[str, ...]]:
    """Leading dots make a reference relative."""
    for dots, path in _REFERENCE.findall(text):
        yield (*key[: -len(dots)], *re.findall(r"[\w-]+", path)) or ("",)
