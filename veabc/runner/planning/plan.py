"""Expands configs into a list of trials. Every mistake in a config is found here, before anything runs or is stored."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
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
from veabc.problem.result_readers.own_best_known import read_own_best_known
from veabc.runner.planning.config import RunConfig
from veabc.runner.planning.control import choose_control
from veabc.runner.planning.defaults import ExpandedConfig, unswept_parameters
from veabc.runner.planning.foreground import instance_arguments, solver_arguments
from veabc.runner.planning.selection import select_instances
from veabc.runner.planning.sweeps import Setting, count_settings, settings_of
from veabc.runner.trial import Estimates, Method, Trial, new_trial, user_functions
from veabc.solvers.identity.added_parameters import without_added_defaults
from veabc.solvers.identity.code_version import code_version, forget_code, objective_code
from veabc.solvers.loading import TARGET, build_solver, estimate_seconds, with_objectives
from veabc.solvers.running import objectives_of, require_suited
from veabc.store.experiments import Experiment
from veabc.store.schema import SCHEMAS
from veabc.store.trials import StoredTrials

MAX_TRIALS = 1_000_000
MAX_SETTINGS = 10_000


@dataclass(frozen=True)
class Plan:
    """An experiment that is ready to run. `trials` holds each distinct trial once, smallest instances first.

    `warnings` are printed before the run, and in a dry run.
    """

    config: RunConfig
    experiment: Experiment
    trials: list[Trial]
    warnings: Sequence[str] = ()

    def estimates(self, stored: StoredTrials) -> Estimates:
        """Return the expected seconds of a trial of each method, which are at most `timeout`.

        That is the mean time of the method's stored trials in this plan, or else the solver's own estimate.
        """
        measured = defaultdict(list)
        for trial in self.trials:
            if trial.trial_id in stored:
                measured[trial.method].append(stored.seconds[trial.trial_id])
        estimates = {trial.method: trial.method.estimate for trial in self.trials}
        estimates |= {method: fmean(seconds) for method, seconds in measured.items()}
        if timeout := self.config.timeout:
            return {method: None if seconds is None else min(seconds, timeout) for method, seconds in estimates.items()}
        return estimates


class PlannedInstance(NamedTuple):
    """An instance of an experiment, with what its trials and their tables need to know about it.

    Attributes:
        instance: The instance itself.
        benchmark: The name of the bundled benchmark that it is, if any.
        best_known: The best-known values that the user gave for it in `instances.best_known`, if any.
        arguments: The command-line arguments that make `veabc solve` read it.
    """

    instance: Instance
    benchmark: str | None
    best_known: BestKnown | None
    arguments: tuple[str, ...]


class LabelledTrial(NamedTuple):
    """A row of an experiment's list of trials: a trial, its setting's label, and the user's best-known values.

    The same trial is listed under two labels if two settings resolve to the same parameters.
    """

    trial: Trial
    label: str
    best_known: BestKnown | None


def make_plan(configs: Sequence[RunConfig]) -> Plan:
    """Return the plan of the experiment that these configs make up: each setting on each instance with each seed."""
    forget_code()
    instances_by_config = _instances_by_config(configs)
    _require_small_plan(configs, instances_by_config)
    inferred_objectives = _infer_objectives(configs, instances_by_config)
    coordinates = {}
    trials = []
    parameters_by_label: dict[tuple[str, int], str] = {}
    expanded = []
    for config, instances in zip(configs, instances_by_config, strict=True):
        settings = list(settings_of(config, configs))
        expanded.append(ExpandedConfig(config, settings, instance_sizes(instances)))
        for setting in settings:
            coordinates[setting.label] = setting.coordinates
            methods = _methods_preferring(inferred_objectives, config, setting, instances)
            for size, method in methods.items():
                first_parameters = parameters_by_label.setdefault((setting.label, size), method.canonical_parameters)
                if method.canonical_parameters != first_parameters:
                    raise InputError(
                        f"two different settings would both be labelled '{setting.label}', and tables would pool them. "
                        "Sweep solver.KEY=A,B, or name each under sweep.cases."
                    )
            for planned in instances:
                method = methods[planned.instance.customers]
                trials += [labelled_trial(planned, method, seed, setting.label) for seed in config.seeds]
    name = configs[0].name or "+".join(dict.fromkeys(config.solver_name for config in configs))
    control, warnings = choose_control(configs[0].sweep.against, coordinates)
    plan = plan_from_trials(configs, name, coordinates, trials)
    experiment = replace(plan.experiment, control=control, defaults=unswept_parameters(expanded))
    return replace(plan, experiment=experiment, warnings=[*config_warnings(configs), *warnings])


def config_warnings(configs: Sequence[RunConfig]) -> list[str]:
    """Return the lines that warn of what the solvers were asked for and will not do, each once."""
    return list(dict.fromkeys(f"warning: {warning}" for config in configs for warning in config.warnings))


def planned_instances(config: RunConfig) -> list[PlannedInstance]:
    """Read the instances that a config selects, and any best-known values that the user gave for them."""
    sources = select_instances(config.instances, config.rounding)
    path = config.instances.best_known
    best_known = read_own_best_known(path, list(sources), config.instances.decimal) if path else {}
    return [
        PlannedInstance(
            instance, benchmark_of(instance), best_known.get(instance), instance_arguments(instance, source)
        )
        for instance, source in sources.items()
    ]


def methods_by_size(config: RunConfig, setting: Setting, instances: Sequence[PlannedInstance]) -> dict[int, Method]:
    """Return a setting's method for each number of customers, since parameters may depend on that number.

    Raise InputError if the solver refuses the parameters, the objectives or one of the instances.
    """
    methods = {}
    for size in instance_sizes(instances):
        parameters = setting.parameters(size)
        if config.objectives:
            parameters = with_objectives(parameters, config.objectives)
        parameters = without_added_defaults(parameters, size)
        solver = build_solver(parameters)
        objectives = config.objectives or objectives_of(solver)
        for name in (parameters[TARGET], *user_functions(parameters, objectives)):
            if name.startswith("__main__."):
                raise InputError(f"workers cannot import {name} from the main script: put it in a module of its own")
        of_this_size = [planned.instance for planned in instances if planned.instance.customers == size]
        require_suited(solver, setting.solver_name, of_this_size, objectives)
        methods[size] = Method(
            solver_name=setting.solver_name,
            parameters=parameters,
            code_version=code_version(parameters),
            estimate=estimate_seconds(solver, size),
            arguments=solver_arguments(config, parameters),
            objectives=objectives,
            is_imposed=objectives != objectives_of(solver),
            objective_code=objective_code(objectives),
        )
    return methods


def labelled_trial(planned: PlannedInstance, method: Method, seed: int, label: str) -> LabelledTrial:
    """Return the trial of a method on an instance with a seed, listed under a setting's label."""
    trial = new_trial(planned.instance, planned.benchmark, method, seed, planned.arguments)
    return LabelledTrial(trial, label, planned.best_known)


def plan_from_trials(
    configs: Sequence[RunConfig], name: str, coordinates: dict[str, dict[str, Any]], trials: Iterable[LabelledTrial]
) -> Plan:
    """Return the plan of an experiment with these trials. `coordinates` holds those of each setting, by its label."""
    first = configs[0]
    distinct = {(row.label, row.trial.instance.name, row.trial.trial_id): row for row in trials}
    rows = sorted(distinct.values(), key=lambda row: _running_order(row.trial))
    resolved = first.resolved if len(configs) == 1 else {"configs": [config.resolved for config in configs]}
    experiment = Experiment(name, resolved, coordinates, _trial_table(rows), overrides=first.overrides)
    trial_by_id = {row.trial.trial_id: row.trial for row in rows}
    config_files = tuple(dict.fromkeys(path for config in configs for path in config.config_files))
    return Plan(replace(first, config_files=config_files), experiment, list(trial_by_id.values()))


def distinct_instances(trials: Sequence[Trial]) -> list[Instance]:
    """Return the instances of these trials, each once."""
    return list(dict.fromkeys(trial.instance for trial in trials))


def instance_sizes(instances: Sequence[PlannedInstance]) -> list[int]:
    """Return the distinct numbers of customers of these instances, in ascending order."""
    return sorted({planned.instance.customers for planned in instances})


def _instances_by_config(configs: Sequence[RunConfig]) -> list[list[PlannedInstance]]:
    """Return the instances of each config. A selection that several configs share is read only once."""
    config_by_selection = {repr(config.instances): config for config in configs}
    by_selection = {selection: planned_instances(config) for selection, config in config_by_selection.items()}
    return [by_selection[repr(config.instances)] for config in configs]


def _infer_objectives(
    configs: Sequence[RunConfig], instances_by_config: Sequence[Sequence[PlannedInstance]]
) -> Objectives | None:
    """Return common objectives for an experiment that has several solvers and does not set `objectives` itself.

    These are the objectives that one of the solvers states. There are none if no solver states any, if two state
    different ones, or if a solver's objectives are swept.
    """
    if configs[0].objectives or len({config.solver_name for config in configs}) < 2:
        return None
    objectives_by_config = []
    for config, instances in zip(configs, instances_by_config, strict=True):
        size = instances[0].instance.customers
        solvers = (build_solver(setting.parameters(size)) for setting in settings_of(config, configs))
        objectives_by_config.append({objectives_of(solver) for solver in solvers})
    is_swept = any(len(found) > 1 for found in objectives_by_config)
    # A solver that states no objectives reports the default value.
    stated = set().union(*objectives_by_config) - {DEFAULT_OBJECTIVES}
    return stated.pop() if len(stated) == 1 and not is_swept else None


def _methods_preferring(
    objectives: Objectives | None, config: RunConfig, setting: Setting, instances: Sequence[PlannedInstance]
) -> dict[int, Method]:
    """Return a setting's methods with these objectives, if there are any and the solver can optimise them.

    Otherwise the solver keeps its own objectives, and the tables will say that it is not comparable.
    """
    if objectives:
        with suppress(UnsuitedError):
            return methods_by_size(replace(config, objectives=objectives), setting, instances)
    return methods_by_size(config, setting, instances)


def _running_order(trial: Trial) -> tuple[int, int, str]:
    """Keep all settings of one instance and seed together, so that an interrupted run still has pairs to compare."""
    return trial.instance.customers, trial.seed, trial.instance.name


def _require_small_plan(configs: Sequence[RunConfig], instances_by_config: Sequence[Sequence[PlannedInstance]]) -> None:
    trials = settings = 0
    for config, instances in zip(configs, instances_by_config, strict=True):
        setting_count = count_settings(config)
        settings += setting_count
        trials += setting_count * len(instances) * len(config.seeds)
    for count, limit, what in ((trials, MAX_TRIALS, "trials"), (settings, MAX_SETTINGS, "settings")):
        if count > limit:
            raise InputError(f"the plan has {count:,} {what}, and the limit is {limit:,}. Split it into several runs.")


def _trial_table(trials: Sequence[LabelledTrial]) -> pa.Table:
    """Return the list of an experiment's trials as the table that is stored."""
    rows = []
    for trial, label, best_known in trials:
        row = trial.identity_columns() | {"setting": label}
        if best_known:
            row |= {"own_best_vehicles": best_known.vehicles, "own_best_distance": best_known.distance}
        rows.append(row)
    return pa.Table.from_pylist(rows, SCHEMAS["experiments"])
