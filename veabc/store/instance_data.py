"""Stores the data of users' instances with their results, so that routes can be drawn and checked later."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from veabc.problem.benchmarks import catalogue
from veabc.problem.clock import Clock
from veabc.problem.instance import Instance, with_constraints
from veabc.store.file_access import read_tables, write_table
from veabc.store.old_formats import constraints_of, with_instance_defaults
from veabc.store.schema import SCHEMAS

# Arrays are stored as flat lists. A vector has a number for each node, and a matrix has a row for each.
_VECTORS = ("demand", "ready", "due", "service")
_MATRICES = ("coordinates", "distance", "travel_time")
_SCALARS = ("capacity", "fleet", "degrees", "pace", "epoch", "tick")
_LABEL_LISTS = ("ids", "place_names")


def save_instances(folder: Path, instances: Iterable[Instance]) -> None:
    """Save the instances that the folder lacks, except for the bundled benchmarks.

    An instance whose data are stored already is saved again if its name, labels or clock have changed.
    """
    stored = StoredInstances(folder)
    new = {
        (instance.digest, instance.name): instance
        for instance in instances
        if not _is_bundled(instance) and not stored.holds(instance)
    }
    if new:
        rows = [_as_row(instance) | {"saved": datetime.now(UTC)} for instance in new.values()]
        name = hashlib.sha256(repr([*new, rows[0]["saved"]]).encode()).hexdigest()[:16]
        write_table(folder / "instances" / f"{name}.parquet", pa.Table.from_pylist(rows, SCHEMAS["instances"]))


def _is_bundled(instance: Instance) -> bool:
    """A benchmark is recognised whatever its fleet, but with another fleet it cannot be taken from the bundled file."""
    name = catalogue.benchmark_of(instance)
    return name is not None and catalogue.is_bundled(name) and catalogue.load(name).fleet == instance.fleet


class StoredInstances:
    """The instances that a results folder holds.

    The same data may have been saved under several names, or with other ids or addresses. The latest is used.
    """

    def __init__(self, folder: Path) -> None:
        tables = map(with_instance_defaults, read_tables(folder, "instances"))
        rows = [table.slice(index, 1) for table in tables for index in range(len(table))]
        rows.sort(key=lambda row: row["saved"][0].value)
        # The key is the digest and the name. The name None finds the latest row with that digest.
        self._rows = {
            (row["instance_digest"][0].as_py(), name): row for row in rows for name in (None, row["name"][0].as_py())
        }

    def holds(self, instance: Instance) -> bool:
        """Return whether the instance is stored with the same data, name, labels and clock."""
        row = self._rows.get((instance.digest, instance.name))
        labels = _labels_and_clock(instance)
        return row is not None and row.select(list(labels)).to_pylist() == [labels]

    def of_trial(self, trial: Mapping[str, Any]) -> Instance | None:
        """Return the instance of a trial's row, with that trial's name, rounding and constraints.

        The result is None if the folder lacks the data, as when only its trials were copied.
        """
        name, rounding = trial["instance"], trial["rounding"]
        digest = trial["instance_digest"]
        row = self._rows.get((digest, name), self._rows.get((digest, None)))
        if row is not None:
            instance = Instance(name=name, rounding=rounding, **_instance_fields(row, nodes=trial["customers"] + 1))
        elif catalogue.is_bundled(trial["benchmark"]):
            benchmark = catalogue.load(trial["benchmark"], int(trial["customers"]))
            instance = replace(benchmark, name=name, rounding=rounding)
        else:
            return None
        return with_constraints(instance, constraints_of(trial))


def _instance_fields(row: pa.Table, nodes: int) -> dict[str, Any]:
    """Return the arguments of `Instance` that a table of one row holds."""
    fields: dict[str, Any] = {name: row[name][0].as_py() for name in _SCALARS}
    for name in _LABEL_LISTS:
        labels = row[name][0].as_py()
        fields[name] = labels and tuple(labels)
    details = row["details"][0].as_py() or ()
    fields["details"] = tuple((column["heading"], tuple(column["cells"])) for column in details)
    if clock := json.loads(row["clock"][0].as_py() or "null"):
        if clock["day"]:
            clock["day"] = datetime.fromisoformat(clock["day"])
        fields["clock"] = Clock(**clock)
    for name in (*_VECTORS, *_MATRICES):
        if row[name][0].is_valid:
            values = np.asarray(row[name][0].values).reshape(nodes, -1)
            fields[name] = values if name in _MATRICES else values.ravel()
    return fields


def _as_row(instance: Instance) -> dict[str, Any]:
    row = {name: getattr(instance, name) for name in ("name", *_SCALARS)}
    for name in (*_VECTORS, *_MATRICES):
        if (values := getattr(instance, name)) is not None:
            row[name] = values.ravel()
    return row | _labels_and_clock(instance) | {"instance_digest": instance.digest}


def _labels_and_clock(instance: Instance) -> dict[str, Any]:
    """Return the columns that the instance's digest does not cover, in the types that Parquet gives back."""
    return {
        **{name: getattr(instance, name) and list(getattr(instance, name)) for name in _LABEL_LISTS},
        "clock": instance.clock and json.dumps(asdict(instance.clock), default=datetime.isoformat),
        "epoch": instance.epoch,
        "tick": instance.tick,
        "details": [{"heading": heading, "cells": list(cells)} for heading, cells in instance.details],
    }
