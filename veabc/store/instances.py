"""The data of users' own instances, kept with their results so that routes can be drawn and checked later."""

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
from veabc.store.files import read_tables, write_table
from veabc.store.schema import SCHEMAS

_ARRAYS = ("demand", "ready", "due", "service", "coordinates", "distance", "travel_time")
_OTHERS = ("capacity", "fleet", "ids", "degrees", "pace", "place_names", "epoch", "tick")


def save_instances(folder: Path, instances: Iterable[Instance]) -> None:
    """The benchmarks that come with the package are left out. Data that are now put otherwise are saved anew."""
    stored = StoredInstances(folder)
    new = {
        (instance.digest, instance.name): instance
        for instance in instances
        if not catalogue.is_bundled(catalogue.benchmark_of(instance)) and not stored.holds(instance)
    }
    if new:
        rows = [_as_row(instance) | {"saved": datetime.now(UTC)} for instance in new.values()]
        name = hashlib.sha256(repr([*new, rows[0]["saved"]]).encode()).hexdigest()[:16]
        write_table(folder / "instances" / f"{name}.parquet", pa.Table.from_pylist(rows, SCHEMAS["instances"]))


class StoredInstances:
    """Equal data may have been saved under several names, and with other ids or addresses. The latest counts."""

    def __init__(self, folder: Path) -> None:
        rows = [table.slice(index, 1) for table in read_tables(folder, "instances") for index in range(len(table))]
        rows.sort(key=lambda row: row["saved"][0].value or 0)
        self._rows = {
            (row["instance_digest"][0].as_py(), name): row for row in rows for name in (None, row["name"][0].as_py())
        }

    def holds(self, instance: Instance) -> bool:
        row, wording = self._rows.get((instance.digest, instance.name)), _wording(instance)
        return row is not None and row.select(list(wording)).to_pylist() == [wording]

    def of_trial(self, trial: Mapping[str, Any]) -> Instance | None:
        """None if the folder lacks the data, as when only its trials were copied."""
        rules = trial["rules"] if isinstance(trial.get("rules"), str) else ""
        if catalogue.is_bundled(trial["benchmark"]):
            benchmark = catalogue.load(trial["benchmark"], int(trial["customers"]))
            return with_constraints(replace(benchmark, name=trial["instance"], rounding=trial["rounding"]), rules)
        digest = trial["instance_digest"]
        if (row := self._rows.get((digest, trial["instance"]), self._rows.get((digest, None)))) is None:
            return None
        fields: dict[str, Any] = {name: row[name][0].as_py() for name in _OTHERS}
        fields |= {name: fields[name] and tuple(fields[name]) for name in ("ids", "place_names")}
        fields |= {"degrees": bool(fields["degrees"]), "epoch": fields["epoch"] or 0.0, "tick": fields["tick"] or 1.0}
        fields["details"] = tuple((own["heading"], tuple(own["cells"])) for own in row["details"][0].as_py() or ())
        if clock := json.loads(row["clock"][0].as_py() or "null"):
            fields["clock"] = Clock(**clock | {"day": clock["day"] and datetime.fromisoformat(clock["day"])})
        for name in _ARRAYS:
            if row[name][0].is_valid:
                values = np.asarray(row[name][0].values).reshape(trial["customers"] + 1, -1)
                fields[name] = values if name in ("coordinates", "distance", "travel_time") else values.ravel()
        return with_constraints(Instance(name=trial["instance"], rounding=trial["rounding"], **fields), rules)


def _as_row(instance: Instance) -> dict[str, Any]:
    arrays = {name: values.ravel() for name in _ARRAYS if (values := getattr(instance, name)) is not None}
    others = {name: getattr(instance, name) for name in ("capacity", "fleet", "degrees", "pace", "name")}
    return arrays | others | _wording(instance) | {"instance_digest": instance.digest}


def _wording(instance: Instance) -> dict[str, Any]:
    """What the digest does not cover, as Parquet gives it back."""
    return {
        **{name: getattr(instance, name) and list(getattr(instance, name)) for name in ("ids", "place_names")},
        "clock": instance.clock and json.dumps(asdict(instance.clock), default=datetime.isoformat),
        "epoch": instance.epoch,
        "tick": instance.tick,
        "details": [{"heading": heading, "cells": list(cells)} for heading, cells in instance.details],
    }
