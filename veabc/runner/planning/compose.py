"""Composes checked configs from command-line overrides and YAML files, with Hydra."""

import itertools
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from veabc.errors import InputError, unknown_name_error
from veabc.runner.planning.budgets import EVALUATIONS, takes_parameter
from veabc.runner.planning.config import RunConfig, checked_config
from veabc.runner.planning.default_limits import with_budget_of_evaluations
from veabc.runner.planning.hydra_keys import OUTPUT_KEYS, require_harmless
from veabc.runner.planning.interpolation import ConfigTemplate, as_tree
from veabc.runner.planning.limits import CheckedConfigSource, require_few_references
from veabc.runner.planning.overrides import Overrides, as_override, read_overrides
from veabc.runner.trial import code_names
from veabc.store.import_guard import allow_current_folder_for, make_code_importable
from veabc.trees import flattened
from veabc.wording import joined

_PACKAGE = Path(__file__).parents[2]
# An installed wheel has the bundled configs inside the package, and a checkout has them beside it.
CONFIG_FOLDER = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
MAX_COMBINATIONS = 200
# This matches an unquoted value such as 2:00:00, which YAML reads as a number in base 60.
_BASE_60 = re.compile(r"(?<=:\s)\s*([1-9]\d*(?::[0-5]?\d)+)(?=\s*(?:$|[,}]))")
# Hydra fills in these keys itself, or from its logging groups.
_GENERATED_HYDRA_KEYS = tuple(
    f"hydra.{key}" for key in ("runtime", "overrides", "job.override_dirname", "job_logging", "hydra_logging")
)


class _Composition(NamedTuple):
    """A config, with the overrides that it was composed from."""

    arguments: Sequence[str]
    config: RunConfig


def compose_experiments(arguments: Sequence[str], config_dirs: Sequence[str | Path] = ()) -> list[list[RunConfig]]:
    """Return the configs of each experiment that the overrides describe. `config_dirs` are the user's config folders.

    An override with several values, such as `solver=paper,hybrid`, gives a config for each. Configs that differ only
    in solver, instances or seeds belong to the same experiment.
    """
    user_folders = make_code_importable(config_dirs)
    groups = _config_groups([CONFIG_FOLDER, *user_folders])
    overrides = read_overrides(arguments, groups)
    if (combinations := math.prod(map(len, overrides.choices))) > MAX_COMBINATIONS:
        raise InputError(
            f"these overrides make {combinations:,} configs, and the limit is {MAX_COMBINATIONS}. "
            "Give seeds and instances as lists, such as seeds=[1,2,3]."
        )
    composer = _Composer(user_folders, groups, overrides)
    experiments: dict[str, list[_Composition]] = {}
    for chosen in itertools.product(*overrides.choices):
        config = composer.config(chosen)
        swept_solvers = config.sweep.solvers
        if swept_solvers and "solver" in overrides.typed and config.solver_name not in swept_solvers:
            listed = ",".join([*swept_solvers, config.solver_name])
            raise InputError(
                f"the sweep names its own solvers. To add {config.solver_name}, write sweep.solvers=[{listed}]"
            )
        compositions = experiments.setdefault(config.experiment_key, [])
        if swept_solvers:
            for solver in swept_solvers:
                with_solver = [*chosen, f"solver={solver}"]
                compositions.append(_Composition(with_solver, composer.config(with_solver)))
        else:
            compositions.append(_Composition(chosen, config))
    typed_keys = {*overrides.typed, *overrides.swept}
    return [
        [
            with_budget_of_evaluations(config, typed_keys, partial(composer.solver_file, config.solver_name))
            for config in _drop_foreign_keys(compositions, composer, overrides)
        ]
        for compositions in experiments.values()
    ]


def _config_groups(folders: Sequence[Path]) -> dict[str, set[str]]:
    """Return the names of the configs in each config group, such as "paper" in the group "solver"."""
    groups: dict[str, set[str]] = {}
    for folder in folders:
        for path in folder.glob("*/*.yaml"):
            groups.setdefault(path.parent.name, set()).add(path.stem)
    return groups


def _drop_foreign_keys(
    compositions: Sequence[_Composition], composer: "_Composer", overrides: Overrides
) -> Iterator[RunConfig]:
    """Yield each config of an experiment without the `solver.KEY` overrides that are meant for other solvers.

    Where there are several solvers, such an override goes to those that have the parameter, and a warning names the
    others. If none has it, it goes to all, so that it is refused. A budget of evaluations has rules of its own.
    """
    solvers = {config.solver_name: config for _, config in compositions}
    given = sorted({*overrides.typed, *overrides.swept} - {f"solver.{EVALUATIONS}"})
    keys = [key for key in given if key.startswith("solver.") and len(solvers) > 1]
    owners = {
        key: [name for name, config in solvers.items() if takes_parameter(config.resolved["solver"], key.split(".")[1])]
        for key in keys
    }
    for arguments, config in compositions:
        foreign = [key for key in keys if owners[key] and config.solver_name not in owners[key]]
        kept = [argument for argument in arguments if _key_of(argument) not in foreign]
        if len(kept) < len(arguments):
            config = composer.config(kept)
        values = {key: listed for key, listed in config.sweep.values.items() if key not in foreign}
        warnings = tuple(
            f"{key} applies to {joined(owners[key])} only. It is no parameter of "
            f"{joined([name for name in solvers if name not in owners[key]])}."
            for key in foreign
        )
        yield replace(config, sweep=replace(config.sweep, values=values), warnings=warnings)


def _key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+").removeprefix("solver@")


class _Composer:
    """Composes and checks one config at a time, from the bundled configs and the user's."""

    def __init__(self, user_folders: list[Path], groups: dict[str, set[str]], overrides: Overrides) -> None:
        self._user_folders = user_folders
        self._groups = groups
        self._overrides = overrides
        _require_distinct_names(user_folders)
        self._default_hydra_settings = _hydra_settings(self._compose([]))
        # All configs share OmegaConf's cache. Otherwise a value such as ${now:...} would differ between them, and
        # split them into several experiments.
        self._resolver_cache: Any = None

    def config(self, arguments: Sequence[str]) -> RunConfig:
        """Return the checked config for overrides that each have a single value."""
        for override in arguments:
            self._require_known_choice(override)
        CheckedConfigSource.loaded.clear()
        composed = self._compose(arguments)
        require_few_references(as_tree(composed))
        OmegaConf.set_struct(composed, False)
        OmegaConf.set_cache(composed, self._resolver_cache or OmegaConf.get_cache(composed))
        self._apply_hydra_settings(composed)
        template = ConfigTemplate(composed)
        self._resolver_cache = OmegaConf.get_cache(composed)
        self._refuse_base_60({key: template.tree.get(key) for key in ("cluster", "instances")})
        config = checked_config(template, dict(composed.hydra.runtime.choices), self._overrides, self._user_folders)
        config = replace(config, config_files=tuple(dict.fromkeys(CheckedConfigSource.loaded)))
        allow_current_folder_for(code_names(config.resolved))
        for name in config.sweep.only_for:
            if name not in self._groups["solver"]:
                raise unknown_name_error("solver in sweep.only_for", name, self._groups["solver"])
        without_values = [argument for argument in arguments if not argument.startswith(("++solver.", "++solver="))]
        if config.sweep.factors and len(without_values) < len(arguments):
            return replace(config, solver_in_files=as_tree(self._compose(without_values)).get("solver", {}))
        return config

    def solver_file(self, name: str) -> dict[str, Any]:
        """Return the config in a solver's own file, which is empty for a solver that was named by its class."""
        return as_tree(self._compose([f"solver={name}"]))["solver"] if name in self._groups["solver"] else {}

    def _require_known_choice(self, override: str) -> None:
        """Raise InputError if the override chooses a config that its group does not have."""
        key, _, value = override.lstrip("+").partition("=")
        group = key.partition("@")[0]
        name = value.removesuffix(".yaml")
        if group in self._groups and not override.startswith("++") and name not in self._groups[group]:
            raise unknown_name_error(group, name, sorted(self._groups[group]))

    def _compose(self, arguments: Sequence[str]) -> DictConfig:
        entries = [CheckedConfigSource.search_path_entry(folder) for folder in self._user_folders]
        search_path = as_override("hydra.searchpath", entries)
        # The caller may be a Hydra application too, and Hydra allows only one at a time.
        callers_hydra = GlobalHydra.instance().hydra
        GlobalHydra.instance().hydra = None
        try:
            with warnings.catch_warnings(), initialize_config_dir(str(CONFIG_FOLDER), "veabc", version_base="1.3"):
                warnings.simplefilter("ignore")
                return compose("config", [*arguments, search_path], return_hydra_config=True)
        except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError, OSError) as error:
            message = _one_line_message(error)
            # A launcher or sweeper that is not installed gets the same advice as one that is.
            if group := re.search(r"hydra[/.](launcher|sweeper)", message):
                require_harmless(group[0], None)
            raise InputError(f"cannot compose the config: {message}") from error
        except RecursionError:
            raise InputError(
                "cannot compose the config: its `defaults` lists are nested too deeply, or in a circle"
            ) from None
        finally:
            GlobalHydra.instance().hydra = callers_hydra

    def _apply_hydra_settings(self, composed: DictConfig) -> None:
        """Take Hydra's output folder as `output`, and refuse any other Hydra setting that would have no effect.

        This needs the composed config, since settings may come from the user's YAML files.
        """
        defaults = self._default_hydra_settings
        changed = {key: value for key, value in _hydra_settings(composed).items() if value != defaults.get(key)}
        folders = {key: changed.pop(key) for key in OUTPUT_KEYS if key in changed}
        for key, value in changed.items():
            require_harmless(key, value)
        typed_folders = {key: folder for key, folder in folders.items() if key in self._overrides.typed}
        if "output" in self._overrides.typed:
            typed_folders["output"] = as_tree(composed)["output"]
        if len(set(typed_folders.values())) > 1:
            keys = " and ".join(typed_folders)
            raise InputError(f"{keys} each name the folder for the results. Write output=DIR alone.")
        # The command line wins over files. A file may give Hydra's folders for both runs and sweeps, and then the
        # first is taken.
        if chosen := typed_folders or folders:
            composed.output = next(iter(chosen.values()))

    def _refuse_base_60(self, sections: dict[str, Any]) -> None:
        """Raise InputError if a number in these sections was written as an unquoted time in a YAML file.

        YAML reads 2:00:00 as the number 7200, which Slurm or a constraint would take for minutes.
        """
        numbers = [value for value in flattened(sections).values() if type(value) is int and value >= 60]
        if not numbers:
            return
        for path in _yaml_files([CONFIG_FOLDER, *self._user_folders]):
            for line, text in enumerate(path.read_text(errors="replace").splitlines(), start=1):
                for written in _BASE_60.findall(text.partition("#")[0]):
                    if (number := yaml.safe_load(written)) in numbers:
                        raise InputError(f'{path}, line {line}: YAML reads {written} as {number}. Write "{written}".')


def _require_distinct_names(user_folders: Sequence[Path]) -> None:
    """Raise InputError if a user's config has the same group and name as a bundled one."""
    for folder in user_folders:
        for path in folder.glob("*/*.yaml"):
            if (CONFIG_FOLDER / path.relative_to(folder)).exists() and not folder.samefile(CONFIG_FOLDER):
                raise InputError(f"{path} has the name of a bundled config, which Hydra would take instead. Rename it.")


def _yaml_files(folders: Sequence[Path]) -> Iterator[Path]:
    for folder in folders:
        for pattern in ("*.yaml", "*/*.yaml"):
            yield from filter(Path.is_file, folder.glob(pattern))


def _one_line_message(error: Exception) -> str:
    """Return the first paragraphs of an error and of its cause, on one line."""
    paragraphs = [str(cause).split("\n\n")[0].strip() for cause in (error, error.__cause__) if cause]
    text = " ".join(dict.fromkeys(paragraphs))
    return " ".join(text.split())


def _hydra_settings(composed: DictConfig) -> dict[str, Any]:
    """Return Hydra's settings by dotted key, and the choice in each of its groups, without what Hydra generates."""
    settings = flattened({"hydra": as_tree(composed.hydra)})
    groups = {key.removeprefix("hydra.runtime.choices."): settings[key] for key in settings if ".choices.hydra/" in key}
    return groups | {key: value for key, value in settings.items() if not key.startswith(_GENERATED_HYDRA_KEYS)}
