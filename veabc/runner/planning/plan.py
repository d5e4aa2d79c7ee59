"""From configs to the list of trials. Every mistake in a config shows here, before anything runs or is written."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any, NamedTuple

import pyarrow as pa

from veabc.errors import InputError, UnsuitedError
from veabc.problem.benchmarks.best_known import BestKnown
from veabc.problem.benchmarks.catalogue import benchmark_of
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.objectives.names import Objectives
from veabc.problem.result_readers.objective_values import read_own_best_known
from veabc.runner.planning.config import RunConfig
from veabc.runner.planning.foreground import instance_arguments, solver_arguments
from veabc.runner.planning.selection import select_instances
from veabc.runner.planning.sweeps import Setting, count_settings, settings_of
from veabc.runner.trial import Method, Trial, new_trial
from veabc.solvers.identity.added_parameters import without_added_defaults
from veabc.solvers.identity.code_version import code_version, forget_code, objective_code
from veabc.solvers.loading import TARGET, build_solver, estimate_seconds, with_objectives
from veabc.solvers.search import objectives_of, require_suited
from veabc.store.experiments import Experiment
from veabc.store.schema import SCHEMAS
from veabc.store.trials import StoredTrials

MOST_TRIALS = 1_000_000
MOST_SETTINGS = 10_000


@dataclass(frozen=True)
class Plan:
    """`trials` holds each distinct trial once, smallest instance first."""

    config: RunConfig
    experiment: Experiment
    trials: list[Trial]

    def estimates(self, stored: StoredTrials) -> dict[Method, float | None]:
        """Seconds a trial: the mean of its like that are stored, or else its solver's own guess; at most `timeout`."""
        measured = defaultdict(list)
        for trial in self.trials:
            if trial.trial_id in stored:
                measured[trial.method].append(stored.seconds[trial.trial_id])
        guesses = {trial.method: trial.method.estimate for trial in self.trials}
        estimates = guesses | {method: fmean(seconds) for method, seconds in measured.items()}
        return {
            method: seconds and min(seconds, self.config.timeout or seconds) for method, seconds in estimates.items()
        }


class Subject(NamedTuple):
    """An instance, with what its trials and their tables need to know of it."""

    instance: Instance
    benchmark: str | None
    figure: BestKnown | None
    arguments: tuple[str, ...]


class Entry(NamedTuple):
    """A line of an experiment's list."""

    trial: Trial
    label: str
    figure: BestKnown | None


def make_plan(configs: Sequence[RunConfig]) -> Plan:
    forget_code()
    selections = {repr(config.instances): config for config in configs}
    subjects = {key: subjects_of(config) for key, config in selections.items()}
    _refuse_if_too_large(configs, [len(subjects[repr(config.instances)]) for config in configs])
    implied, places, entries = _implied_objectives(configs, subjects), {}, []
    labelled: dict[tuple[str, int], str] = {}
    for config in configs:
        selected = subjects[repr(config.instances)]
        for setting in settings_of(config, configs):
            places[setting.label] = setting.place
            methods = _methods_seeking(implied, config, setting, selected)
            for size, method in methods.items():
                if (
                    labelled.setdefault((setting.label, size), method.canonical_parameters)
                    != method.canonical_parameters
                ):
                    raise InputError(
                        f"two different settings would both be labelled '{setting.label}', and tables would pool them. "
                        "Sweep solver.KEY=A,B, or name each under sweep.cases."
                    )
            for subject in selected:
                method = methods[subject.instance.customers]
                entries += [new_entry(subject, method, seed, setting.label) for seed in config.seeds]
    name = configs[0].name or "+".join(dict.fromkeys(config.solver_name for config in configs))
    return plan_of(configs, name, places, entries)


def subjects_of(config: RunConfig) -> list[Subject]:
    sources, own = select_instances(config.instances, config.rounding), config.instances.best_known
    figures = read_own_best_known(own, list(sources), config.instances.decimal) if own else {}
    return [
        Subject(instance, benchmark_of(instance), figures.get(instance), instance_arguments(instance, source))
        for instance, source in sources.items()
    ]


def methods_of(config: RunConfig, setting: Setting, subjects: Sequence[Subject]) -> dict[int, Method]:
    """By the number of customers."""
    methods = {}
    for size in sorted({subject.instance.customers for subject in subjects}):
        parameters = setting.parameters(size)
        parameters = with_objectives(parameters, config.objectives) if config.objectives else parameters
        parameters = without_added_defaults(parameters, size)
        solver = build_solver(parameters)
        objectives = config.objectives or objectives_of(solver)
        for name in (parameters[TARGET], *objectives):
            if name.startswith("__main__."):
                raise InputError(f"workers cannot import {name} from the main script: put it in a module of its own")
        instances = [subject.instance for subject in subjects if subject.instance.customers == size]
        require_suited(solver, setting.solver_name, instances, objectives)
        methods[size] = Method(
            setting.solver_name,
            parameters,
            code_version(parameters),
            estimate_seconds(solver, size),
            solver_arguments(config, parameters),
            objectives,
            is_imposed=objectives != objectives_of(solver),
            objective_code=objective_code(objectives),
        )
    return methods


def _implied_objectives(configs: Sequence[RunConfig], subjects: Mapping[str, Sequence[Subject]]) -> Objectives | None:
    """Where an experiment of several solvers names none: those that one of them states, if no other says otherwise."""
    if configs[0].objectives or len({config.solver_name for config in configs}) < 2:
        return None
    stated = [
        {objectives_of(build_solver(setting.parameters(size))) for setting in settings_of(config, configs)}
        for config in configs
        for size in [subjects[repr(config.instances)][0].instance.customers]
    ]
    named = set().union(*stated) - {DEFAULT_OBJECTIVES}
    return named.pop() if len(named) == 1 and max(map(len, stated)) == 1 else None


def _methods_seeking(
    implied: Objectives | None, config: RunConfig, setting: Setting, subjects: Sequence[Subject]
) -> dict[int, Method]:
    """A solver that cannot seek another's objectives keeps its own, and tables then say that it is not comparable."""
    if implied:
        with suppress(UnsuitedError):
            return methods_of(replace(config, objectives=implied), setting, subjects)
    return methods_of(config, setting, subjects)


def new_entry(subject: Subject, method: Method, seed: int, label: str) -> Entry:
    return Entry(new_trial(subject.instance, subject.benchmark, method, seed, subject.arguments), label, subject.figure)


def plan_of(
    configs: Sequence[RunConfig], name: str, places: dict[str, dict[str, Any]], entries: Iterable[Entry]
) -> Plan:
    distinct = {(entry.label, entry.trial.instance.name, entry.trial.trial_id): entry for entry in entries}
    ordered, config = sorted(distinct.values(), key=lambda entry: _running_order(entry.trial)), configs[0]
    resolved = config.resolved if len(configs) == 1 else {"configs": [config.resolved for config in configs]}
    experiment = Experiment(name, resolved, places, _trial_list(ordered), overrides=config.overrides)
    return Plan(config, experiment, list({trial.trial_id: trial for trial, _, _ in ordered}.values()))


def instances_of(trials: Sequence[Trial]) -> list[Instance]:
    return list(dict.fromkeys(trial.instance for trial in trials))


def _running_order(trial: Trial) -> tuple[int, int, str]:
    """All settings of one instance and seed run together, so that a run cut short still gives pairs to compare."""
    return trial.instance.customers, trial.seed, trial.instance.name


def _refuse_if_too_large(configs: Sequence[RunConfig], instance_counts: Sequence[int]) -> None:
    settings = [count_settings(config) for config in configs]
    trials = sum(len(config.seeds) * a * b for config, a, b in zip(configs, settings, instance_counts, strict=True))
    for count, limit, what in ((trials, MOST_TRIALS, "trials"), (sum(settings), MOST_SETTINGS, "settings")):
        if count > limit:
            raise InputError(f"the plan has {count:,} {what}, and the limit is {limit:,}. Split it into several runs.")


def _trial_list(entries: Sequence[Entry]) -> pa.Table:
    rows = [
        trial.identity_columns()
        | {"setting": label}
        | ({"own_best_vehicles": figure.vehicles, "own_best_distance": figure.distance} if figure else {})
        for trial, label, figure in entries
    ]
    return pa.Table.from_pylist(rows, SCHEMAS["experiments"])
