"""Build the arguments with which `veabc solve` repeats a trial in the foreground, where the user can debug it."""

import re
from collections.abc import Mapping
from typing import Any

from veabc.problem.instance import Instance
from veabc.problem.readers.options import flag_of
from veabc.runner.planning.config import RunConfig
from veabc.runner.planning.overrides import as_override, without_references
from veabc.runner.planning.selection import InstanceSource
from veabc.solvers.loading import TARGET
from veabc.trees import flattened

# A word that is read as text without quotes.
_PLAIN_WORD = re.compile(r"(?!(?:null|true|false|nan|inf)$)[a-z_][\w.]*", re.IGNORECASE | re.ASCII)


def instance_arguments(instance: Instance, source: InstanceSource) -> tuple[str, ...]:
    """Return the arguments that read the same instance again."""
    options: dict[str, Any] = {"customers": instance.customers, "rounding": instance.rounding} | source.options
    arguments = [source.name]
    for field, heading in (options.pop("columns", None) or {}).items():
        arguments += [flag_of("columns"), f"{field}={heading or ''}"]
    for name, value in options.items():
        if value:
            arguments += [flag_of(name), str(value)]
    return tuple(arguments)


def solver_arguments(config: RunConfig, parameters: Mapping[str, Any]) -> tuple[str, ...]:
    """Return the arguments that build the same solver. All parameters are set, as a config may have changed any."""
    arguments = []
    for folder in config.config_dirs:
        arguments += ["--config-dir", str(folder)]
    if config.objectives:
        arguments += ["--objectives", ",".join(config.objectives)]
    arguments += ["--solver", config.solver_name]
    values: dict[str, Any] = {"inner": config.inner_name} if config.inner_name else {}
    for key, value in flattened(parameters).items():
        # A solver's name implies its class, unless the command line gave another.
        if not key.endswith(TARGET) or key in config.typed:
            values[key] = value
    for key, value in values.items():
        arguments += ["--set", _assignment(key, value)]
    return tuple(arguments)


def _assignment(key: str, value: Any) -> str:
    """Return KEY=VALUE for --set, with quotes only where they are needed."""
    if not isinstance(value, str):
        return as_override(key, value)
    if _PLAIN_WORD.fullmatch(value) or (key.endswith("command") and value[:1] not in "'\""):
        return f"{key}={value}"
    return as_override(key, without_references(value))
