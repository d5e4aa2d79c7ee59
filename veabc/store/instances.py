"""The data of users' own instances, kept with their results so that routes can be drawn and checked later."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from veabc.problem.benchmarks import catalogue
from veabc.problem.instance import Instance, with_rules_of
from veabc.store.files import read_tables, write_table
from veabc.store.schema import SCHEMAS

_ARRAYS = ("demand", "ready", "due", "service", "coordinates", "distance", "travel_time")
_OTHERS = ("capacity", "fleet", "ids", "degrees", "pace", "place_names")


def save_instances(folder: Path, instances: Iterable[Instance]) -> None:
    """The benchmarks that come with the package are left out."""
    known = {digest for table in read_tables(folder, "instances") for digest in table["instance_digest"].to_pylist()}
    new = {
        instance.digest: instance
        for instance in instances
        if instance.digest not in known and not catalogue.is_bundled(catalogue.benchmark_of(instance))
    }
    if new:
        name = hashlib.sha256(" ".join(new).encode()).hexdigest()[:16]
        table = pa.Table.from_pylist([_as_row(instance) for instance in new.values()], SCHEMAS["instances"])
        write_table(folder / "instances" / f"{name}.parquet", table)


class StoredInstances:
    def __init__(self, folder: Path) -> None:
        self._rows = {
            digest: table.slice(index, 1)
            for table in read_tables(folder, "instances")
            for index, digest in enumerate(table["instance_digest"].to_pylist())
        }

    def of_trial(self, trial: Mapping[str, Any]) -> Instance | None:
        """None if the folder lacks the data, as when only its trials were copied."""
        rules = trial["rules"] if isinstance(trial.get("rules"), str) else ""
        if catalogue.is_bundled(trial["benchmark"]):
            benchmark = catalogue.load(trial["benchmark"], int(trial["customers"]))
            return with_rules_of(replace(benchmark, name=trial["instance"], rounding=trial["rounding"]), rules)
        if (row := self._rows.get(trial["instance_digest"])) is None:
            return None
        fields: dict[str, Any] = {name: row[name][0].as_py() for name in _OTHERS}
        fields |= {name: fields[name] and tuple(fields[name]) for name in ("ids", "place_names")}
        fields["degrees"] = bool(fields["degrees"])
        for name in _ARRAYS:
            if row[name][0].is_valid:
                values = np.asarray(row[name][0].values).reshape(trial["customers"] + 1, -1)
                fields[name] = values if name in ("coordinates", "distance", "travel_time") else values.ravel()
        return with_rules_of(Instance(name=trial["instance"], rounding=trial["rounding"], **fields), rules)


def _as_row(instance: Instance) -> dict[str, Any]:
    arrays = {name: values.ravel() for name in _ARRAYS if (values := getattr(instance, name)) is not None}
    return arrays | {name: getattr(instance, name) for name in _OTHERS} | {"instance_digest": instance.digest}
