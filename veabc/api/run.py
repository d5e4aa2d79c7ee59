"""`veabc.run`, which runs an experiment from Python, and the loop over experiments that it shares with the command."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, NamedTuple, SupportsIndex, TypedDict, Unpack, overload

from veabc.analysis.comparison.power import instances_needed, runs_needed
from veabc.analysis.measures.gaps import MOST_SIZE_GROUPS
from veabc.api.results import Results, load_results
from veabc.errors import InputError
from veabc.runner.backend import RunStatus
from veabc.runner.launch import Launch
from veabc.runner.planning.compose import compose_experiments
from veabc.runner.planning.config import RunConfig
from veabc.runner.planning.overrides import as_override
from veabc.runner.planning.plan import Plan, distinct_instances, make_plan
from veabc.wording import counted, joined

Overrides = str | Sequence[str]
Folder = str | os.PathLike[str]


class Keys(TypedDict, total=False):
    """The keywords of `run`, which are the top-level keys of conf/config.yaml.

    A config group, such as `solver`, takes either the name of a config or a mapping of that group's keys.
    """

    solver: str | dict[str, Any]
    instances: str | dict[str, Any]
    cluster: str | dict[str, Any]
    sweep: str | dict[str, Any]
    output: Folder
    name: str | None
    seeds: SupportsIndex | Iterable[SupportsIndex]
    rounding: str
    objectives: str | Sequence[str] | None
    workers: SupportsIndex | None
    timeout: float | None
    memory: str | None
    store_source: bool
    tune: str | dict[str, Any]


@overload
def run(
    *overrides: Overrides, config_dir: Folder | None = None, dry_run: Literal[False] = False, **keys: Unpack[Keys]
) -> Results: ...
@overload
def run(
    *overrides: Overrides, config_dir: Folder | None = None, dry_run: bool, **keys: Unpack[Keys]
) -> Results | None: ...
def run(*overrides: Overrides, config_dir: Folder | None = None, **keys: Any) -> Results | None:
    """Run the trials of one experiment that are not stored yet, and return all of its results.

    This does what `veabc run` does. A trial that fails raises no error: it is listed in the results' `failures`.
    A tuning run prints its winner, and returns the results on its held-out instances.

    Args:
        *overrides: Overrides as on the command line, such as `"+sweep=limit"` or `"solver.time_limit=2"`. Each
            argument is one override or a list of them.
        config_dir: A folder with your own configs and code, as for `--config-dir`.
        **keys: Values for the top-level keys of the config. These are:

            - `solver`, `instances`, `cluster`, `sweep` and `tune`: a config's name, or a mapping of that group's keys.
            - `output`: the results folder. The default is `results/runs`.
            - `name`: the experiment's name. The default is that of the sweep, or else that of the solver.
            - `seeds`: a number n for the seeds 1 to n, or a list of seeds.
            - `rounding`: `"trunc1"`, `"exact"`, `"round"` or `"auto"`.
            - `objectives`: the names of the objectives to optimise. The default is vehicles and distance.
            - `workers`: how many trials run at once on this machine. The default is one for each usable CPU.
            - `timeout`: the seconds after which a trial is ended. What it has yielded by then is kept, and flagged.
            - `memory`: a limit such as `"2G"`. A trial that uses more is ended, and counts as failed.
            - `store_source`: if false, only digests of your config and source files are stored with the results.
            - `dry_run`: if true, print the plan and run nothing.

    Returns:
        The experiment's `Results`, or None after a dry run.

    Raises:
        InputError: An override or a key is invalid, or the overrides describe more than one experiment.
        RunError: The run could not go on. The trials that had finished are stored.
        KeyboardInterrupt: The run was interrupted with Ctrl-C. The trials that had finished are stored.

    Example:
        >>> overrides = ["instances.names=[R101.25]", "solver.iterations=10"]
        >>> results = veabc.run(overrides, seeds=2, workers=1, output="my-runs")
        >>> sorted(results.trials["seed"].tolist())
        [1, 2]
    """
    arguments = []
    for entry in overrides:
        arguments += [entry] if isinstance(entry, str) else list(entry)
    arguments += [as_override(key, value) for key, value in keys.items()]
    experiments = compose_experiments(arguments, [] if config_dir is None else [os.fspath(config_dir)])
    if len(experiments) > 1:
        raise InputError(f"these overrides make {len(experiments)} experiments; call veabc.run once for each")
    launched = next(run_experiments(experiments), None)
    if launched is None:
        return None
    if launched.ending.interrupted:
        raise KeyboardInterrupt
    return load_results(launched.folder, launched.name)


class LaunchedExperiment(NamedTuple):
    """Where an experiment's results are stored, and how its run ended. A tuning run has printed its own summary."""

    folder: Path
    name: str
    ending: RunStatus
    is_tuning: bool = False


def run_experiments(experiments: Sequence[Sequence[RunConfig]]) -> Iterator[LaunchedExperiment]:
    """Run the experiments one after another, and yield each when its run has ended. A dry run only prints its plan.

    All experiments are planned before the first one runs, so that a mistake in any of them is reported at once.
    """
    if experiments[0][0].tune is not None:
        from veabc.api.tune import tune

        configs = [config for experiment in experiments for config in experiment]
        if name := tune(configs):
            yield LaunchedExperiment(configs[0].output, name, RunStatus(), is_tuning=True)
        return
    plans = [make_plan(experiment) for experiment in experiments]
    cautions_given = set()
    for plan in plans:
        if (caution := _caution_on_few_instances(plan)) and caution not in cautions_given:
            cautions_given.add(caution)
            plan = replace(plan, warnings=[*plan.warnings, caution])
        if plan.config.dry_run:
            print(Launch(plan).describe())
            continue
        if len(plan.experiment.settings) > 1:
            # This slow import is done before the run, so that the summary appears at once after Ctrl-C.
            import_module("veabc.analysis.comparison.settings")
        name, ending = Launch(plan).run()
        if ending.submitted:
            print(ending.submitted)
        yield LaunchedExperiment(plan.config.output, name, ending)


def _caution_on_few_instances(plan: Plan) -> str | None:
    """Return a caution if the plan has too few instances, at any size, for the test between its settings."""
    rivals = len(plan.experiment.settings) - 1
    if not rivals:
        return None
    needed = instances_needed(rivals)
    by_size = Counter(instance.customers for instance in distinct_instances(plan.trials))
    if 1 < len(by_size) <= MOST_SIZE_GROUPS:
        sizes_by_count: dict[int, list[str]] = {}
        for size, count in by_size.items():
            if count < needed:
                sizes_by_count.setdefault(count, []).append(str(size))
        too_few = [
            f"{counted(count, 'instance')} at {joined(sizes)} customers" for count, sizes in sizes_by_count.items()
        ]
        requirement = f"{needed} at each size"
    else:
        too_few = [counted(by_size.total(), "instance")] if by_size.total() < needed else []
        requirement = str(needed)
    if not too_few:
        return None
    return (
        f"With {', and '.join(too_few)}, the test between these {rivals + 1} settings cannot find a difference: it "
        f"needs at least {requirement}, and more seeds do not help it. `veabc table --part per-instance` tests each "
        f"instance over its runs instead, and needs at least {runs_needed(rivals)} seeds."
    )
