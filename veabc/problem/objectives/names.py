"""Objectives as users name them. A user's own is MODULE.FUNCTION."""

import re
import sys
from collections.abc import Callable, Collection, Iterable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from veabc.errors import InputError, unknown
from veabc.problem.objectives.built_in import OBJECTIVES, is_count
from veabc.wording import joined

Objectives = tuple[str, ...]
_OWN = re.compile(r"(?:[^\W\d]\w*\.)+[^\W\d]\w*")


def parse_objectives(given: object, own: Collection[str] = ()) -> Objectives:
    """From a list or a text, in one order, so that the order written makes no new problem.

    The function's name alone will do for one of `own`.
    """
    entries = given if isinstance(given, Iterable) and not isinstance(given, str) else [given] * (given is not None)
    by_heading = {heading: name for name, heading in headings(own).items()}
    names = {by_heading.get(name, name) for entry in entries for name in re.findall(r"[^\s,+\[\]]+", str(entry))}
    if not names:
        raise InputError(f"objectives must name at least one of: {', '.join(OBJECTIVES)}")
    for name in sorted(names):
        if name not in OBJECTIVES and not _OWN.fullmatch(name):
            raise InputError(f"{unknown('objective', name, [*OBJECTIVES, *by_heading])} Your own is MODULE.FUNCTION.")
    return (*(name for name in OBJECTIVES if name in names), *sorted(own_among(names)))


def own_among(names: Iterable[str]) -> list[str]:
    return [name for name in names if name not in OBJECTIVES]


def headings(names: Iterable[str], taken: Collection[str] = ()) -> dict[str, str]:
    """A user's own goes by its function's name, unless that could be taken for something else."""
    short = {name: name.rpartition(".")[2] for name in names}
    claimed = [*OBJECTIVES, *taken, *short.values()]
    return {name: own if claimed.count(own) == 1 else name for name, own in short.items()}


def written(name: str, value: float) -> str:
    """A user's own may be in any unit, so a small value keeps its digits."""
    if is_count(name):
        return f"{value:.0f}"
    return f"{value:.4g}" if name not in OBJECTIVES and abs(value) < 10 else f"{value:.2f}"


def in_words(names: Iterable[str]) -> str:
    return joined(list(headings(names).values()))


def own_function(name: str) -> Callable[..., Any]:
    module_name, _, function_name = name.rpartition(".")
    try:
        module = import_module(module_name)
    except Exception as error:
        advice = ". Name its folder with --config-dir" * (getattr(error, "name", None) == module_name)
        raise InputError(f"cannot import the objective '{name}': {type(error).__name__}: {error}{advice}") from error
    if not callable(function := getattr(module, function_name, None)):
        functions = [key for key, value in vars(module).items() if callable(value)]
        raise unknown(f"function in {module_name}", function_name, functions)
    return function


def importable_folders(config_dirs: Sequence[str | Path]) -> list[Path]:
    """A user's code may lie in their config folder, in its solver folder, or where they stand."""
    folders = [Path(folder).expanduser().absolute() for folder in config_dirs]
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"the config folder {folder} does not exist")
    homes = [*folders, *(folder / "solver" for folder in folders), Path.cwd()]
    sys.path += [str(home) for home in homes if str(home) not in sys.path]
    return folders
