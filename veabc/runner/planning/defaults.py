"""Finds the values that a sweep's parameters have when nothing is swept, which tables show beside the best values."""

import os
from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from veabc.runner.planning.config import RunConfig
from veabc.runner.planning.sweeps import Setting, unswept_config
from veabc.solvers.loading import TARGET, is_solver_config, resolve_config, with_objectives
from veabc.trees import flattened

_LONGEST_WORD = 40


class ExpandedConfig(NamedTuple):
    """A config of an experiment, with its settings and the numbers of customers that they run at."""

    config: RunConfig
    settings: Sequence[Setting]
    sizes: Sequence[int]


def unswept_parameters(expanded: Sequence[ExpandedConfig]) -> dict[str, dict[str, dict[str, Any]]]:
    """Return `Experiment.defaults`, which is empty unless some solver has several settings."""
    labels = {setting.label for entry in expanded for setting in entry.settings}
    if len(labels) == len({entry.config.solver_name for entry in expanded}):
        return {}
    found = defaultdict(list)
    for config, settings, sizes in expanded:
        for size in sizes:
            found[config.solver_name, size].append(_parameters_at(config, settings, size))
    defaults: dict[str, dict[str, dict[str, Any]]] = {}
    for (solver, size), (first, *others) in found.items():
        # A solver has several configs if its inner solver is swept. Only what they agree on is its default.
        shared = {key: value for key, value in first.items() if all((key, value) in other.items() for other in others)}
        if shared:
            defaults.setdefault(solver, {})[str(size)] = shared
    return defaults


def _parameters_at(config: RunConfig, settings: Sequence[Setting], size: int) -> dict[str, Any]:
    """Return the unswept parameters of one config by dotted key, or none if the solver refuses them."""
    resolved = {}
    # A user's solver may fail in any way without the values that the sweep gives it, and the sweep must still run.
    with suppress(Exception):
        resolved = resolve_config(unswept_config(config), size)
    if config.objectives:
        resolved = with_objectives(resolved, config.objectives)
    swept = {key for setting in settings for key in setting.values}
    # The parameters of an inner solver say nothing about another one that a setting puts in its place.
    replaced = {f"{key}." for setting in settings for key, value in setting.values.items() if is_solver_config(value)}
    return {
        key: value
        for key, value in flattened(resolved).items()
        if not key.endswith(TARGET) and not key.startswith(tuple(replaced)) and (key in swept or _is_short(value))
    }


def _is_short(value: Any) -> bool:
    """Return whether a value is free of commands, paths and other long texts."""
    if isinstance(value, str):
        return len(value) <= _LONGEST_WORD and " " not in value and os.sep not in value
    return all(map(_is_short, value)) if isinstance(value, Collection) else True
