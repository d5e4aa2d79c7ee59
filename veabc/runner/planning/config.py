"""The schema of the config. Hydra accepts any key, so every one is checked here."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from veabc.errors import InputError, unknown
from veabc.problem.objectives.names import Objectives, parse_objectives
from veabc.problem.rounding import ROUNDINGS
from veabc.runner.planning.interpolation import Template
from veabc.runner.planning.limits import require_short_formulas
from veabc.runner.planning.overrides import Overrides
from veabc.solvers.loading import TARGET

Section = TypeVar("Section")
_KINDS = {int: "a whole number", float: "a number", str: "text", bool: "true or false", dict: "a mapping"}
_POSITIVE = ("customers", "capacity", "workers", "timeout", "jobs", "cpus", "max_running")
_LEAST_MEMORY = 100 * 2**20
_COMMA_LISTS = ("partition", "qos")
_CHOICES = {"rounding": ("auto", *ROUNDINGS), "collection": ("solomon", "homberger200", "files")}


@dataclass(frozen=True)
class InstancesConfig:
    collection: str = "solomon"
    names: list[str] = field(default_factory=lambda: ["*"])
    customers: list[int] | None = None
    path: list[str] | None = None
    best_known: str | None = None
    capacity: float | None = None
    encoding: str | None = None
    decimal: str | None = None
    distance: str | None = None
    travel_time: str | None = None
    coordinates: str | None = None
    speed: float | None = None
    columns: dict[str, Any] | None = None
    time_unit: str | None = None
    max_duration: str | None = None
    max_lateness: str | None = None
    departure: str | None = None


@dataclass(frozen=True)
class SweepConfig:
    """The grid of `values`, `factors`, `cases` and `solvers`; `only_for` holds parameters by the name of a solver."""

    values: dict[str, Any] = field(default_factory=dict)
    factors: dict[str, Any] = field(default_factory=dict)
    cases: dict[str, Any] = field(default_factory=dict)
    solvers: list[str] = field(default_factory=list)
    only_for: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class LocalCluster:
    kind: str


@dataclass(frozen=True)
class RayCluster:
    kind: str
    address: str | None = None


@dataclass(frozen=True)
class SlurmCluster:
    kind: str
    jobs: int = 10
    cpus: int = 1
    time: str = "60"
    memory: str | None = None
    partition: str | None = None
    account: str | None = None
    qos: str | None = None
    max_running: int | None = None
    setup: list[str] = field(default_factory=list)
    sbatch: dict[str, Any] = field(default_factory=dict)
    wait: bool = False


Cluster = LocalCluster | RayCluster | SlurmCluster
_CLUSTERS: dict[str, type[Cluster]] = {"local": LocalCluster, "ray": RayCluster, "slurm": SlurmCluster}


@dataclass(frozen=True)
class _TopLevel:
    solver: dict[str, Any]
    instances: dict[str, Any]
    cluster: dict[str, Any]
    sweep: dict[str, Any]
    seeds: Any
    output: str
    rounding: str
    dry_run: bool
    objectives: Any = None
    name: str | None = None
    workers: int | None = None
    timeout: float | None = None
    memory: str | None = None
    tune: dict[str, Any] | None = None


@dataclass(frozen=True)
class RunConfig:
    """See conf/config.yaml. `resolved` is the whole tree, as it is stored with the experiment.

    `solver` gives the solver's config with a setting's values; `typed` lists those that the command line fixed.
    """

    solver: Callable[[Mapping[str, Any]], dict[str, Any]]
    solver_name: str
    inner_name: str | None
    typed: frozenset[str]
    instances: InstancesConfig
    cluster: Cluster
    sweep: SweepConfig
    seeds: Sequence[int]
    output: Path
    rounding: str
    objectives: Objectives | None
    dry_run: bool
    name: str | None
    workers: int | None
    timeout: float | None
    memory: int | None
    tune: dict[str, Any] | None
    config_dirs: list[Path]
    resolved: dict[str, Any]
    overrides: list[str]

    @property
    def experiment_key(self) -> str:
        """Configs that differ only in solver, instances or seeds have the same."""
        return repr([self.cluster, self.sweep, self.output, self.rounding, self.objectives, self.name])


def checked_config(
    template: Template, choices: Mapping[str, str], overrides: Overrides, config_dirs: list[Path]
) -> RunConfig:
    tree = template.tree
    top = checked_section(_TopLevel, tree, "")
    if TARGET not in top.solver:
        raise InputError(f"the solver's config has no {TARGET}, the import path of its class")
    if misplaced := [key for key in top.sweep if key in tree]:
        raise InputError(f"a sweep file that sets '{misplaced[0]}' needs `# @package _global_` as its first line")
    if misplaced := [key for key in top.tune or {} if key in tree]:
        raise InputError(f"a tune file that sets '{misplaced[0]}' needs `# @package _global_` as its first line")
    if top.cluster.get("kind") not in _CLUSTERS:
        raise unknown("cluster.kind", top.cluster.get("kind"), _CLUSTERS)
    if top.name is not None and top.name.strip() in ("", "latest"):
        raise InputError(f"name cannot be '{top.name}'")
    require_short_formulas(top.tune or {})
    sweep = checked_section(SweepConfig, top.sweep, "sweep.")
    sweep.values.update(overrides.swept)
    swept = top.sweep | ({"values": sweep.values} if sweep.values else {})
    # In a sweep, each setting resolves the solver's references for itself.
    tree = tree | ({"sweep": swept} if swept else {"solver": template.solver({})})
    return RunConfig(
        solver=template.solver,
        solver_name=choices.get("solver") or str(top.solver[TARGET]).rpartition(".")[2],
        inner_name=choices.get("solver@solver.inner"),
        typed=frozenset(key.removeprefix("solver.") for key in overrides.typed if key.startswith("solver.")),
        instances=checked_section(InstancesConfig, top.instances, "instances."),
        cluster=checked_section(_CLUSTERS[top.cluster["kind"]], top.cluster, "cluster."),
        sweep=sweep,
        seeds=_seeds(top.seeds),
        output=Path(os.path.abspath(os.path.expanduser(top.output))),
        rounding=top.rounding,
        objectives=None if top.objectives is None else parse_objectives(top.objectives),
        dry_run=top.dry_run,
        name=top.name or choices.get("sweep"),
        workers=top.workers,
        timeout=top.timeout,
        memory=None if top.memory is None else _bytes_in(top.memory),
        tune=top.tune,
        config_dirs=config_dirs,
        # Where a folder lay is no part of what it holds.
        resolved={key: value for key, value in tree.items() if key != "output"},
        overrides=overrides.words,
    )


def _seeds(seeds: Any) -> Sequence[int]:
    if not isinstance(seeds, list):
        if not 1 <= (count := _value("seeds", seeds, int)) < 2**32:
            raise InputError(f"seeds must be a count from 1 to 2^32 - 1, or a list such as [0,7], not {seeds}")
        return range(1, count + 1)
    listed = _value("seeds", seeds, list[int])
    if not listed or not all(0 <= seed < 2**32 for seed in listed):
        raise InputError(f"seeds must list whole numbers from 0 to 2^32 - 1, not {seeds}")
    return list(dict.fromkeys(listed))


def _bytes_in(memory: str) -> int:
    """In Slurm's units, where a G is 1024 M."""
    if not (match := re.fullmatch(r"(\d{1,15}(?:\.\d*)?) ?([KMGT])(?:I?B)?", memory.upper())):
        raise InputError(f"memory must be an amount with its unit, such as 2G or 500M, not {memory}")
    if (amount := int(float(match[1]) * 1024 ** " KMGT".index(match[2]))) < _LEAST_MEMORY:
        raise InputError(f"memory={memory} is less than a worker holds before it starts a trial. Give at least 100M.")
    return amount


def checked_section(kind: type[Section], given: Mapping[str, Any], prefix: str) -> Section:
    hints = get_type_hints(kind)
    for key in given:
        if key not in hints:
            raise unknown("key", f"{prefix}{key}", [prefix + entry.name for entry in fields(kind)])  # type: ignore[arg-type]
    try:
        return kind(**{key: _value(prefix + key, value, hints[key]) for key, value in given.items()})
    except TypeError as error:
        raise InputError(f"the config lacks a key: {str(error).partition(': ')[2]}") from error


def _value(key: str, value: Any, hint: Any) -> Any:
    if isinstance(hint, UnionType):
        return None if value is None else _value(key, value, next(arm for arm in get_args(hint) if arm is not NoneType))
    if get_origin(hint) is list:
        return [_value(key, item, get_args(hint)[0]) for item in (value if isinstance(value, list) else [value])]
    if hint is Any:
        return value
    kind, name = get_origin(hint) or hint, key.rpartition(".")[2]
    if name in _COMMA_LISTS and isinstance(value, list):
        value = ",".join(map(str, value))
    if type(value) in (int, float) and (kind in (float, str) or (kind is int and float(value).is_integer())):
        value = kind(value)
    if type(value) is not kind or value == "":
        raise InputError(f"{key} must be {_KINDS[kind]}, not {value!r}")
    if name in _POSITIVE and not 0 < value < 10**9:
        raise InputError(f"{key} must be above 0 and below 10^9, not {value}")
    if name in _CHOICES and value not in _CHOICES[name]:
        raise unknown(key, value, _CHOICES[name])
    return value
