"""Plans the repetition of a stored experiment as a launch in a new results folder."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from veabc.errors import InputError, unknown_name_error
from veabc.runner.planning.compose import compose_experiments
from veabc.runner.planning.config import RunConfig
from veabc.runner.planning.overrides import as_override, without_references
from veabc.runner.planning.plan import Plan, plan_from_trials
from veabc.runner.rerun.rebuilding import Repeat
from veabc.runner.rerun.stored_trials import StoredTrial, read_trials
from veabc.store.experiments import Experiment, list_experiments
from veabc.wording import counted

# These keys say where and how trials run, and not what they are.
_CONDITIONS = ("cluster", "workers", "timeout", "memory", "store_source", "dry_run")


def run_conditions(overrides: Sequence[str], output: Path, config_dirs: Sequence[str]) -> RunConfig:
    """Return the config with the user's overrides, of which only the keys that say how trials run are of use."""
    for override in overrides:
        key = override.lstrip("+~").partition("=")[0].partition(".")[0]
        if "=" in override and key not in _CONDITIONS:
            error = unknown_name_error("key", key, _CONDITIONS)
            raise InputError(f"a rerun repeats the stored trials as they are, so {override} has no place: {error}")
    arguments = [*overrides, as_override("output", without_references(str(output)))]
    return compose_experiments(arguments, config_dirs)[0][0]


def plan_of_repeats(config: RunConfig, experiment: Experiment, repeats: Sequence[Repeat]) -> Plan:
    """Return the plan that runs these repeats under the names that the stored experiment gave them."""
    cuts = [repeat.original.cut_at_seconds for repeat in repeats if repeat.original.cut_at_seconds]
    if cuts and config.timeout is None:
        # A trial that had to be cut short might never end by itself.
        config = replace(config, timeout=max(cuts), resolved=config.resolved | {"timeout": max(cuts)})
    labels = {repeat.labelled.label for repeat in repeats}
    settings = {label: coordinates for label, coordinates in experiment.settings.items() if label in labels}
    plan = plan_from_trials([config], experiment.name, settings, [repeat.labelled for repeat in repeats])
    repetition = replace(
        experiment,
        config=experiment.config | {key: config.resolved[key] for key in _CONDITIONS},
        settings=settings,
        trials=plan.experiment.trials,
        launched="",
        key="",
        same_code={},
        control=experiment.control if experiment.control in labels else None,
        repeats=experiment.full_name,
    )
    return replace(plan, experiment=repetition)


def repeated_already(output: Path, experiment: Experiment, repeats: Sequence[Repeat]) -> Mapping[str, StoredTrial]:
    """Return those of the new trials that an earlier rerun of this experiment has stored in `output`, by id.

    Raise InputError if it has any of them from elsewhere. They would not run, and might be compared with themselves.
    """
    originals = {repeat.original.trial_id: repeat.original for repeat in repeats}
    originals |= {repeat.labelled.trial.trial_id: repeat.original for repeat in repeats}
    present = read_trials(output, originals)
    reruns = [launch for launch in list_experiments(output) if launch.repeats == experiment.full_name]
    of_reruns = {trial_id for launch in reruns for trial_id in launch.trials["trial_id"].to_pylist()}
    foreign = [
        trial_id
        for trial_id, trial in present.items()
        if trial_id not in of_reruns or trial.finished == originals[trial_id].finished
    ]
    if foreign:
        raise InputError(
            f"{output} already holds {counted(len(foreign), 'trial')} of this experiment, which would not run again. "
            "Give --output a new folder."
        )
    return present
