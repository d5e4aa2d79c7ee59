"""Command-line overrides, made forgiving before Hydra sees them."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, Quote, QuotedString
from hydra.errors import HydraException

from veabc.errors import InputError
from veabc.runner.planning.hydra_keys import OUTPUT_KEYS, is_hydras, require_harmless
from veabc.runner.planning.limits import MOST_VALUES, require_levels, require_small_override
from veabc.trees import flattened

# Hydra's grammar refuses a bare ~, accent, space or bracket, all common in paths, and takes a comma, as in Slurm's
# lists of partitions and nodes, for a sweep.
_TEXT_KEYS = re.compile(
    r"output|name|instances\.(path|best_known|distance|travel_time|columns\.\w+)"
    r"|hydra\.(run|sweep)\.dir|cluster\.(partition|qos|sbatch\..+)"
)
_NOT_TEXT = re.compile(r"null|'.*'|\".*\"|\[.*\]")
_COMMAND_KEY = re.compile(r"solver(\.inner)*\.command")
_QUOTED_TEXTS = re.compile(r"""(?:(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")(?:,|$))+""")
# They change no trial, so the second value would find nothing left to run.
_UNSWEEPABLE = re.compile(r"cluster(\..+)?|workers|timeout|memory|dry_run")
_DEFAULT_GROUPS = ("solver", "instances", "cluster")


@dataclass
class Overrides:
    """Each entry of `choices` lists the alternatives of one override; `swept` holds several values of a solver key.

    `typed` holds the keys that were given one value, and any group that was chosen. `words` are the overrides as
    they were written, but for those that only say where results go.
    """

    choices: list[list[str]] = field(default_factory=list)
    swept: dict[str, list[Any]] = field(default_factory=dict)
    typed: set[str] = field(default_factory=set)
    words: list[str] = field(default_factory=list)


def read_overrides(arguments: Sequence[str], groups: Mapping[str, Collection[str]]) -> Overrides:
    overrides, parsed = Overrides(), [_parse(argument) for argument in arguments]
    last_set = {key: index for index, override in enumerate(parsed) for key in _keys_set(override)}
    for index, (argument, override) in enumerate(zip(arguments, parsed, strict=True)):
        key = _key(override)
        overrides.words += [argument] * (key not in ("output", "name") and not is_hydras(key))
        if is_hydras(key) and key not in OUTPUT_KEYS:
            require_harmless(key, None if override.is_delete() else override.get_value_string())
        elif override.is_delete():
            overrides.choices.append([argument])
        elif not override.is_sweep_override():
            overrides.choices.append([_spelling(key, override.get_value_element_as_str(), groups)])
            overrides.typed |= {key for key in _keys_set(override) if last_set[key] == index}
        elif last_set[key] == index:  # As in Hydra, a later override of the same key wins.
            _add_sweep(overrides, key, _values(override, argument, groups), groups)
    # A later sweep.values.KEY wins over solver.KEY in the same way.
    overrides.typed -= {
        key for key in overrides.typed if last_set.get(key.replace("solver.", "sweep.values.", 1), -1) > last_set[key]
    }
    return overrides


def as_override(key: str, value: Any) -> str:
    """The override that sets a key to a Python value."""
    return f"{key}={_literal(value)}"


def without_references(text: str) -> str:
    """So that OmegaConf leaves each `${` as it is."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


def _add_sweep(overrides: Overrides, key: str, values: list[Any], groups: Collection[str]) -> None:
    if key == "objectives" and not any(isinstance(value, list) for value in values):
        # As --objectives takes them. Nobody means an experiment for each.
        overrides.choices.append([f"++{as_override(key, values)}"])
        return
    if _UNSWEEPABLE.fullmatch(key):
        raise InputError(
            f"{key} changes no trial, so it cannot be swept: give it one value. "
            f"For a list, write {key}=[A,B]; for text with a comma, \"{key}='A,B'\"."
        )
    if key == "seeds":
        named = [seed for value in values for seed in (value if isinstance(value, list) else [value])]
        overrides.choices.append([f"++{as_override(key, named)}"])
    elif key.startswith("solver.") and key != "solver.inner":
        overrides.swept[key] = values
    else:
        overrides.choices.append([_spelling(key, _literal(value), groups) for value in values])
        overrides.typed.add(key)


def _parse(argument: str) -> Override:
    require_small_override(argument)
    key, equals, value = argument.partition("=")
    if not equals and not key.startswith("~"):
        raise InputError(f"'{argument}' is not an override. Write KEY=VALUE, such as solver=hybrid.")
    is_flag = key.lstrip("+").startswith("cluster.") and value.lower() in ("true", "false")
    if _TEXT_KEYS.fullmatch(key.lstrip("+")) and not _NOT_TEXT.fullmatch(value) and not is_flag:
        argument = as_override(key, value)
    if _COMMAND_KEY.fullmatch(key.lstrip("+")) and not _QUOTED_TEXTS.fullmatch(value):
        argument = as_override(key, without_references(value))
    try:
        return OverridesParser.create().parse_override(argument)
    except HydraException as error:
        raise InputError(
            f"cannot read the override {argument} ({str(error).splitlines()[0]}). "
            f"Quote text twice, once for the shell: \"{key}='some text'\""
        ) from error


def _key(override: Override) -> str:
    return override.key_or_group + (f"@{override.package}" if override.package else "")


def _keys_set(override: Override) -> Iterable[str]:
    """A mapping sets the keys in it."""
    return flattened({_key(override): None if override.is_sweep_override() else override.value()})


def _spelling(key: str, value: str, groups: Collection[str]) -> str:
    key = "solver@solver.inner" if key == "solver.inner" and not value.startswith("{") else key
    group = key.partition("@")[0]
    if group in groups and not value.startswith("{"):
        return ("" if group in _DEFAULT_GROUPS else "+") + key + "=" + value.strip("'\"")
    # Hydra would let `+typo=1` pass and say little of `typo=1`. Both get through, for the schema to refuse.
    return f"++{key}={value}"


def _values(override: Override, argument: str, groups: Mapping[str, Collection[str]]) -> list[Any]:
    if isinstance(pattern := override.value(), Glob):
        group = "solver" if override.key_or_group == "solver.inner" else override.key_or_group
        if group not in groups:
            raise InputError(
                f"{argument}: glob chooses configs of {', '.join(sorted(groups))}. List the values instead."
            )
        # `command` is no solver until it is given a program.
        values = pattern.filter(sorted(set(groups[group]) - {"command"}))
    elif override.is_discrete_sweep():
        values = [value for value, _ in zip(override.sweep_iterator(), range(MOST_VALUES + 1), strict=False)]
    else:
        raise InputError(f"{argument}: list the values, as in 10,20,40 or range(10,50,10)")
    if not 0 < len(values) <= MOST_VALUES:
        raise InputError(f"{argument} must give between 1 and {MOST_VALUES:,} values")
    return _plain(values)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return value.text if isinstance(value, QuotedString) else value


def _literal(value: Any, levels: int = 0) -> str:
    require_levels("a value", levels)
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key}:{_literal(item, levels + 1)}" for key, item in value.items()) + "}"
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return "[" + ",".join(_literal(item, levels + 1) for item in islice(value, MOST_VALUES + 2)) + "]"
    if value is None or isinstance(value, Real):
        return "null" if value is None else str(value)
    return QuotedString(str(value), Quote.single).with_quotes()
