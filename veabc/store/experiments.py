"""Saves and finds experiments. Each launch of an experiment has a file with its config and its list of trials."""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pyarrow as pa

from veabc.errors import unknown_name_error
from veabc.store.file_access import StoreError, read_tables, write_table
from veabc.store.imported import UNCHECKED
from veabc.store.schema import OBJECTIVE_AND_CONSTRAINT_COLUMNS
from veabc.store.source import Source
from veabc.trees import flattened

_DESCRIPTION_KEY = b"veabc_experiment"
# The control and the defaults have a key of their own, which earlier releases ignore.
_SWEEP_KEY = b"veabc_sweep"
_SOURCE_KEY = b"veabc_source"
LATEST = "latest"
# In a setting's coordinates, the axis of a parameter's factor is that parameter's name with this suffix.
FACTOR_SUFFIX = " factor"
# These axes hold the name of a solver, a case or a whole setting. Every other axis belongs to a parameter.
NAMING_AXES = ("solver", "inner", "case", "setting")
_LONGEST_LABEL_SUFFIX = 40


@dataclass(frozen=True)
class Experiment:
    """One launch of an experiment.

    Attributes:
        name: The name that the user gave it. Several launches may share a name.
        config: Its resolved configuration.
        settings: For each setting's label, its values of the swept parameters.
        trials: A row for each planned trial, in the schema of `experiments`.
        launched: The time of the launch, in ISO format. It is set when the launch is saved.
        key: A digest that identifies the launch. It is set when the launch is saved.
        same_code: For code versions that an earlier release computed, the version of the same code at this launch.
        overrides: The overrides on its command line, or None if they were not recorded.
        control: The label of the setting that the sweep tests the others against, if it names one.
        defaults: The values that the parameters have when they are not swept, by solver, by number of customers (as
            text) and by dotted name. It is empty if nothing was swept, and for a launch of an earlier release.
        source: The user's files and commit, or None for an import or a launch of an earlier release.
        repeats: The full name of the launch that this one repeats, if `veabc rerun` made it.
    """

    name: str
    config: dict[str, Any]
    settings: dict[str, dict[str, Any]]
    trials: pa.Table
    launched: str = ""
    key: str = ""
    same_code: dict[str, str] = field(default_factory=dict)
    overrides: list[str] | None = None
    control: str | None = None
    defaults: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)
    source: Source | None = None
    repeats: str | None = None

    @property
    def full_name(self) -> str:
        """Return NAME@KEY, which tells apart launches that share a name."""
        return f"{self.name}@{self.key}" if self.key else self.name


def save_experiment(folder: Path, experiment: Experiment) -> str:
    """Save a launch and return its full name.

    Launching the same trials again replaces the file, and makes that launch the latest.
    """
    key = launch_key(experiment)
    description = {
        "name": experiment.name,
        "config": experiment.config,
        "settings": experiment.settings,
        "launched": experiment.launched or datetime.now(UTC).isoformat(timespec="microseconds"),
        "key": key,
        "same_code": experiment.same_code,
        "overrides": experiment.overrides,
    }
    sweep = {"control": experiment.control, "defaults": experiment.defaults}
    source = {"source": experiment.source and asdict(experiment.source), "repeats": experiment.repeats}
    sections = {_DESCRIPTION_KEY: description, _SWEEP_KEY: sweep, _SOURCE_KEY: source}
    metadata = {name: json.dumps(section) for name, section in sections.items()}
    table = experiment.trials.replace_schema_metadata(metadata)
    write_table(experiment_file(folder, key), table)
    return f"{experiment.name}@{key}"


def launch_key(experiment: Experiment) -> str:
    """Return the digest of a launch's name, settings and trials, under which it is saved."""
    # The trial ids already cover these columns. Leaving them out gives a launch the same key in every format.
    trials = experiment.trials.drop_columns(OBJECTIVE_AND_CONSTRAINT_COLUMNS)
    content = [experiment.name, experiment.settings, *trials.to_pydict().values()]
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:10]


def experiment_file(folder: Path, key: str) -> Path:
    """Return the path of the file of the launch with this key."""
    if not re.fullmatch(r"\w+", key):
        raise StoreError(f"{key!r} is not the key of a launch, so the file that states it has been altered")
    return folder / "experiments" / f"{key}.parquet"


def list_experiments(folder: Path) -> list[Experiment]:
    """Return every launch in the folder, oldest first."""
    # The file that only gives pandas the columns describes no launch.
    tables = [table for table in read_tables(folder, "experiments") if _DESCRIPTION_KEY in table.schema.metadata]
    return sorted(map(_as_experiment, tables), key=lambda experiment: experiment.launched)


def _as_experiment(table: pa.Table) -> Experiment:
    metadata = table.schema.metadata
    try:
        fields = json.loads(metadata[_DESCRIPTION_KEY])
        for section in (_SWEEP_KEY, _SOURCE_KEY):
            fields |= json.loads(metadata.get(section, "{}"))
        if fields.get("source"):
            fields["source"] = Source.from_json(fields["source"])
        return Experiment(trials=table, **fields)
    except (KeyError, TypeError, ValueError) as error:
        raise StoreError(f"a file in `experiments` has metadata that veabc did not write: {error!r}") from error


def same_code(folder: Path) -> dict[str, str]:
    """Return `Experiment.same_code` for all launches in the folder together."""
    return {old: new for experiment in list_experiments(folder) for old, new in experiment.same_code.items()}


def find_experiments(folder: Path, names: Sequence[str]) -> Experiment | None:
    """Return the latest launch of each name, combined into one experiment.

    A name may also be NAME@KEY or `latest`. The result is None if no name is given, or for `latest` in a folder without
    experiments.
    """
    launches = list_experiments(folder) if names else []
    found = {}
    for name in names:
        if matches := [launch for launch in launches if name in (LATEST, launch.name, launch.full_name)]:
            found[matches[-1].key] = matches[-1]
        elif name != LATEST:
            raise unknown_name_error("experiment", name, {launch.name for launch in launches})
    if len(found) > 1:
        return _side_by_side(list(found.values()))
    return next(iter(found.values()), None)


def differences(experiment: Experiment, others: Sequence[Experiment]) -> list[str]:
    """Return KEY=VALUE for each entry of the experiment's config in which any of the others differs from it."""
    other_configs = [_config_as_text(other.config) for other in others]
    return [
        f"{key}={value}"
        for key, value in _config_as_text(experiment.config).items()
        if any(config.get(key) != value for config in other_configs)
    ]


def _config_as_text(config: Mapping[str, Any]) -> dict[str, str]:
    return {
        key: json.dumps(value, ensure_ascii=False, separators=(",", ":")).replace('"', "")
        for key, value in flattened(config).items()
    }


def _launch_label(experiment: Experiment, namesakes: Sequence[Experiment]) -> str:
    """Return a label that tells a launch from others of its name: by solver parameters, or else by date or time."""

    def parameters(launch: Experiment) -> str:
        differing = [entry for entry in differences(launch, namesakes) if entry.startswith("solver.")]
        return " ".join(entry.removeprefix("solver.") for entry in differing)

    def date(launch: Experiment) -> str:
        return launch.launched[:10]

    def time_of_day(launch: Experiment) -> str:
        return launch.launched[11:19]

    if len(namesakes) == 1:
        return experiment.name
    for suffix_of in (parameters, date, time_of_day):
        suffixes = {suffix_of(launch) for launch in namesakes}
        if len(suffixes) == len(namesakes) and max(map(len, suffixes)) <= _LONGEST_LABEL_SUFFIX:
            return f"{experiment.name} {suffix_of(experiment)}".strip()
    return experiment.full_name


def _setting_label(experiment: Experiment, launch_label: str, setting: str) -> str:
    if len(experiment.settings) > 1:
        return f"{launch_label}: {setting}"
    return launch_label + UNCHECKED if setting.endswith(UNCHECKED) else launch_label


def _side_by_side(experiments: Sequence[Experiment]) -> Experiment:
    """Combine experiments into one, in which the label of each setting starts with that of its launch."""
    configs = {}
    settings: dict[str, dict[str, Any]] = {}
    trial_lists = []
    for experiment in experiments:
        name = _launch_label(experiment, [other for other in experiments if other.name == experiment.name])
        labels = {setting: _setting_label(experiment, name, setting) for setting in experiment.settings}
        configs[name] = experiment.config
        settings |= {label: {"setting": label} for label in labels.values()}
        trials = experiment.trials
        column = pa.array([labels[setting] for setting in trials["setting"].to_pylist()], pa.string())
        trial_lists.append(trials.set_column(trials.column_names.index("setting"), "setting", column))
    return Experiment(" and ".join(configs), configs, settings, pa.concat_tables(trial_lists))
