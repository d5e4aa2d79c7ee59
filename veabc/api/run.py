"""`veabc.run`: an experiment from Python."""

import os
from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, NamedTuple, SupportsIndex, TypedDict, Unpack, overload

from veabc.api.results import Results, load_results
from veabc.errors import InputError
from veabc.runner.launch import Launch
from veabc.runner.planning.compose import compose_experiments
from veabc.runner.planning.config import RunConfig
from veabc.runner.planning.overrides import as_override
from veabc.runner.planning.plan import make_plan
from veabc.runner.site import Ending

Overrides = str | Sequence[str]
Folder = str | os.PathLike[str]


class Keys(TypedDict, total=False):
    """The top-level keys of conf/config.yaml. A group takes the name of a config, or a mapping of its own keys."""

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
    """Run what is missing of one experiment, and return its results; for a dry run, print the plan and return None.

    Overrides are the command line's, such as `"+sweep=limit"`; `output=path` and other keywords set those keys.
    Trials that failed are in the results' `failures`. After Ctrl-C, what has finished is stored.
    A tuning prints its winner, and returns the results on its held-out instances.
    """
    arguments = [text for entry in overrides for text in ([entry] if isinstance(entry, str) else entry)]
    arguments += [as_override(key, value) for key, value in keys.items()]
    experiments = compose_experiments(arguments, [] if config_dir is None else [os.fspath(config_dir)])
    if len(experiments) > 1:
        raise InputError(f"these overrides make {len(experiments)} experiments; call veabc.run once for each")
    ran = next(run_experiments(experiments), None)
    if ran and ran.ending.interrupted:
        raise KeyboardInterrupt
    return load_results(ran.folder, ran.experiment) if ran else None


class Ran(NamedTuple):
    """A tuning has printed a summary of its own."""

    folder: Path
    experiment: str
    ending: Ending
    is_tuning: bool = False


def run_experiments(experiments: Sequence[Sequence[RunConfig]]) -> Iterator[Ran]:
    """All are planned before the first runs. A dry run only prints its plan."""
    if experiments[0][0].tune is not None:
        from veabc.api.tune import tune

        configs = [config for configs in experiments for config in configs]
        if name := tune(configs):
            yield Ran(configs[0].output, name, Ending(), is_tuning=True)
        return
    for plan in [make_plan(configs) for configs in experiments]:
        if plan.config.dry_run:
            print(Launch(plan).describe())
            continue
        if len(plan.experiment.settings) > 1:
            # Now, so that the summary comes at once after Ctrl-C.
            import_module("veabc.analysis.comparison")
        name, ending = Launch(plan).run()
        if ending.submitted:
            print(ending.submitted)
        yield Ran(plan.config.output, name, ending)
