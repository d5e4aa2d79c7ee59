"""Composes the config of a single solver for `veabc solve`, in the same way as for a run."""

import warnings
from collections.abc import Sequence
from typing import Any

from veabc.errors import InputError, InputWarning
from veabc.runner.planning.budgets import EVALUATIONS, OTHER_LIMITS
from veabc.runner.planning.compose import compose_experiments
from veabc.solvers.loading import TARGET


def composed_solver(name: str, assignments: Sequence[str], config_dirs: Sequence[str]) -> dict[str, Any]:
    """Return a solver's config with the KEY=VALUE `assignments` of `--set` applied.

    `name` is the name of a solver config, or the import path of a class.
    """
    for assignment in assignments:
        if "=" not in assignment:
            raise InputError(f"--set takes KEY=VALUE, such as limit=20, not '{assignment}'")
    overrides = ["~solver", f"solver.{TARGET}={name}"] if "." in name else [f"solver={name}"]
    overrides += [f"solver.{assignment.lstrip('+').removeprefix('solver.')}" for assignment in assignments]
    configs = [config for experiment in compose_experiments(overrides, config_dirs) for config in experiment]
    config = configs[0]
    if len(configs) > 1 or config.sweep.values:
        raise InputError(
            "`veabc solve` takes one value for each key. For a list, write KEY=[A,B]; to sweep, use `veabc run`."
        )
    for warning in config.warnings:
        warnings.warn(warning, InputWarning, stacklevel=2)
    solver = config.solver({})
    # A null limit is left out unless the user asked for it, so that the default of `veabc solve` applies.
    dropped_if_null = OTHER_LIMITS - config.typed if solver.get(EVALUATIONS) is None else ()
    return {key: value for key, value in solver.items() if value is not None or key not in dropped_if_null}
