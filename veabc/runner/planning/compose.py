"""The config edge: from overrides and YAML to checked configs."""

import inspect
import itertools
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from veabc.errors import InputError, unknown
from veabc.problem.objectives.names import importable_folders
from veabc.runner.planning.config import RunConfig, checked_config
from veabc.runner.planning.hydra_keys import OUTPUT_KEYS, require_harmless
from veabc.runner.planning.interpolation import Template, as_tree
from veabc.runner.planning.limits import CheckedFiles, require_few_references
from veabc.runner.planning.overrides import Overrides, as_override, read_overrides
from veabc.solvers.loading import BUNDLED, TARGET, solver_class
from veabc.trees import flattened

_PACKAGE = Path(__file__).parents[2]
# A wheel carries its own copy; a checkout keeps the tree at the top.
CONFIG_FOLDER = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
MOST_COMBINATIONS = 200
_BASE_60 = re.compile(r"(?<=:\s)\s*([1-9]\d*(?::[0-5]?\d)+)(?=\s*(?:$|[,}]))")
_NOT_SETTINGS = tuple(
    f"hydra.{key}" for key in ("runtime", "overrides", "job.override_dirname", "job_logging", "hydra_logging")
)


def compose_experiments(arguments: Sequence[str], config_dirs: Sequence[str | Path] = ()) -> list[list[RunConfig]]:
    """The configs of each experiment. Those that differ only in solver, instances or seeds make one experiment."""
    folders = [CONFIG_FOLDER, *importable_folders(config_dirs)]
    options: dict[str, set[str]] = {}
    for path in (path for folder in folders for path in folder.glob("*/*.yaml")):
        options.setdefault(path.parent.name, set()).add(path.stem)
    overrides = read_overrides(arguments, options)
    if (combinations := math.prod(map(len, overrides.choices))) > MOST_COMBINATIONS:
        raise InputError(
            f"these overrides make {combinations:,} configs, and the limit is {MOST_COMBINATIONS}. "
            "Give seeds and instances as lists, such as seeds=[1,2,3]."
        )
    composer = _Composer(folders, options, overrides)
    experiments: dict[str, list[tuple[Sequence[str], RunConfig]]] = {}
    for chosen in itertools.product(*overrides.choices):
        first = composer.config(chosen)
        if first.sweep.solvers and "solver" in overrides.typed and first.solver_name not in first.sweep.solvers:
            listed = ",".join([*first.sweep.solvers, first.solver_name])
            raise InputError(
                f"the sweep names its own solvers. To add {first.solver_name}, write sweep.solvers=[{listed}]"
            )
        each = [[*chosen, f"solver={solver}"] for solver in first.sweep.solvers]
        composed = [(own, composer.config(own)) for own in each]
        experiments.setdefault(first.experiment_key, []).extend(composed or [(chosen, first)])
    return [list(_with_own_keys(composed, composer, overrides)) for composed in experiments.values()]


def _with_own_keys(
    composed: Sequence[tuple[Sequence[str], RunConfig]], composer: "_Composer", overrides: Overrides
) -> Iterator[RunConfig]:
    """Among several solvers, a key of the command line goes to those that have it, or to all if none has."""
    solvers = {config.solver_name: config for _, config in composed}
    keys = [key for key in (*overrides.typed, *overrides.swept) if key.startswith("solver.") and len(solvers) > 1]
    owners = {key: [name for name, config in solvers.items() if _has_key(config, key)] for key in keys}
    for chosen, config in composed:
        foreign = [key for key in keys if owners[key] and config.solver_name not in owners[key]]
        kept = [word for word in chosen if _key_of(word) not in foreign]
        config = config if len(kept) == len(chosen) else composer.config(kept)
        values = {key: listed for key, listed in config.sweep.values.items() if key not in foreign}
        yield replace(config, sweep=replace(config.sweep, values=values))


def _has_key(config: RunConfig, key: str) -> bool:
    """A class that takes any keyword has every key, but a program only those that its command names."""
    solver, name = config.resolved["solver"], key.split(".")[1]
    accepted = inspect.signature(solver_class(solver[TARGET])).parameters
    if name in accepted or name == TARGET:
        return True
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in accepted.values())
    return takes_any and (solver[TARGET] != BUNDLED["command"] or f"{{{name}}}" in str(solver.get("command")))


def _key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+").removeprefix("solver@")


class _Composer:
    def __init__(self, folders: list[Path], options: dict[str, set[str]], overrides: Overrides) -> None:
        self._folders, self._options, self._overrides = folders, options, overrides
        for own in (path for folder in folders[1:] for path in folder.glob("*/*.yaml")):
            if (CONFIG_FOLDER / own.parent.name / own.name).exists() and not own.parents[1].samefile(CONFIG_FOLDER):
                raise InputError(f"{own} has the name of a bundled config, which Hydra would take instead. Rename it.")
        self._usual = _hydra_settings(self._compose([]))
        # Such as ${now:...}: it must be the same in each config, or they would part into several experiments.
        self._remembered: Any = None

    def config(self, chosen: Sequence[str]) -> RunConfig:
        for override in chosen:
            key, _, value = override.lstrip("+").partition("=")
            group, value = key.partition("@")[0], value.removesuffix(".yaml")
            if group in self._options and not override.startswith("++") and value not in self._options[group]:
                raise unknown(group, value, sorted(self._options[group]))
        composed = self._compose(chosen)
        require_few_references(as_tree(composed))
        OmegaConf.set_struct(composed, False)
        OmegaConf.set_cache(composed, self._remembered or OmegaConf.get_cache(composed))
        self._apply_hydra_settings(composed)
        template = Template(composed)
        self._remembered = OmegaConf.get_cache(composed)
        self._refuse_base_60({key: template.tree.get(key) for key in ("cluster", "instances")})
        config = checked_config(template, dict(composed.hydra.runtime.choices), self._overrides, self._folders[1:])
        for name in config.sweep.only_for.keys() - self._options["solver"]:
            raise unknown("solver in sweep.only_for", name, self._options["solver"])
        return config

    def _compose(self, overrides: Sequence[str]) -> DictConfig:
        search_path = as_override("hydra.searchpath", [CheckedFiles.address(folder) for folder in self._folders[1:]])
        # The caller may be a Hydra application too, and Hydra allows one at a time.
        outer, GlobalHydra.instance().hydra = GlobalHydra.instance().hydra, None
        try:
            with warnings.catch_warnings(), initialize_config_dir(str(CONFIG_FOLDER), "veabc", version_base="1.3"):
                warnings.simplefilter("ignore")
                return compose("config", [*overrides, search_path], return_hydra_config=True)
        except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError, OSError) as error:
            causes = [str(cause).split("\n\n")[0].strip() for cause in (error, error.__cause__) if cause]
            message = " ".join(" ".join(dict.fromkeys(causes)).split())
            if group := re.search(r"hydra[/.](launcher|sweeper)", message):
                require_harmless(group[0], None)
            raise InputError(f"cannot compose the config: {message}") from error
        except RecursionError:
            raise InputError(
                "cannot compose the config: its `defaults` lists are nested too deeply, or in a circle"
            ) from None
        finally:
            GlobalHydra.instance().hydra = outer

    def _apply_hydra_settings(self, composed: DictConfig) -> None:
        """Those from a user's YAML files show only now."""
        changed = {key: value for key, value in _hydra_settings(composed).items() if value != self._usual.get(key)}
        folders = {key: changed.pop(key) for key in OUTPUT_KEYS if key in changed}
        for key, value in changed.items():
            require_harmless(key, value)
        typed = {key: folder for key, folder in folders.items() if key in self._overrides.typed}
        if "output" in self._overrides.typed:
            typed["output"] = as_tree(composed)["output"]
        # A file may give both of Hydra's folders, for runs and for sweeps; the first then serves for both.
        if len(set(typed.values())) > 1:
            raise InputError(f"{' and '.join(typed)} each name the folder for the results. Write output=DIR alone.")
        if typed or folders:
            composed.output = next(iter((typed or folders).values()))

    def _refuse_base_60(self, sections: dict[str, Any]) -> None:
        """YAML reads 2:00:00 as the number 7200, which Slurm or a rule would take for minutes."""
        numbers = [value for value in flattened(sections).values() if type(value) is int and value >= 60]
        files = (path for folder in self._folders for depth in ("*.yaml", "*/*.yaml") for path in folder.glob(depth))
        for path in filter(Path.is_file, files if numbers else ()):
            for line, text in enumerate(path.read_text(errors="replace").splitlines(), start=1):
                for written in _BASE_60.findall(text.partition("#")[0]):
                    if (number := yaml.safe_load(written)) in numbers:
                        raise InputError(f'{path}, line {line}: YAML reads {written} as {number}. Write "{written}".')


def _hydra_settings(composed: DictConfig) -> dict[str, Any]:
    """Without what Hydra fills in itself, and with the logging groups by name instead of content."""
    settings = flattened({"hydra": as_tree(composed.hydra)})
    groups = {key.removeprefix("hydra.runtime.choices."): settings[key] for key in settings if ".choices.hydra/" in key}
    return groups | {key: value for key, value in settings.items() if not key.startswith(_NOT_SETTINGS)}
