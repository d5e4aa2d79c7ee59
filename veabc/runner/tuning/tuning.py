"""A whole tuning: the search on some instances, then its winner against the defaults on the others."""

import sys
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from veabc.errors import InputError, RunError
from veabc.runner.planning.config import RunConfig
from veabc.runner.planning.plan import Entry, Plan, Subject, instances_of, methods_of, new_entry, plan_of, subjects_of
from veabc.runner.planning.sweeps import Setting
from veabc.runner.site import Site
from veabc.runner.trial import Method
from veabc.runner.tuning.config import TuneConfig, tune_config
from veabc.runner.tuning.division import Division, Pair, divided, held_out_names
from veabc.runner.tuning.effort import affordable_budget, allowance, fixed_for_all
from veabc.runner.tuning.proposals import Proposal, Proposals
from veabc.runner.tuning.race import Course, Racing
from veabc.solvers.identity.code_version import forget_code
from veabc.store.experiments import Experiment, save_experiment
from veabc.store.files import create_folder
from veabc.store.instances import save_instances
from veabc.store.trials import StoredTrials
from veabc.wording import counted

DEFAULTS, TUNED = "defaults", "tuned"

# Gives the loss of each trial of an experiment, by its id, from these files. The first label is that of the defaults.
Judge = Callable[[Experiment, Collection[Path], TuneConfig], Mapping[str, float]]


@dataclass(frozen=True)
class Candidate:
    """Two that resolve to the same parameters are the same."""

    identity: tuple[str, ...]
    label: str = field(compare=False)
    values: dict[str, Any] = field(compare=False)
    methods: dict[int, Method] = field(compare=False)

    def entries(self, pairs: Sequence[Pair], label: str | None = None) -> list[Entry]:
        return [new_entry(own, self.methods[own.instance.customers], seed, label or self.label) for own, seed in pairs]


class Group(NamedTuple):
    """Instances on which the defaults do the same work, so that one config can be tuned for them all."""

    subjects: list[Subject]
    allowed: float | None
    division: Division


class Winner(NamedTuple):
    """`values` is empty if no candidate beat the defaults. `config` is the solver's, with them."""

    sizes: list[int]
    values: dict[str, Any]
    config: dict[str, Any]
    candidates: int
    trials: int
    instances: int


class Tuning:
    """Making one shows every mistake in the config."""

    def __init__(self, configs: Sequence[RunConfig], judge: Judge) -> None:
        if len(configs) > 1:
            raise InputError("a tuning takes one solver and one set of instances. Write lists as KEY=[A,B].")
        forget_code()
        self.config, self._judge = configs[0], judge
        self.tune, subjects = tune_config(self.config), subjects_of(self.config)
        self.name = self.config.name or f"tune-{self.config.solver_name}"
        self._fixed = fixed_for_all(self.tune, self._setting({}).parameters(subjects[0].instance.customers))
        self._groups = self._grouped(subjects)
        self._defaults = self._candidate(DEFAULTS, self._fixed, subjects)
        if self.tune.aim == "gap" and "distance" not in next(iter(self._defaults.methods.values())).objectives:
            raise InputError("tune.aim=gap is about distance, which is no objective here. Use hypervolume_ratio.")
        self._raced: list[Entry] = []
        self._tried: set[str] = set()
        Proposals(self.tune.ranges, self.tune.seed)
        self._require_ends_accepted(subjects[0].instance.customers)

    def describe(self) -> str:
        tune, lines = self.tune, []
        for subjects, _, division in self._groups:
            sizes = ", ".join(map(str, _sizes(subjects)))
            held = sorted({subject.instance.name for subject, _ in division.held_out})
            lines += [
                f"At {sizes} customers: up to {division.search_trials} trials to search on "
                f"{counted(_instances(division.training), 'instance')}, and {2 * len(division.held_out)} "
                f"to test on {' '.join(held)}."
            ]
        aim = f"for the {tune.aim.replace('_', ' ')} at equal {tune.effort}"
        return "\n".join([f"Tuning {', '.join(tune.ranges)} of {self.config.solver_name} {aim}.", *lines])

    def run(self) -> tuple[str, list[Winner]]:
        """Returns the full name of the experiment on the held-out instances. The search is stored as NAME-search."""
        winners, test = [], []
        with closing(Site(self.config, StoredTrials(self.config.output, self.config.timeout))) as site:
            create_folder(self.config.output)
            try:
                for group in self._groups:
                    racing = self._search(group, site)
                    leader, (training, held_out, _) = racing.leader, group.division
                    test += [*self._defaults.entries(held_out), *leader.entries(held_out, TUNED)]
                    found = {} if leader.label == DEFAULTS else leader.values
                    config = self.config.solver(leader.values)
                    winners += [
                        Winner(_sizes(group.subjects), found, config, racing.tried, racing.spent, _instances(training))
                    ]
            finally:
                if self._raced:
                    save_experiment(self.config.output, self._plan("-search", self._raced).experiment)
            self._run_round(site, plan := self._plan("", test))
        return save_experiment(self.config.output, plan.experiment), winners

    def _search(self, group: Group, site: Site) -> Racing[Candidate]:
        pairs, prefix = group.division.training, f"{_sizes(group.subjects)[0]}-" * (len(self._groups) > 1)
        defaults = self._candidate(DEFAULTS, self._fixed, group.subjects)

        def candidate_of(proposal: Proposal) -> Candidate | None:
            label, values = f"candidate {prefix}{proposal.number + 1}", self._fixed | proposal.values
            try:
                if group.allowed and self.tune.budget:
                    parameters = self._setting(values).parameters(group.subjects[0].instance.customers)
                    values[self.tune.budget] = affordable_budget(self.tune, group.allowed, parameters)
                return self._candidate(
                    label, values, list({own.instance.customers: own for own in group.subjects}.values())
                )
            except InputError:
                return None  # The solver refuses this combination, or it cannot afford one unit of its budget.

        def losses(candidates: Sequence[Candidate], numbers: Sequence[int]) -> np.ndarray:
            chosen = [pairs[number] for number in numbers]
            rows = [candidate.entries(chosen) for candidate in candidates]
            entries = [*defaults.entries(chosen), *(entry for row in rows for entry in row)]
            self._raced += entries
            if not (files := self._run_round(site, plan := self._plan("", entries))):
                raise RunError(f"no trial of the defaults has finished: see `veabc status {self.config.output}`")
            loss = self._judge(plan.experiment, files, self.tune)
            return np.array([[loss[entry.trial.trial_id] for entry in row] for row in rows])

        def report() -> None:
            leader = ", ".join(
                f"{key}={value}" for key, value in racing.leader.values.items() if key not in self._fixed
            )
            counts = f"{racing.spent}/{group.division.search_trials} trials, {racing.tried} candidates"
            print(f"{counts}; leading: {leader or DEFAULTS}", file=sys.stderr, flush=True)

        racing = Racing(
            Course(len(pairs), candidate_of, losses), defaults, group.division.search_trials, self.tune.seed
        )
        racing.search(Proposals(self.tune.ranges, self.tune.seed), self.tune.candidates, report)
        if not racing.tried:
            raise InputError("no candidate from tune.ranges could run: the solver refused each, or it cost too much")
        return racing

    def _run_round(self, site: Site, plan: Plan) -> set[Path]:
        """Returns the files that hold the plan's trials. One that fails is not tried again in a later round."""
        unstored = (trial for trial in plan.trials if trial.trial_id not in site.stored)
        if missing := [trial for trial in unstored if trial.trial_id not in self._tried]:
            self._tried.update(trial.trial_id for trial in missing)
            save_instances(self.config.output, instances_of(missing))
            if site.run(missing, plan.estimates(site.stored), is_round=True).interrupted:
                raise KeyboardInterrupt
            site.stored.refresh()
        return {path for trial in plan.trials if (path := site.stored.files.get(trial.trial_id))}

    def _grouped(self, subjects: Sequence[Subject]) -> list[Group]:
        by_work, held = defaultdict(list), held_out_names(subjects, self.tune)
        work = {size: allowance(self.tune, self._setting({}).parameters(size)) for size in _sizes(subjects)}
        for subject in subjects:
            by_work[work[subject.instance.customers]].append(subject)
        trials = self.tune.trials // len(by_work)
        return [
            Group(own, allowed, divided(own, held, self.config.seeds, trials, self.tune.seed))
            for allowed, own in by_work.items()
        ]

    def _require_ends_accepted(self, customers: int) -> None:
        """A misspelt key, or a range that the solver takes at neither end, would only waste the search."""
        for key, span in self.tune.ranges.items():
            errors = []
            for value in (tried := span.choices or [span.low, span.high]):
                try:
                    self._setting(self._fixed | {key: value}).parameters(customers)
                except InputError as error:
                    errors.append(error)
            if len(errors) == len(tried):
                raise InputError(f"in tune.ranges.{key}: {errors[0]}")

    def _setting(self, values: dict[str, Any]) -> Setting:
        return Setting("", {}, self.config.solver_name, self.config.solver, values, {})

    def _candidate(self, label: str, values: dict[str, Any], subjects: Sequence[Subject]) -> Candidate:
        methods = methods_of(self.config, self._setting(values), subjects)
        return Candidate(tuple(methods[size].canonical_parameters for size in sorted(methods)), label, values, methods)

    def _plan(self, suffix: str, entries: Sequence[Entry]) -> Plan:
        places = {entry.label: {"setting": entry.label} for entry in entries}
        return plan_of([self.config], self.name + suffix, places, entries)


def _sizes(subjects: Sequence[Subject]) -> list[int]:
    return sorted({subject.instance.customers for subject in subjects})


def _instances(pairs: Sequence[Pair]) -> int:
    return len({subject.instance for subject, _ in pairs})
