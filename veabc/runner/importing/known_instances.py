"""Finds the instance to which a file or a row of objective values refers."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from veabc.errors import InputError
from veabc.problem.benchmarks import catalogue
from veabc.problem.instance import Instance, constraints_text
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.objectives.names import user_objectives_among
from veabc.problem.readers.reading import InstanceReader
from veabc.problem.result_readers.route_files import file_name_of
from veabc.store.frames import load_instance_uses
from veabc.store.import_guard import require_outside_results
from veabc.store.imported import IMPORTED_ROUTES, IMPORTED_VALUES
from veabc.store.instance_data import StoredInstances
from veabc.store.trials import unique_trials


class NameInText(NamedTuple):
    """An instance's name in lower case, the size that follows it after a point, and the text on either side."""

    name: str
    size: int | None
    before: str
    after: str


class KnownInstances:
    """Looks instances up by name: among those given, then in the results folder, and then among the benchmarks.

    An instance has the rounding and the constraints of its latest run in the folder, so that an import can be compared
    with that run. A `rounding` other than `auto`, or any `constraints`, override those. Where it has only been imported
    before, it has that import's rounding, and none of its constraints.

    Attributes:
        inherited: What the instances returned so far have taken from the folder, such as "max_vehicles=25".
    """

    def __init__(self, given: Sequence[Instance], folder: Path, rounding: str, constraints: Mapping[str, Any]) -> None:
        self._rounding = rounding
        self._constraints = constraints
        self._stored = StoredInstances(folder)
        self._given = {_key(instance.name): instance for instance in given}
        self.inherited: set[str] = set()
        # For each name and size, this has a trial of the latest run on that instance, or else of its latest import.
        self._latest: dict[str, dict[int, dict[str, Any]]] = {}
        imported = _imported_trial_ids(folder)
        for trial in sorted(load_instance_uses(folder), key=lambda trial: trial["trial_id"] not in imported):
            without_rules = {"rules": ""} if trial["trial_id"] in imported else {}
            self._latest.setdefault(_key(trial["instance"]), {})[trial["customers"]] = trial | without_rules
        self._benchmarks = {_key(name): name for name in catalogue.names()}
        # The longest name is tried first. No letter or digit may touch the name, or the size that may follow it.
        names = sorted({*self._given, *self._latest, *self._benchmarks}, key=len, reverse=True)
        self._names = names
        any_name = "|".join(f"({re.escape(name)})" for name in names)
        self._pattern = re.compile(rf"(?<![^\W_])(?:{any_name})(?![^\W_])", re.IGNORECASE)
        # Instances are used as keys, so the same arguments must give the same object.
        self.instance = cache(self._instance)
        self._distinct: dict[tuple[str, int, str], Instance] = {}
        self.name_in = cache(self._name_in)

    def _name_in(self, text: str) -> NameInText | None:
        """Return the instance's name and any size in a text such as `r101.25-seed3`, or None if it names none."""
        if not (match := self._pattern.search(file_name_of(text))):
            return None
        name = self._names[(match.lastindex or 1) - 1]
        before, after = text[: match.start()], text[match.end() :]
        # A number is a size only if the instance is known at that size. In R101.3.sol, the 3 numbers a run.
        if (size := re.match(r"\.(\d{1,9})(?![^\W_])", after)) and int(size[1]) in self.sizes(name):
            return NameInText(name, int(size[1]), before, after[size.end() :])
        return NameInText(name, None, before, after)

    def sizes(self, name: str) -> list[int]:
        """Return the numbers of customers at which an instance is known, smallest first."""
        sizes = set(self._latest.get(name, ()))
        if name in self._given:
            sizes.add(self._given[name].customers)
        elif name in self._benchmarks:
            sizes.update(catalogue.sizes_of(self._benchmarks[name]))
        return sorted(sizes)

    def sizes_in(self, text: str) -> list[int]:
        """Return the sizes of the instance that a text names, or none if it names none."""
        return self.sizes(named.name) if (named := self.name_in(text)) else []

    def latest_objectives(self, instances: Iterable[Instance]) -> str:
        """Return the objectives of the latest run on the first of these instances that has any, or else the default."""
        for instance in instances:
            latest = self._latest_trial(_key(instance.name), instance.customers)
            if latest and latest["objectives"]:
                if tuple(latest["objectives"].split(",")) != DEFAULT_OBJECTIVES:
                    self.inherited.add(f"objectives={latest['objectives']}")
                require_outside_results(user_objectives_among(latest["objectives"].split(",")))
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
            if latest and not stated_rounding and name in self._benchmarks and rounding != catalogue.BENCHMARK_ROUNDING:
                self.inherited.add(f"rounding={rounding}")
        instance = replace(whole.first(customers), rounding=rounding)
        # The instances that were given have been read with the constraints already.
        if name not in self._given:
            self.inherited.update(
                entry for entry in constraints_text(instance).split() if entry.split("=")[0] not in self._constraints
            )
            if self._constraints:
                instance = InstanceReader(**self._constraints).read_for_checking(instance)
        # Some files may state the rounding that others leave to the default.
        return self._distinct.setdefault((name, customers, rounding), instance)


def _imported_trial_ids(folder: Path) -> set[str]:
    return {
        trial_id
        for table in unique_trials(folder)
        for trial_id, version in zip(table["trial_id"].to_pylist(), table["code_version"].to_pylist(), strict=True)
        if version in (IMPORTED_ROUTES, IMPORTED_VALUES)
    }


def _key(name: str) -> str:
    return file_name_of(name).lower()
