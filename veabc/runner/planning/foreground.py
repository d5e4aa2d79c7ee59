"""The arguments with which `veabc solve` repeats a trial, in the user's own process."""

import re
from collections.abc import Mapping
from typing import Any

from veabc.problem.instance import Instance
from veabc.runner.planning.config import RunConfig
from veabc.runner.planning.overrides import as_override, without_references
from veabc.runner.planning.selection import InstanceSource
from veabc.solvers.loading import TARGET
from veabc.trees import flattened

_PLAIN_WORD = re.compile(r"(?!(?:null|true|false|nan|inf)$)[a-z_][\w.]*", re.IGNORECASE | re.ASCII)


def instance_arguments(instance: Instance, source: InstanceSource) -> tuple[str, ...]:
    options: dict[str, Any] = {"customers": instance.customers, "rounding": instance.rounding} | source.options
    flags = [
        ("--column", f"{field}={heading or ''}") for field, heading in (options.pop("columns", None) or {}).items()
    ]
    flags += [(f"--{name.replace('_', '-')}", str(value)) for name, value in options.items() if value]
    return source.name, *(word for pair in flags for word in pair)


def solver_arguments(config: RunConfig, parameters: Mapping[str, Any]) -> tuple[str, ...]:
    """Every parameter is named, as a sweep or a config file may have changed any."""
    values = ({"inner": config.inner_name} if config.inner_name else {}) | {
        key: value for key, value in flattened(parameters).items() if not key.endswith(TARGET) or key in config.typed
    }
    words = [word for folder in config.config_dirs for word in ("--config-dir", str(folder))]
    words += ["--objectives", ",".join(config.objectives)] if config.objectives else []
    words += ["--solver", config.solver_name]
    return *words, *(word for key, value in values.items() for word in ("--set", _assignment(key, value)))


def _assignment(key: str, value: Any) -> str:
    if not isinstance(value, str):
        return as_override(key, value)
    if _PLAIN_WORD.fullmatch(value) or (key.endswith("command") and value[:1] not in "'\""):
        return f"{key}={value}"
    return as_override(key, without_references(value))
