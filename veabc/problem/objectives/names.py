"""How users name objectives, and how veabc shows them. A user's own objective is named MODULE.FUNCTION."""

import re
import sys
from collections.abc import Callable, Collection, Iterable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from veabc.errors import InputError, unknown_name_error
from veabc.problem.objectives.built_in import ALWAYS_COMPUTED, OBJECTIVES, is_count
from veabc.wording import joined

Objectives = tuple[str, ...]
_DOTTED_NAME = re.compile(r"(?:[^\W\d]\w*\.)+[^\W\d]\w*")


def parse_objectives(given: object, known: Collection[str] = ()) -> Objectives:
    """Return the objectives named in a list or a text, such as "distance,vehicles".

    They come in one fixed order, so that writing them in another order does not make another problem. `known` lists
    the objectives of stored results, which may be named by their headings. So `fuel` means a known `green.fuel`, unless
    the built-in one is known too, or `green.fuel` is named beside it.
    """
    if given is None:
        given = []
    entries = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    words = {word for entry in entries for word in re.findall(r"[^\s,+\[\]]+", str(entry))}
    by_heading = {
        heading: name
        for name, heading in objective_headings(known).items()
        if not (heading in OBJECTIVES and name in words)
    }
    names = {by_heading.get(word, word) for word in words}
    if not names:
        raise InputError(f"objectives must name at least one of: {', '.join(OBJECTIVES)}")
    for name in sorted(names):
        if name not in OBJECTIVES and not _DOTTED_NAME.fullmatch(name):
            error = unknown_name_error("objective", name, [*OBJECTIVES, *by_heading])
            raise InputError(f"{error} Name an objective of your own as MODULE.FUNCTION.")
    return (*(name for name in OBJECTIVES if name in names), *sorted(user_objectives_among(names)))


def user_objectives_among(names: Iterable[str]) -> list[str]:
    """Return those of the objectives that a user has defined."""
    return [name for name in names if name not in OBJECTIVES]


def objective_headings(names: Iterable[str], taken: Collection[str] = ()) -> dict[str, str]:
    """Return the heading under which each objective is shown.

    A user's objective is shown under its function's name alone, unless that is also the name of another of these
    objectives, of one that is always computed, or of something in `taken`.
    """
    short_names = {name: name.rpartition(".")[2] for name in names}
    in_use = [*ALWAYS_COMPUTED, *taken, *short_names.values()]
    return {name: short if in_use.count(short) == 1 else name for name, short in short_names.items()}


def format_objective_value(name: str, value: float) -> str:
    """Format an objective's value. A user's objective may be in any unit, so its small values keep four digits."""
    if is_count(name):
        return f"{value:.0f}"
    return f"{value:.4g}" if name not in OBJECTIVES and abs(value) < 10 else f"{value:.2f}"


def objectives_in_words(names: Sequence[str], beside: Iterable[str] = ()) -> str:
    """Return the objectives as in a sentence, such as "distance and makespan", told apart from those `beside` them."""
    headings = objective_headings([*names, *beside])
    return joined([headings[name] for name in names])


def import_objective(name: str) -> Callable[..., Any]:
    """Import and return the function of a user's objective."""
    module_name, _, function_name = name.rpartition(".")
    try:
        module = import_module(module_name)
    except (Exception, SystemExit) as error:
        message = f"cannot import the objective '{name}': {describe_failure(error)}"
        if getattr(error, "name", None) == module_name:
            message += ". Name its folder with --config-dir"
        raise InputError(message) from error
    if not callable(function := getattr(module, function_name, None)):
        functions = [key for key, value in vars(module).items() if callable(value)]
        raise unknown_name_error(f"function in {module_name}", function_name, functions)
    return function


def describe_failure(error: BaseException) -> str:
    """Return, on one line, what a user's code has raised."""
    if isinstance(error, SystemExit):
        return f"SystemExit, as it calls exit({'' if error.code is None else repr(error.code)})"
    return " ".join(f"{type(error).__name__}: {error}".split())


def make_folders_importable(config_dirs: Sequence[str | Path]) -> list[Path]:
    """Let Python import a user's code, and return the config folders as absolute paths.

    The code may lie in a config folder, in its subfolder `solver`, or in the current folder.
    """
    folders = [Path(folder).expanduser().absolute() for folder in config_dirs]
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"the config folder {folder} does not exist")
    code_folders = [*folders, *(folder / "solver" for folder in folders), Path.cwd()]
    sys.path += [str(folder) for folder in code_folders if str(folder) not in sys.path]
    return folders
