"""A whole tuning: a search on the training instances, and then a test of its winner on the held-out ones."""

import sys
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from veabc.errors import InputError, RunError
from veabc.runner.backend import Backend
from veabc.runner.planning.config import RunConfig
from veabc.runner.planning.plan import (
    LabelledTrial,
    Plan,
    PlannedInstance,
    config_warnings,
    distinct_instances,
    instance_sizes,
    labelled_trial,
    methods_by_size,
    plan_from_trials,
    planned_instances,
)
from veabc.runner.planning.source_files import store_source
from veabc.runner.planning.sweeps import Setting
from veabc.runner.trial import Method, Trial
from veabc.runner.tuning.config import TuneConfig, checked_tune_config
from veabc.runner.tuning.equal_effort import affordable_budget, shared_values, work_of_defaults
from veabc.runner.tuning.proposals import Proposal, Proposer
from veabc.runner.tuning.race import RacingSearch, TuningProblem
from veabc.runner.tuning.split import Pair, TrainTestSplit, held_out_names, split_pairs
from veabc.solvers.identity.code_version import forget_code
from veabc.store.experiments import Experiment, save_experiment
from veabc.store.file_access import create_folder
from veabc.store.instance_data import save_instances
from veabc.store.source import Source
from veabc.store.trials import StoredTrials
from veabc.wording import counted

# These are the labels of the two settings in the final test.
DEFAULTS = "defaults"
TUNED = "tuned"

# Returns the loss of each trial of an experiment by trial id, given the files that hold those trials. The experiment's
# first setting is the defaults. The caller supplies this function, since the runner may not import the analysis.
LossFunction = Callable[[Experiment, Collection[Path], TuneConfig], Mapping[str, float]]


@dataclass(frozen=True)
class Candidate:
    """A set of parameter `values`, with the method that they give for each number of customers.

    Two candidates are equal if they resolve to the same parameters, which `identity` holds.
    """

    identity: tuple[str, ...]
    label: str = field(compare=False)
    values: dict[str, Any] = field(compare=False)
    methods: dict[int, Method] = field(compare=False)

    def trials_on(self, pairs: Sequence[Pair], label: str | None = None) -> list[LabelledTrial]:
        """Return this candidate's trial on each pair, under its own label unless another is given."""
        return [
            labelled_trial(planned, self.methods[planned.instance.customers], seed, label or self.label)
            for planned, seed in pairs
        ]


class InstanceGroup(NamedTuple):
    """Instances on which the defaults do the same amount of work, so that one config can be tuned for them all."""

    instances: list[PlannedInstance]
    allowed_work: float | None
    split: TrainTestSplit


class Winner(NamedTuple):
    """The outcome of the search on one group of instances.

    Attributes:
        sizes: The numbers of customers in the group.
        values: The winning parameter values. This is empty if no candidate beat the defaults.
        config: The solver's whole config with those values.
        candidates: The number of candidates that were tried.
        trials: The number of trials that the search used.
        instances: The number of training instances.
    """

    sizes: list[int]
    values: dict[str, Any]
    config: dict[str, Any]
    candidates: int
    trials: int
    instances: int


class Tuning:
    """The tuning of one solver. Creating it raises InputError for any mistake in the config, and runs nothing."""

    def __init__(self, configs: Sequence[RunConfig], loss_function: LossFunction) -> None:
        if len(configs) > 1:
            raise InputError("a tuning takes one solver and one set of instances. Write lists as KEY=[A,B].")
        forget_code()
        self.config = configs[0]
        self.tune = checked_tune_config(self.config)
        self.name = self.config.name or f"tune-{self.config.solver_name}"
        self._loss_function = loss_function
        self._search_trials: list[LabelledTrial] = []
        self._attempted_ids: set[str] = set()
        self._trial_of_each_version: dict[str, Trial] = {}
        self._source: Source | None = None

        instances = planned_instances(self.config)
        customers = instances[0].instance.customers
        self._shared_values = shared_values(self.tune, self._setting({}).parameters(customers))
        self._groups = self._group_by_work(instances)
        self._defaults = self._candidate(DEFAULTS, self._shared_values, instances)
        if self.tune.aim == "gap" and "distance" not in next(iter(self._defaults.methods.values())).objectives:
            raise InputError("tune.aim=gap is about distance, which is no objective here. Use hypervolume_ratio.")
        Proposer(self.tune.ranges, self.tune.seed)  # This fails early if Optuna is not installed.
        self._require_usable_ranges(customers)

    def describe(self) -> str:
        """Return the plan of the tuning, with a line for each group of instances."""
        aim = f"for the {self.tune.aim.replace('_', ' ')} at equal {self.tune.effort}"
        lines = [f"Tuning {', '.join(self.tune.ranges)} of {self.config.solver_name} {aim}."]
        lines += config_warnings([self.config])
        for instances, _, split in self._groups:
            sizes = ", ".join(map(str, instance_sizes(instances)))
            held_out = sorted({planned.instance.name for planned, _ in split.held_out})
            lines.append(
                f"At {sizes} customers: up to {split.search_trials} trials to search on "
                f"{counted(_count_instances(split.training), 'instance')}, and {2 * len(split.held_out)} "
                f"to test on {' '.join(held_out)}."
            )
        return "\n".join(lines)

    def run(self) -> tuple[str, list[Winner]]:
        """Search each group, and test the winners against the defaults on the held-out instances.

        Return the full name of the test's experiment, and the winners. The search is stored as NAME-search, even if it
        is interrupted.
        """
        folder = self.config.output
        winners = []
        test_trials = []
        with closing(Backend(self.config, StoredTrials(folder, self.config.timeout))) as backend:
            create_folder(folder)
            try:
                for group in self._groups:
                    search = self._search(group, backend)
                    winners.append(self._winner(group, search))
                    test_trials += self._defaults.trials_on(group.split.held_out)
                    test_trials += search.leader.trials_on(group.split.held_out, TUNED)
            finally:
                if self._search_trials:
                    self._save(self._plan(self._search_trials, name_suffix="-search"))
            test = self._plan(test_trials)
            self._run_round(backend, test)
            name = self._save(test)
            backend.run([], {}, experiment=name)  # This queues the job of cluster.report.
        return name, winners

    def _save(self, plan: Plan) -> str:
        return save_experiment(self.config.output, replace(plan.experiment, source=self._source))

    def _store_new_source(self, plan: Plan) -> None:
        """Store the user's files when they are first used, as they may be edited before a long tuning ends."""
        trials = {trial.method.code_version: trial for trial in plan.trials}
        if not trials.keys() <= self._trial_of_each_version.keys():
            self._trial_of_each_version |= trials
            self._source = store_source(self.config, self._trial_of_each_version.values())

    def _search(self, group: InstanceGroup, backend: Backend) -> RacingSearch[Candidate]:
        pairs = group.split.training
        defaults = self._candidate(DEFAULTS, self._shared_values, group.instances)

        def losses(candidates: Sequence[Candidate], indices: Sequence[int]) -> np.ndarray:
            return self._losses(backend, defaults, candidates, [pairs[index] for index in indices])

        problem = TuningProblem(len(pairs), lambda proposal: self._proposed_candidate(group, proposal), losses)
        search = RacingSearch(problem, defaults, group.split.search_trials, self.tune.seed)
        proposer = Proposer(self.tune.ranges, self.tune.seed)
        search.run(proposer, self.tune.candidates, report=lambda: self._print_progress(group, search))
        if not search.candidates_tried:
            raise InputError("no candidate from tune.ranges could run: the solver refused each, or it cost too much")
        return search

    def _proposed_candidate(self, group: InstanceGroup, proposal: Proposal) -> Candidate | None:
        """Return a proposal's candidate, or None if the solver refuses it or it cannot afford one unit of budget."""
        prefix = f"{instance_sizes(group.instances)[0]}-" if len(self._groups) > 1 else ""
        values = self._shared_values | proposal.values
        one_of_each_size = {planned.instance.customers: planned for planned in group.instances}
        try:
            if group.allowed_work and self.tune.budget:
                parameters = self._setting(values).parameters(group.instances[0].instance.customers)
                values[self.tune.budget] = affordable_budget(self.tune, group.allowed_work, parameters)
            return self._candidate(f"candidate {prefix}{proposal.number + 1}", values, list(one_of_each_size.values()))
        except InputError:
            return None

    def _losses(
        self, backend: Backend, defaults: Candidate, candidates: Sequence[Candidate], pairs: Sequence[Pair]
    ) -> np.ndarray:
        """Run the candidates on the pairs, and return their losses with a row for each candidate."""
        rows = [candidate.trials_on(pairs) for candidate in candidates]
        # The defaults are always included, since a candidate's effort is measured against theirs.
        trials = [*defaults.trials_on(pairs), *(labelled for row in rows for labelled in row)]
        self._search_trials += trials
        plan = self._plan(trials)
        files = self._run_round(backend, plan)
        if not files:
            raise RunError(f"no trial of the defaults has finished: see `veabc status {self.config.output}`")
        loss_by_id = self._loss_function(plan.experiment, files, self.tune)
        return np.array([[loss_by_id[labelled.trial.trial_id] for labelled in row] for row in rows])

    def _print_progress(self, group: InstanceGroup, search: RacingSearch[Candidate]) -> None:
        values = [f"{key}={value}" for key, value in search.leader.values.items() if key not in self._shared_values]
        counts = f"{search.trials_used}/{group.split.search_trials} trials, {search.candidates_tried} candidates"
        print(f"{counts}; leading: {', '.join(values) or DEFAULTS}", file=sys.stderr, flush=True)

    def _winner(self, group: InstanceGroup, search: RacingSearch[Candidate]) -> Winner:
        leader = search.leader
        return Winner(
            sizes=instance_sizes(group.instances),
            values={} if leader.label == DEFAULTS else leader.values,
            config=self.config.solver(leader.values),
            candidates=search.candidates_tried,
            trials=search.trials_used,
            instances=_count_instances(group.split.training),
        )

    def _run_round(self, backend: Backend, plan: Plan) -> set[Path]:
        """Run the plan's missing trials, and return the files that hold its stored ones.

        A trial that has failed in an earlier round is not tried again.
        """
        self._store_new_source(plan)
        stored = backend.stored
        missing = [
            trial for trial in plan.trials if trial.trial_id not in stored and trial.trial_id not in self._attempted_ids
        ]
        if missing:
            self._attempted_ids.update(trial.trial_id for trial in missing)
            save_instances(self.config.output, distinct_instances(missing))
            if backend.run(missing, plan.estimates(stored), is_tuning_round=True).interrupted:
                raise KeyboardInterrupt
            stored.refresh()
        return {path for trial in plan.trials if (path := stored.files.get(trial.trial_id))}

    def _group_by_work(self, instances: Sequence[PlannedInstance]) -> list[InstanceGroup]:
        """Group the instances by the work that the defaults do on them. The groups share `tune.trials` equally."""
        held_out = held_out_names(instances, self.tune)
        work_by_size = {
            size: work_of_defaults(self.tune, self._setting({}).parameters(size)) for size in instance_sizes(instances)
        }
        instances_by_work = defaultdict(list)
        for planned in instances:
            instances_by_work[work_by_size[planned.instance.customers]].append(planned)
        trials = self.tune.trials // len(instances_by_work)
        return [
            InstanceGroup(members, work, split_pairs(members, held_out, self.config.seeds, trials, self.tune.seed))
            for work, members in instances_by_work.items()
        ]

    def _require_usable_ranges(self, customers: int) -> None:
        """Raise InputError if the solver refuses both ends of a range, or all its choices, as for a misspelt key."""
        for key, span in self.tune.ranges.items():
            values = span.choices or [span.low, span.high]
            errors = []
            for value in values:
                try:
                    self._setting(self._shared_values | {key: value}).parameters(customers)
                except InputError as error:
                    errors.append(error)
            if len(errors) == len(values):
                raise InputError(f"in tune.ranges.{key}: {errors[0]}")

    def _setting(self, values: dict[str, Any]) -> Setting:
        return Setting(
            label="",
            coordinates={},
            solver_name=self.config.solver_name,
            solver_config=self.config.solver,
            values=values,
            factors={},
        )

    def _candidate(self, label: str, values: dict[str, Any], instances: Sequence[PlannedInstance]) -> Candidate:
        methods = methods_by_size(self.config, self._setting(values), instances)
        return Candidate(tuple(methods[size].canonical_parameters for size in sorted(methods)), label, values, methods)

    def _plan(self, trials: Sequence[LabelledTrial], name_suffix: str = "") -> Plan:
        coordinates = {labelled.label: {"setting": labelled.label} for labelled in trials}
        return plan_from_trials([self.config], self.name + name_suffix, coordinates, trials)


def _count_instances(pairs: Sequence[Pair]) -> int:
    return len({planned.instance for planned, _ in pairs})
