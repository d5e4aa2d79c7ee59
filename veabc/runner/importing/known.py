"""Which instance a file or a row of figures is about."""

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
from veabc.problem.readers.reading import Reading
from veabc.problem.result_readers.routes import file_name_of
from veabc.store.experiments import list_experiments
from veabc.store.instances import StoredInstances


class KnownInstances:
    """By name: the instances given, then those of the results folder, then the benchmarks.

    Each has the rounding and the rules of its latest run unless others are given, so that imports stand beside that.
    """

    def __init__(self, given: Sequence[Instance], folder: Path, rounding: str, rules: Mapping[str, Any]) -> None:
        self._rounding, self._rules, self._stored = rounding, rules, StoredInstances(folder)
        self._given = {_key(instance.name): instance for instance in given}
        self._listed: dict[str, dict[int, dict[str, Any]]] = {}
        for experiment in list_experiments(folder):
            for trial in experiment.trials.to_pandas().drop_duplicates(["instance", "customers"]).to_dict("records"):
                self._listed.setdefault(_key(trial["instance"]), {})[trial["customers"]] = trial
        self._benchmarks = {_key(name): name for name in catalogue.names()}
        names = sorted({*self._given, *self._listed, *self._benchmarks}, key=len, reverse=True)
        self._pattern = re.compile(rf"(?<![^\W_])({'|'.join(map(re.escape, names))})(?![^\W_])(?:\.(\d+)(?![^\W_]))?")
        self.instance = cache(self._instance)

    def name_in(self, text: str) -> tuple[str, int | None] | None:
        """The instance that a text such as `r101.25-seed3` names, and its size if it gives one."""
        if not (found := self._pattern.search(_key(text))):
            return None
        # In R101.3.sol, the 3 counts runs.
        return found[1], int(found[2]) if found[2] and int(found[2]) in self.sizes(found[1]) else None

    def sizes(self, name: str) -> list[int]:
        sizes = set(self._listed.get(name, ()))
        if name in self._given:
            sizes.add(self._given[name].customers)
        elif name in self._benchmarks:
            sizes.update(catalogue.sizes_of(self._benchmarks[name]))
        return sorted(sizes)

    def latest_objectives(self, instances: Iterable[Instance]) -> str:
        runs = (self._listed.get(_key(instance.name), {}).get(instance.customers, {}) for instance in instances)
        named = (run["objectives"] for run in runs if isinstance(run.get("objectives"), str))
        return next(named, ",".join(DEFAULT_OBJECTIVES))

    def _instance(self, name: str, customers: int, stated_rounding: str | None) -> Instance:
        listed = self._listed.get(name, {}).get(customers)
        whole = self._given.get(name) or (listed and self._stored.of_trial(listed))
        if not whole and name in self._benchmarks:
            whole = catalogue.load(self._benchmarks[name])
        if not whole or not 1 <= customers <= whole.customers:
            raise InputError(f"there are no data for {name} with {customers} customers; give its file with --instances")
        usual = stated_rounding or (listed["rounding"] if listed else whole.rounding)
        instance = replace(whole.first(customers), rounding=usual if self._rounding == "auto" else self._rounding)
        return Reading(**self._rules).checkable(instance) if self._rules and name not in self._given else instance


def _key(name: str) -> str:
    return file_name_of(name).lower()
