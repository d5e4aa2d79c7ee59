"""Makes today's trials from the rows of stored ones, and counts those of which none can be made."""

from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from veabc.errors import InputError
from veabc.problem.benchmarks.best_known import BestKnown
from veabc.problem.instance import Instance
from veabc.problem.objectives.names import parse_objectives
from veabc.runner.planning.plan import LabelledTrial
from veabc.runner.rerun.stored_trials import StoredTrial
from veabc.runner.trial import Method, new_trial
from veabc.solvers.identity.code_version import code_version, format_1_code_version, objective_code
from veabc.solvers.loading import TARGET, build_solver
from veabc.solvers.running import objectives_of
from veabc.store.experiments import Experiment, same_code
from veabc.store.instance_data import StoredInstances


class Repeat(NamedTuple):
    """A row of the stored experiment, as its `original` trial and as the trial that will repeat it.

    `is_same_code` says whether the solver and the objectives have the identities that they had then.
    """

    original: StoredTrial
    labelled: LabelledTrial
    is_same_code: bool


def rebuild(
    folder: Path,
    experiment: Experiment,
    stored: Mapping[str, StoredTrial],
    adapt: Callable[[dict[str, Any]], dict[str, Any]],
) -> tuple[list[Repeat], Counter[str]]:
    """Return the repeats of an experiment's rows, and the number of other trials by the reason that they have none.

    This imports the solvers. `adapt` is applied to the config of each.
    """
    instances = StoredInstances(folder)
    current_versions = same_code(folder)
    # Each of these holds a reason in place of what cannot be made.
    instance_by_key: dict[tuple[object, ...], Instance | str] = {}
    method_by_key: dict[tuple[object, ...], tuple[Method, bool] | str] = {}
    repeats = []
    reason_by_id = {}
    for row in experiment.trials.to_pylist():
        original = stored.get(row["trial_id"])
        if original is None:
            reason_by_id[row["trial_id"]] = "there is no stored result to compare with. See `veabc status`"
            continue
        if original.is_imported:
            reason_by_id[row["trial_id"]] = "imported results have no solver to run"
            continue
        key = tuple(row[name] for name in ("instance", "instance_digest", "rounding", "rules"))
        if key not in instance_by_key:
            instance_by_key[key] = _instance(instances, row)
        # A trial may first have been stored under another solver's name.
        original = original._replace(solver=row["solver"])
        if original.method_key not in method_by_key:
            method_by_key[original.method_key] = _method(original, adapt(original.solver_config()), current_versions)
        instance, made = instance_by_key[key], method_by_key[original.method_key]
        if isinstance(made, str):
            reason_by_id[row["trial_id"]] = made
        elif isinstance(instance, str):
            reason_by_id[row["trial_id"]] = instance
        else:
            method, is_same_code = made
            trial = new_trial(instance, row["benchmark"], method, row["seed"])
            distance = row["own_best_distance"]
            best_known = None if distance is None else BestKnown(row["own_best_vehicles"], distance)
            repeats.append(Repeat(original, LabelledTrial(trial, row["setting"], best_known), is_same_code))
    return repeats, Counter(reason_by_id.values())


def _instance(instances: StoredInstances, row: Mapping[str, Any]) -> Instance | str:
    try:
        instance = instances.of_trial(row)
    except (TypeError, ValueError) as error:
        return f"the instance cannot be rebuilt: {error}"
    if instance is None or instance.digest != row["instance_digest"]:
        return "the folder lacks the instance's data, which belong in its subfolder `instances`"
    return instance


def _method(
    original: StoredTrial, parameters: dict[str, Any], current_versions: Mapping[str, str]
) -> tuple[Method, bool] | str:
    """Return a trial's method with today's code, and whether that is the same code, or else why there is none."""
    if TARGET not in parameters:
        return f"the parameters of solver {original.solver} name no class"
    try:
        own_objectives = objectives_of(build_solver(parameters))
        objectives = parse_objectives(original.objectives) if original.objectives else own_objectives
        method = Method(
            solver_name=original.solver,
            parameters=parameters,
            code_version=code_version(parameters),
            estimate=original.seconds,
            objectives=objectives,
            is_imposed=objectives != own_objectives,
            objective_code=objective_code(objectives),
        )
    except InputError as error:
        return str(error).removesuffix(".")
    version = current_versions.get(original.code_version, original.code_version)
    is_same_solver = version == method.code_version or version == format_1_code_version(parameters)
    return method, is_same_solver and method.objective_code == (original.objective_code or "")
