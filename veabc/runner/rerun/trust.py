"""Decides whether repeating a stored trial would run anything but the bundled solvers.

This is an allow-list, and it imports nothing. A parameter that a bundled solver gains later needs `--trust` until it is
listed here, unless it is a number or a flag.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from veabc.errors import InputError
from veabc.problem.objectives.names import user_objectives_among
from veabc.runner.rerun.stored_trials import StoredTrial
from veabc.solvers.loading import BUNDLED, TARGET, is_solver_config
from veabc.store.source import Role, Source, stored_content, stored_path

# These two run whatever their parameters name.
_SAFE_TARGETS = [target for name, target in BUNDLED.items() if name not in ("command", "pymoo")]
# The solvers only ever compare the values of these parameters with their own lists of choices.
_CHOICE_PARAMETERS = ("keep", "roulette", "without", "crossover")


def code_named_by(trials: Iterable[StoredTrial]) -> list[str]:
    """Return KEY=VALUE for all that these trials name to be imported or run, besides the bundled solvers."""
    named: list[str] = []
    for trial in {trial.method_key: trial for trial in trials}.values():
        named += _code_in(trial.solver_config(), "solver")
        if trial.objectives is not None:
            named += [f"objectives={name}" for name in user_objectives_among(trial.objectives.split(","))]
    return list(dict.fromkeys(named))


def refusal(folder: Path, source: Source | None, named: Iterable[str]) -> InputError:
    """Return the error that lists what would run, and where to read it."""
    lines = ["this experiment runs code that is not veabc's, and nothing has been run. It names:"]
    lines += [f"  {name}" for name in named]
    if files := [file for file in (source.files if source else ()) if file.role != Role.CONFIG]:
        lines.append("Its files are:")
        for file in files:
            is_stored = stored_content(folder, file) is not None
            where = f"stored as {stored_path(folder, file)}" if is_stored else "of which only the digest is stored"
            lines.append(f"  {file.path}, {where}")
    else:
        lines.append("The folder holds no source for it. If it is not installed, name its folder with --config-dir.")
    lines.append("That code can do all that you can. If you trust it, add --trust.")
    return InputError(as_safe_text(lines))


def as_safe_text(lines: Iterable[str]) -> str:
    """Join lines, with their control characters spelt out, so that no stored text can hide a part of the output."""
    return "\n".join("".join(each if each.isprintable() else ascii(each)[1:-1] for each in line) for line in lines)


def _code_in(config: dict[str, Any], prefix: str) -> Iterator[str]:
    if config.get(TARGET) not in _SAFE_TARGETS:
        yield f"{prefix}.{TARGET}={config.get(TARGET)}"
    for key, value in config.items():
        values = value if isinstance(value, list) else [value]
        if is_solver_config(value):
            yield from _code_in(value, f"{prefix}.{key}")
        elif key == "objectives":
            yield from (f"objectives={name}" for name in user_objectives_among(map(str, values)))
        elif key != TARGET and not all(_is_plain(key, each) for each in values):
            yield f"{prefix}.{key}={value}"


def _is_plain(key: str, value: object) -> bool:
    return isinstance(value, int | float | None) or (key in _CHOICE_PARAMETERS and isinstance(value, str))
