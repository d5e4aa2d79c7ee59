"""Reads the KEY=VALUE overrides of the command line, and rewrites them in the stricter form that Hydra needs."""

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
from veabc.runner.planning.hydra_keys import OUTPUT_KEYS, is_hydra_key, require_harmless
from veabc.runner.planning.limits import MAX_VALUES, require_shallow, require_small_override
from veabc.trees import flattened

# The values of these keys are quoted for the user. Hydra's grammar refuses a bare ~, accent, space or bracket, which
# are common in paths. It also takes a comma, as in Slurm's lists of partitions and nodes, for a sweep.
_TEXT_KEYS = re.compile(
    r"output|name|sweep\.against|instances\.(path|best_known|distance|travel_time|columns\.\w+)"
    r"|hydra\.(run|sweep)\.dir|cluster\.(partition|qos|sbatch\..+)"
)
_NULL_QUOTED_OR_LIST = re.compile(r"null|'.*'|\".*\"|\[.*\]")
_COMMAND_KEY = re.compile(r"solver(\.inner)*\.command")
# This matches one or more quoted texts with commas between them.
_QUOTED_TEXTS = re.compile(r"""(?:(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")(?:,|$))+""")
# A formula in n may be given under these keys.
_FORMULA_KEYS = re.compile(r"(solver|sweep|tune)(\..+)?")
# This splits a value into quoted texts, `${...}` references and single characters.
_TOKENS = re.compile(r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|\$\{[^{}]*\}|.""", re.DOTALL)
_HYDRA_FUNCTION = re.compile(
    r"\s*(choice|range|interval|glob|sort|shuffle|tag|int|float|str|bool|json_str|extend_list)\s*\("
)
# These keys are no part of a trial's id, so a second value would find nothing left to run.
_UNSWEEPABLE = re.compile(r"cluster(\..+)?|workers|timeout|memory|dry_run|store_source")
# These config groups are in the `defaults` list. Hydra needs a + before the choice of any other.
_DEFAULT_GROUPS = ("solver", "instances", "cluster")


@dataclass
class Overrides:
    """The overrides of a command line, sorted by how they are applied.

    Attributes:
        choices: For each override that goes to Hydra, its alternatives. Each combination of these makes one config.
        swept: The values of each `solver.KEY` that was given several. These make the settings of a sweep.
        typed: The keys that the command line sets, and the config groups that it chooses, other than those in `swept`.
        words: The overrides as they were written, without `output`, `name` and Hydra's own keys.
    """

    choices: list[list[str]] = field(default_factory=list)
    swept: dict[str, list[Any]] = field(default_factory=dict)
    typed: set[str] = field(default_factory=set)
    words: list[str] = field(default_factory=list)


def read_overrides(arguments: Sequence[str], groups: Mapping[str, Collection[str]]) -> Overrides:
    """Parse and sort the overrides. `groups` holds the names of the configs in each config group.

    As in Hydra, a later override of a key wins over an earlier one.
    """
    overrides = Overrides()
    parsed = [_parse(argument) for argument in arguments]
    last_index = {key: index for index, override in enumerate(parsed) for key in _keys_set_by(override)}
    for index, (argument, override) in enumerate(zip(arguments, parsed, strict=True)):
        key = _key(override)
        if key not in ("output", "name") and not is_hydra_key(key):
            overrides.words.append(argument)
        if is_hydra_key(key) and key not in OUTPUT_KEYS:
            require_harmless(key, None if override.is_delete() else override.get_value_string())
        elif override.is_delete():
            overrides.choices.append([argument])
        elif not override.is_sweep_override():
            overrides.choices.append([_for_hydra(key, override.get_value_element_as_str(), groups)])
            overrides.typed |= {set_key for set_key in _keys_set_by(override) if last_index[set_key] == index}
        elif last_index[key] == index:
            _add_sweep(overrides, key, _swept_values(override, argument, groups), groups)
    # A later sweep.values.KEY wins over solver.KEY in the same way.
    for key in list(overrides.typed):
        sweep_key = key.replace("solver.", "sweep.values.", 1)
        if last_index.get(sweep_key, -1) > last_index[key]:
            overrides.typed.remove(key)
    return overrides


def as_override(key: str, value: Any) -> str:
    """Return the override that sets a key to a Python value."""
    return f"{key}={_hydra_literal(value)}"


def without_references(text: str) -> str:
    """Return the text with each `${` escaped, so that OmegaConf does not take it for a reference."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


def _add_sweep(overrides: Overrides, key: str, values: list[Any], groups: Collection[str]) -> None:
    """Add an override that has several values, in the way that suits its key."""
    if key == "objectives" and not any(isinstance(value, list) for value in values):
        # As with --objectives, `objectives=a,b` is one list, and not an experiment for each objective.
        overrides.choices.append([f"++{as_override(key, values)}"])
        return
    if _UNSWEEPABLE.fullmatch(key):
        raise InputError(
            f"{key} changes no trial, so it cannot be swept: give it one value. "
            f"For a list, write {key}=[A,B]; for text with a comma, \"{key}='A,B'\"."
        )
    if key == "seeds":
        seeds = [seed for value in values for seed in (value if isinstance(value, list) else [value])]
        overrides.choices.append([f"++{as_override(key, seeds)}"])
    elif key.startswith("solver.") and key != "solver.inner":
        overrides.swept[key] = values
    else:
        overrides.choices.append([_for_hydra(key, _hydra_literal(value), groups) for value in values])
        overrides.typed.add(key)


def _parse(argument: str) -> Override:
    """Parse an override with Hydra's parser, after quoting any path, name, command or formula in its value."""
    require_small_override(argument)
    key, equals, value = argument.partition("=")
    if not equals and not key.startswith("~"):
        raise InputError(f"'{argument}' is not an override. Write KEY=VALUE, such as solver=hybrid.")
    bare_key = key.lstrip("+")
    is_flag = bare_key.startswith("cluster.") and value.lower() in ("true", "false")
    if _TEXT_KEYS.fullmatch(bare_key) and not _NULL_QUOTED_OR_LIST.fullmatch(value) and not is_flag:
        argument = as_override(key, value)
    if _COMMAND_KEY.fullmatch(bare_key) and not _QUOTED_TEXTS.fullmatch(value):
        argument = as_override(key, without_references(value))
    elif _FORMULA_KEYS.fullmatch(bare_key) and not _TEXT_KEYS.fullmatch(bare_key) and equals:
        argument = f"{key}={_with_formulas_quoted(value)}"
    try:
        return OverridesParser.create().parse_override(argument)
    except HydraException as error:
        raise InputError(
            f"cannot read the override {argument} ({str(error).splitlines()[0]}). "
            f"Quote text twice, once for the shell: \"{key}='some text'\""
        ) from error


def _with_formulas_quoted(value: str) -> str:
    """Quote each item of a value, list or mapping that has parentheses or a ^, which Hydra's grammar would refuse."""
    items: list[list[str]] = [[]]
    depth = 0
    for token in _TOKENS.findall(value):
        depth += (token == "(") - (token == ")")
        if token in ",:[]{}" and depth <= 0:
            items += [[token], []]
        else:
            items[-1].append(token)

    def quoted_if_formula(tokens: list[str]) -> str:
        text = "".join(tokens)
        is_formula = {"(", ")", "^"} & set(tokens) and "\\" not in tokens and not _HYDRA_FUNCTION.match(text)
        return _hydra_literal(text.strip()) if is_formula else text

    return "".join(map(quoted_if_formula, items))


def _key(override: Override) -> str:
    return f"{override.key_or_group}@{override.package}" if override.package else override.key_or_group


def _keys_set_by(override: Override) -> Iterable[str]:
    """Return the dotted keys that an override sets, which are several if its value is a mapping."""
    return flattened({_key(override): None if override.is_sweep_override() else override.value()})


def _for_hydra(key: str, value: str, groups: Collection[str]) -> str:
    """Return an override with the prefix that Hydra needs, whichever the user wrote."""
    is_mapping = value.startswith("{")
    if key == "solver.inner" and not is_mapping:
        key = "solver@solver.inner"
    group = key.partition("@")[0]
    if group in groups and not is_mapping:
        prefix = "" if group in _DEFAULT_GROUPS else "+"
        name = value.strip("'\"")
        return f"{prefix}{key}={name}"
    # Hydra would accept `+typo=1` and say little about `typo=1`. With ++ both reach the schema, which refuses them.
    return f"++{key}={value}"


def _swept_values(override: Override, argument: str, groups: Mapping[str, Collection[str]]) -> list[Any]:
    """Return the values of an override that is written as a list of choices, a range or a glob."""
    if isinstance(pattern := override.value(), Glob):
        group = "solver" if override.key_or_group == "solver.inner" else override.key_or_group
        if group not in groups:
            raise InputError(
                f"{argument}: glob chooses configs of {', '.join(sorted(groups))}. List the values instead."
            )
        # The solver `command` cannot run until it is given a program, so no glob chooses it.
        values = pattern.filter(sorted(set(groups[group]) - {"command"}))
    elif override.is_discrete_sweep():
        values = list(islice(override.sweep_iterator(), MAX_VALUES + 1))
    else:
        raise InputError(f"{argument}: list the values, as in 10,20,40 or range(10,50,10)")
    if not 0 < len(values) <= MAX_VALUES:
        raise InputError(f"{argument} must give between 1 and {MAX_VALUES:,} values")
    return _unquoted(values)


def _unquoted(value: Any) -> Any:
    """Return a parsed value with each of Hydra's quoted strings replaced by its text."""
    if isinstance(value, dict):
        return {key: _unquoted(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_unquoted(item) for item in value]
    return value.text if isinstance(value, QuotedString) else value


def _hydra_literal(value: Any, depth: int = 0) -> str:
    """Return a Python value as it is written in an override."""
    require_shallow("a value", depth)
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key}:{_hydra_literal(item, depth + 1)}" for key, item in value.items()) + "}"
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        # A huge iterable is cut off just above the limit, so that the override is refused when it is parsed.
        return "[" + ",".join(_hydra_literal(item, depth + 1) for item in islice(value, MAX_VALUES + 2)) + "]"
    if value is None:
        return "null"
    if isinstance(value, Real):
        return str(value)
    return QuotedString(str(value), Quote.single).with_quotes()
