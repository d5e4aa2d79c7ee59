"""Refuses a config that is so deep or so large that reading it would overflow the stack or never end."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any, ClassVar

import yaml
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra.core.plugins import Plugins
from hydra.plugins.config_source import ConfigResult

from veabc.errors import InputError

MAX_DEPTH = 20
MAX_VALUES = 100_000
# YAML aliases and `${...}` references repeat values, and so can multiply their number at each level.
MAX_REPEATED_VALUES = 10_000
# OmegaConf parses every reference as it loads a file, before any can be followed and counted.
MAX_REFERENCES_PER_FILE = 1000
MAX_FILE_BYTES = 2**20
MAX_FORMULA_LENGTH = 200
# This matches the start of a reference, and captures its leading dots and its path.
_REFERENCE = re.compile(r"\$\{(?:oc\.[\w.]+:)?\s*(\.*)([\w.\[\]-]*)")

# The position of a value in a config, such as ("solver", "limit").
_KeyPath = tuple[str, ...]


class CheckedConfigSource(FileConfigSource):
    """A user's config folder, as a source for Hydra that checks each file against the limits before loading it.

    Only the files that Hydra loads are checked, since the folder may hold any others. The base class is private to
    Hydra, which is one reason why Hydra's version is bounded. `loaded` collects the paths of those files.
    """

    loaded: ClassVar[list[Path]] = []

    @staticmethod
    def scheme() -> str:
        """Return the prefix by which Hydra's search path selects this source."""
        return "checked"

    @classmethod
    def search_path_entry(cls, folder: Path) -> str:
        """Register this source with Hydra, and return the entry of `hydra.searchpath` that reads a folder with it."""
        Plugins.instance().register(cls)
        return f"{cls.scheme()}://{folder}"

    def load_config(self, config_path: str) -> ConfigResult:
        """Check a config file, and then load it as Hydra would."""
        path = Path(self.path, self._normalize_file_name(config_path))
        if path.is_file():
            _require_small_file(path)
            self.loaded.append(path)
        return super().load_config(config_path)


def require_shallow(what: str, depth: int) -> None:
    """Raise InputError, naming `what`, if this depth of nesting is too great."""
    if depth > MAX_DEPTH:
        raise _too_deep(what)


def require_small_override(argument: str) -> None:
    """Raise InputError if a command-line override is nested too deeply or lists too many values."""
    key = argument.partition("=")[0]
    what = f"the override {key[:40]}"
    require_shallow(what, max(key.count("."), _bracket_depth(argument)))
    _require_few_values(what, argument.count(","))


def require_short_formulas(tune: dict[str, Any]) -> None:
    """Raise InputError if `tune.budget` or `tune.cost` is too long to parse safely."""
    for key in ("budget", "cost"):
        if len(str(tune.get(key))) > MAX_FORMULA_LENGTH:
            raise InputError(f"tune.{key} is too long: the limit is {MAX_FORMULA_LENGTH} characters")


def require_few_references(tree: dict[str, Any]) -> None:
    """Raise InputError if resolving the config would follow too many `${...}` references, or too long a chain."""
    targets = {key: list(_reference_targets(key, text)) for key, text in _strings_in(tree, ()) if "${" in text}
    _require_few_repeats("the config's references", sum(map(len, targets.values())))
    # A reference to a mapping or a list also resolves every reference inside it.
    referring_keys_under: dict[_KeyPath, list[_KeyPath]] = defaultdict(list)
    for key in targets:
        for length in range(1, len(key) + 1):
            referring_keys_under[key[:length]].append(key)
    counts: dict[_KeyPath, int] = {}

    def count_followed(key: _KeyPath, depth: int) -> int:
        require_shallow(f"the chain of references through {'.'.join(key)}", depth)
        if key not in counts:
            # This ends the count in a cycle, which OmegaConf will refuse by itself.
            counts[key] = 0
            reached = (other for target in targets[key] for other in referring_keys_under[target])
            counts[key] = len(targets[key]) + sum(count_followed(other, depth + 1) for other in reached)
        return counts[key]

    total = 0
    for key in targets:
        total += count_followed(key, 0)
        _require_few_repeats("the config's references", total)


@dataclass
class _OpenCollection:
    """A YAML list or mapping whose end the parser has not reached yet."""

    anchor: str | None
    values_before: int
    inner_depth: int = 0


def _require_small_file(path: Path) -> None:
    """Check a YAML file from the parser's events, since it is building the values that recurses and multiplies."""
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"{path} is too large: the limit for a config is {MAX_FILE_BYTES // 2**20} MiB")
    written = repeated = references = 0
    # The first entry stands for the file itself.
    open_collections = [_OpenCollection(None, 0)]
    size_and_depth_by_anchor: dict[str | None, tuple[int, int]] = {}
    for event in _yaml_events(path):
        depth = 0  # This becomes the depth of the collection or alias that the event completes, if any.
        if isinstance(event, yaml.CollectionStartEvent):
            open_collections.append(_OpenCollection(event.anchor, written + repeated))
            # An alias inside the collection that it names would repeat without end.
            size_and_depth_by_anchor[event.anchor] = (MAX_REPEATED_VALUES + 1, 0)
        elif isinstance(event, yaml.CollectionEndEvent):
            closed = open_collections.pop()
            depth = closed.inner_depth + 1
            size_and_depth_by_anchor[closed.anchor] = (written + repeated - closed.values_before, depth)
        elif isinstance(event, yaml.AliasEvent):
            size, depth = size_and_depth_by_anchor.get(event.anchor, (1, 0))
            repeated += size
        elif isinstance(event, yaml.ScalarEvent) and "${" in event.value:
            require_shallow(str(path), _bracket_depth(event.value))
            references += event.value.count("${")
            if references > MAX_REFERENCES_PER_FILE:
                raise InputError(f"{path} has too many references: the limit is {MAX_REFERENCES_PER_FILE:,}")
        if isinstance(event, yaml.NodeEvent):
            written += 1
        innermost = open_collections[-1]
        innermost.inner_depth = max(innermost.inner_depth, depth)
        require_shallow(str(path), len(open_collections) - 1 + depth)
        _require_few_values(str(path), written)
        _require_few_repeats(f"the aliases in {path}", repeated)


def _yaml_events(path: Path) -> Iterator[Any]:
    with path.open("rb") as file:
        try:
            yield from yaml.parse(file, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        except yaml.YAMLError as error:
            # libyaml reads ahead, and may meet its own limit on depth first. Any other fault is left for Hydra.
            if "nesting depth" in str(error):
                raise _too_deep(str(path)) from error


def _too_deep(what: str) -> InputError:
    return InputError(f"{what} is nested too deeply: the limit is {MAX_DEPTH} levels")


def _require_few_values(what: str, count: int) -> None:
    if count > MAX_VALUES:
        raise InputError(f"{what} is too large: the limit is {MAX_VALUES:,} values")


def _require_few_repeats(what: str, count: int) -> None:
    if count > MAX_REPEATED_VALUES:
        raise InputError(f"{what} repeat too many values: the limit is {MAX_REPEATED_VALUES:,}")


def _bracket_depth(text: str) -> int:
    """Return how deeply brackets of any kind are nested in a text."""
    steps = (1 if bracket in "([{" else -1 for bracket in re.findall(r"[][(){}]", text))
    return max(accumulate(steps), default=0)


def _strings_in(node: Any, key: _KeyPath) -> Iterator[tuple[_KeyPath, str]]:
    """Yield every string in a nested config, with its position."""
    if isinstance(node, str):
        yield key, node
    elif isinstance(node, dict | list):
        children = node.items() if isinstance(node, dict) else enumerate(node)
        for name, child in children:
            yield from _strings_in(child, (*key, str(name)))


def _reference_targets(key: _KeyPath, text: str) -> Iterator[_KeyPath]:
    """Yield the position that each reference in a text points to. Leading dots make it relative to `key`."""
    for dots, path in _REFERENCE.findall(text):
        base = key[: -len(dots)] if dots else ()
        yield (*base, *re.findall(r"[\w-]+", path)) or ("",)
