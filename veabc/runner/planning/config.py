"""The schema of a run's config. Hydra accepts any key and any value, so they are all checked here."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, make_dataclass
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from veabc.errors import InputError, unknown_name_error
from veabc.problem.objectives.names import Objectives, parse_objectives
from veabc.problem.readers.options import OPTIONS, Scope, options_in
from veabc.runner.planning.interpolation import ConfigTemplate
from veabc.runner.planning.limits import require_short_formulas
from veabc.runner.planning.overrides import Overrides
from veabc.solvers.loading import TARGET

Section = TypeVar("Section")
_TYPE_NAMES = {int: "a whole number", float: "a number", str: "text", bool: "true or false", dict: "a mapping"}
# These three go by the last part of a key, in whichever section it is.
_POSITIVE_KEYS = ("customers", "capacity", "workers", "timeout", "jobs", "cpus", "max_running", "max_vehicles")
_COMMA_LIST_KEYS = ("partition", "qos")
_CHOICES = {"rounding": OPTIONS["rounding"].choices, "collection": ("solomon", "homberger200", "files")}
_BYTES_IN = {"K": 2**10, "M": 2**20, "G": 2**30, "T": 2**40}
_MIN_MEMORY_BYTES = 100 * 2**20

# A dataclass with a field for each reading option that is a key of `instances`.
_ReadingKeys: Any = make_dataclass(
    "_ReadingKeys",
    [
        (name, OPTIONS[name].plain_type | None, OPTIONS[name].default)
        for name in options_in(Scope.FILES, Scope.CONSTRAINT)
    ],
    frozen=True,
    kw_only=True,
)


@dataclass(frozen=True)
class InstancesConfig(_ReadingKeys):
    """The section `instances`: the keys that select instances, and the reading options. See conf/instances/."""

    collection: str = "solomon"
    names: list[str] = field(default_factory=lambda: ["*"])
    customers: list[int] | None = None
    path: list[str] | None = None
    best_known: str | None = None


@dataclass(frozen=True)
class SweepConfig:
    """The section `sweep`, whose grid combines `values`, `factors`, `cases` and `solvers`.

    `only_for` holds parameters that apply to one solver, under that solver's name. `against` names the setting that
    the others are tested against.
    """

    values: dict[str, Any] = field(default_factory=dict)
    factors: dict[str, Any] = field(default_factory=dict)
    cases: dict[str, Any] = field(default_factory=dict)
    solvers: list[str] = field(default_factory=list)
    only_for: dict[str, Any] = field(default_factory=dict)
    against: str | None = None


@dataclass(frozen=True)
class LocalCluster:
    """The section `cluster` for a run on this machine."""

    kind: str


@dataclass(frozen=True)
class RayCluster:
    """The section `cluster` for a run on a Ray cluster that is already running."""

    kind: str
    address: str | None = None


@dataclass(frozen=True)
class SlurmCluster:
    """The section `cluster` for a run as Slurm jobs. conf/cluster/slurm.yaml explains the keys."""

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
    report: bool = False


Cluster = LocalCluster | RayCluster | SlurmCluster
_CLUSTERS: dict[str, type[Cluster]] = {"local": LocalCluster, "ray": RayCluster, "slurm": SlurmCluster}


@dataclass(frozen=True)
class _TopLevel:
    """The keys at the top of the config, before the sections are checked."""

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
    store_source: bool = True


@dataclass(frozen=True)
class RunConfig:
    """The checked config of a run. conf/config.yaml explains the attributes that are not listed here.

    Attributes:
        solver: A function that takes a setting's parameter values, and returns the solver's config with them.
        solver_name: The name of the solver's config file, or else of its class.
        inner_name: The name of the config file chosen for the solver's inner solver, if any.
        typed: The solver's parameters that were set on the command line.
        memory: The memory limit of a trial, in bytes.
        config_dirs: The user's folders of configs and code.
        config_files: The user's YAML files that the config was composed from.
        resolved: The whole config, as it is stored with the experiment.
        overrides: The overrides, as they were given.
        solver_in_files: The solver's section without the command line's values, if a sweep needs it for its defaults.
        lifted_limits: The solver's limits that are only defaults, and that a budget of evaluations therefore lifts.
        warnings: A sentence for each thing that was asked for and that this config's solver will not do.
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
    store_source: bool
    config_files: tuple[Path, ...] = ()
    solver_in_files: dict[str, Any] | None = None
    lifted_limits: frozenset[str] = frozenset()
    warnings: tuple[str, ...] = ()

    @property
    def experiment_key(self) -> str:
        """A text that is equal for configs of one experiment, which may differ in solver, instances and seeds."""
        return repr([self.cluster, self.sweep, self.output, self.rounding, self.objectives, self.name])


def checked_config(
    template: ConfigTemplate, choices: Mapping[str, str], overrides: Overrides, config_dirs: list[Path]
) -> RunConfig:
    """Check a composed config, and return it as a RunConfig. `choices` has the file chosen in each config group."""
    tree = template.tree
    top = checked_section(_TopLevel, tree, "")
    if TARGET not in top.solver:
        raise InputError(f"the solver's config has no {TARGET}, the import path of its class")
    if misplaced := [key for key in top.sweep if key in tree]:
        raise InputError(f"a sweep file that sets '{misplaced[0]}' needs `# @package _global_` as its first line")
    if misplaced := [key for key in top.tune or {} if key in tree]:
        raise InputError(f"a tune file that sets '{misplaced[0]}' needs `# @package _global_` as its first line")
    if top.cluster.get("kind") not in _CLUSTERS:
        raise unknown_name_error("cluster.kind", top.cluster.get("kind"), _CLUSTERS)
    if top.name is not None and top.name.strip() in ("", "latest"):
        raise InputError(f"name cannot be '{top.name}'")
    require_short_formulas(top.tune or {})
    sweep = checked_section(SweepConfig, top.sweep, "sweep.")
    sweep.values.update(overrides.swept)
    if top.sweep or sweep.values:
        # In a sweep, each setting resolves the references in the solver's config for itself, so they stay as written.
        swept_values = {"values": sweep.values} if sweep.values else {}
        tree = tree | {"sweep": top.sweep | swept_values}
    else:
        tree = tree | {"solver": template.solver({})}
    return RunConfig(
        solver=template.solver,
        solver_name=choices.get("solver") or str(top.solver[TARGET]).rpartition(".")[2],
        inner_name=choices.get("solver@solver.inner"),
        typed=frozenset(key.removeprefix("solver.") for key in overrides.typed if key.startswith("solver.")),
        instances=checked_section(InstancesConfig, top.instances, "instances."),
        cluster=checked_section(_CLUSTERS[top.cluster["kind"]], top.cluster, "cluster."),
        sweep=sweep,
        seeds=_checked_seeds(top.seeds),
        output=Path(os.path.abspath(os.path.expanduser(top.output))),
        rounding=top.rounding,
        objectives=None if top.objectives is None else parse_objectives(top.objectives),
        dry_run=top.dry_run,
        name=top.name or choices.get("sweep"),
        workers=top.workers,
        timeout=top.timeout,
        memory=None if top.memory is None else _memory_in_bytes(top.memory),
        tune=top.tune,
        config_dirs=config_dirs,
        # A results folder may be moved, so its path is not stored in it.
        resolved={key: value for key, value in tree.items() if key != "output"},
        overrides=overrides.words,
        store_source=top.store_source,
    )


def _checked_seeds(seeds: Any) -> Sequence[int]:
    """Return the seeds 1 to N for a count N, or those of a list without repeats."""
    if not isinstance(seeds, list):
        count = _checked_value("seeds", seeds, int)
        if not 1 <= count < 2**32:
            raise InputError(f"seeds must be a count from 1 to 2^32 - 1, or a list such as [0,7], not {seeds}")
        return range(1, count + 1)
    listed = _checked_value("seeds", seeds, list[int])
    if not listed or not all(0 <= seed < 2**32 for seed in listed):
        raise InputError(f"seeds must list whole numbers from 0 to 2^32 - 1, not {seeds}")
    return list(dict.fromkeys(listed))


def _memory_in_bytes(memory: str) -> int:
    """Return the bytes in an amount such as 2G. The units are Slurm's, in which 1G is 1024M."""
    match = re.fullmatch(r"(\d{1,15}(?:\.\d*)?) ?([KMGT])(?:I?B)?", memory.upper())
    if not match:
        raise InputError(f"memory must be an amount with its unit, such as 2G or 500M, not {memory}")
    amount = int(float(match[1]) * _BYTES_IN[match[2]])
    if amount < _MIN_MEMORY_BYTES:
        raise InputError(f"memory={memory} is less than a worker holds before it starts a trial. Give at least 100M.")
    return amount


def checked_section(schema: type[Section], given: Mapping[str, Any], prefix: str) -> Section:
    """Return a section of the config as the dataclass `schema`, after checking its keys and the types of its values.

    `prefix`, such as "cluster.", is put before each key in messages.
    """
    hints = get_type_hints(schema)
    for key in given:
        if key not in hints:
            raise unknown_name_error("key", f"{prefix}{key}", [prefix + valid for valid in hints])
    try:
        return schema(**{key: _checked_value(prefix + key, value, hints[key]) for key, value in given.items()})
    except TypeError as error:
        raise InputError(f"the config lacks a key: {str(error).partition(': ')[2]}") from error


def _checked_value(key: str, value: Any, hint: Any) -> Any:
    """Return a value as the type `hint`, or raise InputError. Numbers are converted, and one value may be a list."""
    if isinstance(hint, UnionType):
        if value is None:
            return None
        return _checked_value(key, value, next(member for member in get_args(hint) if member is not NoneType))
    if get_origin(hint) is list:
        items = value if isinstance(value, list) else [value]
        return [_checked_value(key, item, get_args(hint)[0]) for item in items]
    if hint is Any:
        return value
    wanted = get_origin(hint) or hint
    name = key.rpartition(".")[2]
    if name in _COMMA_LIST_KEYS and isinstance(value, list):
        value = ",".join(map(str, value))
    # `type` is compared because a bool is an instance of int.
    if type(value) in (int, float) and (wanted in (float, str) or (wanted is int and float(value).is_integer())):
        value = wanted(value)
    if type(value) is not wanted or value == "":
        raise InputError(f"{key} must be {_TYPE_NAMES[wanted]}, not {value!r}")
    if name in _POSITIVE_KEYS and not 0 < value < 10**9:
        raise InputError(f"{key} must be above 0 and below 10^9, not {value}")
    if name in _CHOICES and value not in _CHOICES[name]:
        raise unknown_name_error(key, value, _CHOICES[name])
    return value
