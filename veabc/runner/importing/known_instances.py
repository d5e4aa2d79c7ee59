"""Finds the instance to which a route file or a row of objective values refers."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from veabc.errors import InputError
from veabc.problem.benchmarks import catalogue
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.readers.reading import InstanceReader
from veabc.problem.result_readers.route_files import file_name_of
from veabc.store.frames import load_instance_uses
from veabc.store.instance_data import StoredInstances


class KnownInstances:
    """Looks instances up by name: among those given, then in the results folder, and then among the benchmarks.

    An instance has the rounding and the constraints of its latest run in the folder, so that an import can be compared
    with that run. A `rounding` other than `auto`, or any `constraints`, override those.
    """

    def __init__(self, given: Sequence[Instance], folder: Path, rounding: str, constraints: Mapping[str, Any]) -> None:
        self._rounding = rounding
        self._constraints = constraints
        self._stored = StoredInstances(folder)
        self._given = {_key(instance.name): instance for instance in given}
        # For each name and size, this has a trial of the latest experiment on that instance.
        self._latest: dict[str, dict[int, dict[str, Any]]] = {}
        for trial in load_instance_uses(folder):
            self._latest.setdefault(_key(trial["instance"]), {})[trial["customers"]] = trial
        self._benchmarks = {_key(name): name for name in catalogue.names()}
        # The longest name is tried first. No letter or digit may touch the name, or the size that may follow it.
        names = sorted({*self._given, *self._latest, *self._benchmarks}, key=len, reverse=True)
        any_name = "|".join(map(re.escape, names))
        self._pattern = re.compile(rf"(?<![^\W_])(?P<name>{any_name})(?![^\W_])(?:\.(?P<size>\d+)(?![^\W_]))?")
        # Instances are used as keys, so the same arguments must give the same object.
        self.instance = cache(self._instance)

    def name_in(self, text: str) -> tuple[str, int | None] | None:
        """Return the instance's name and any size in a text such as `r101.25-seed3`, or None if it names none."""
        if not (match := self._pattern.search(_key(text))):
            return None
        name = match["name"]
        # A number is a size only if the instance is known at that size. In R101.3.sol, the 3 numbers a run.
        if match["size"] and int(match["size"]) in self.sizes(name):
            return name, int(match["size"])
        return name, None

    def sizes(self, name: str) -> list[int]:
        """Return the numbers of customers at which an instance is known, smallest first."""
        sizes = set(self._latest.get(name, ()))
        if name in self._given:
            sizes.add(self._given[name].customers)
        elif name in self._benchmarks:
            sizes.update(catalogue.sizes_of(self._benchmarks[name]))
        return sorted(sizes)

    def latest_objectives(self, instances: Iterable[Instance]) -> str:
        """Return the objectives of the latest run on the first of these instances that has any, or else the default."""
        for instance in instances:
            latest = self._latest_trial(_key(instance.name), instance.customers)
            if latest and latest["objectives"]:
                return latest["objectives"]
        return ",".join(DEFAULT_OBJECTIVES)

    def _latest_trial(self, name: str, customers: int) -> dict[str, Any] | None:
        return self._latest.get(name, {}).get(customers)

    def _instance(self, name: str, customers: int, stated_rounding: str | None) -> Instance:
        """Return the instance with this name and size. `stated_rounding` is the one that the imported file states."""
        latest = self._latest_trial(name, customers)
        whole = self._given.get(name)
        if whole is None and latest:
            whole = self._stored.of_trial(latest)
        if whole is None and name in self._benchmarks:
            whole = catalogue.load(self._benchmarks[name])
        if whole is None or not 1 <= customers <= whole.customers:
            raise InputError(f"there are no data for {name} with {customers} customers; give its file with --instances")
        rounding = self._rounding
        if rounding == "auto":
            rounding = stated_rounding or (latest["rounding"] if latest else whole.rounding)
        instance = replace(whole.first(customers), rounding=rounding)
        # The instances that were given have been read with the constraints already.
        if self._constraints and name not in self._given:
            return InstanceReader(**self._constraints).read_for_checking(instance)
        return instance


def _key(name: str) -> str:
    return file_name_of(name).lower()
