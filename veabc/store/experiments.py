"""Experiments: what each launch asked for, by name."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa

from veabc.errors import unknown
from veabc.store.files import list_files, read_table, write_table
from veabc.store.imported import UNCHECKED
from veabc.store.schema import TERM_COLUMNS
from veabc.trees import flattened

_DESCRIPTION_KEY = b"veabc_experiment"
LATEST = "latest"
_LONGEST_DIFFERENCE = 40


@dataclass(frozen=True)
class Experiment:
    """`settings` maps each setting's label to its place on the sweep's axes; `trials` has a row for each trial.

    `same_code` maps code versions of an earlier release to those that the very same code had at this launch.
    `overrides` are the words of its command line; the first release did not keep them.
    """

    name: str
    config: dict[str, Any]
    settings: dict[str, dict[str, Any]]
    trials: pa.Table
    launched: str = ""
    key: str = ""
    same_code: dict[str, str] = field(default_factory=dict)
    overrides: list[str] | None = None

    @property
    def full_name(self) -> str:
        """Tells apart launches that share a name."""
        return f"{self.name}@{self.key}" if self.key else self.name


def save_experiment(folder: Path, experiment: Experiment) -> str:
    """Returns its full name. Launching the same trials again replaces the file, and makes it the latest."""
    # The trials' ids cover their terms. Without those, an earlier release's launch keeps its key.
    content = [experiment.name, experiment.settings, *experiment.trials.drop_columns(TERM_COLUMNS).to_pydict().values()]
    key = hashlib.sha256(json.dumps(content).encode()).hexdigest()[:10]
    description = {
        "name": experiment.name,
        "config": experiment.config,
        "settings": experiment.settings,
        "launched": experiment.launched or datetime.now(UTC).isoformat(timespec="microseconds"),
        "key": key,
        "same_code": experiment.same_code,
        "overrides": experiment.overrides,
    }
    table = experiment.trials.replace_schema_metadata({_DESCRIPTION_KEY: json.dumps(description)})
    write_table(experiment_file(folder, key), table)
    return f"{experiment.name}@{key}"


def experiment_file(folder: Path, key: str) -> Path:
    return folder / "experiments" / f"{key}.parquet"


def list_experiments(folder: Path) -> list[Experiment]:
    """Oldest first."""
    tables = [table for path in list_files(folder, "experiments") if (table := read_table(path)) is not None]
    experiments = [Experiment(trials=table, **json.loads(table.schema.metadata[_DESCRIPTION_KEY])) for table in tables]
    return sorted(experiments, key=lambda experiment: experiment.launched)


def same_code(folder: Path) -> dict[str, str]:
    return {old: new for experiment in list_experiments(folder) for old, new in experiment.same_code.items()}


def find_experiments(folder: Path, names: Sequence[str]) -> Experiment | None:
    """The latest of each name, as one experiment. None for no name, or for `latest` in a folder that lists none."""
    listed = list_experiments(folder) if names else []
    found = {}
    for name in names:
        if matches := [known for known in listed if name in (LATEST, known.name, known.full_name)]:
            found[matches[-1].key] = matches[-1]
        elif name != LATEST:
            raise unknown("experiment", name, {known.name for known in listed})
    return _side_by_side(list(found.values())) if len(found) > 1 else next(iter(found.values()), None)


def differences(experiment: Experiment, others: Sequence[Experiment]) -> list[str]:
    """Its config's values, as KEY=VALUE, wherever one of the others has another."""
    own, theirs = _flat(experiment.config), [_flat(other.config) for other in others]
    return [f"{key}={value}" for key, value in own.items() if any(other.get(key) != value for other in theirs)]


def _flat(config: Mapping[str, Any]) -> dict[str, str]:
    written = partial(json.dumps, ensure_ascii=False, separators=(",", ":"))
    return {key: written(value).replace('"', "") for key, value in flattened(config).items()}


def _label(experiment: Experiment, namesakes: Sequence[Experiment]) -> str:
    """Launches of one name are told apart by their solver's parameters, or else by when they were launched."""

    def parameters(launch: Experiment) -> str:
        differing = [entry for entry in differences(launch, namesakes) if entry.startswith("solver.")]
        return " ".join(entry.removeprefix("solver.") for entry in differing)

    if len(namesakes) == 1:
        return experiment.name
    for mark in (parameters, lambda launch: launch.launched[:10], lambda launch: launch.launched[11:19]):
        marks = {mark(launch) for launch in namesakes}
        if len(marks) == len(namesakes) and max(map(len, marks)) <= _LONGEST_DIFFERENCE:
            return f"{experiment.name} {mark(experiment)}".strip()
    return experiment.full_name


def _side_by_side(experiments: Sequence[Experiment]) -> Experiment:
    configs, lists = {}, []
    settings: dict[str, dict[str, Any]] = {}
    for experiment in experiments:
        name = _label(experiment, [other for other in experiments if other.name == experiment.name])
        labels = {
            own: f"{name}: {own}" if len(experiment.settings) > 1 else name + UNCHECKED * own.endswith(UNCHECKED)
            for own in experiment.settings
        }
        configs[name] = experiment.config
        settings |= {label: {"setting": label} for label in labels.values()}
        column = pa.array([labels[own] for own in experiment.trials["setting"].to_pylist()], pa.string())
        lists.append(experiment.trials.set_column(experiment.trials.column_names.index("setting"), "setting", column))
    return Experiment(" and ".join(configs), configs, settings, pa.concat_tables(lists))
