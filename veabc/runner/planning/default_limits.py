"""Decides which limits of a run's solver are only defaults, so that a budget of evaluations lifts them.

The command line outranks a sweep or tune file, and that outranks the solver's own file. A limit is a default if it
comes from a lower rank than the evaluations do. A limit that a sweep varies, or sets in a case, is never a default.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

from veabc.runner.planning.budgets import (
    EVALUATIONS,
    OTHER_LIMITS,
    budget_warnings,
    parameter_names,
    takes_parameter,
    with_default_limits_lifted,
)
from veabc.runner.planning.config import RunConfig
from veabc.trees import flattened


def with_budget_of_evaluations(
    config: RunConfig, typed_keys: Collection[str], own_file: Callable[[], Mapping[str, Any]]
) -> RunConfig:
    """Return the config with any budget of evaluations applied to its solver, and with the warnings about that.

    `typed_keys` are the keys on the command line. `own_file` returns what the solver's own file holds.
    """
    solver, sweep = config.resolved["solver"], config.sweep
    only_for = flattened({"only_for": sweep.only_for.get(config.solver_name)})
    is_in_sweep = _has_evaluations({"values": sweep.values, "cases": sweep.cases} | only_for)
    if not is_in_sweep and not _has_evaluations(solver):
        return config
    # A case's limits hold for that case alone, and `solver_with` keeps them.
    for_all_settings = [key for key in typed_keys if not key.startswith("sweep.cases.")]
    defaults = OTHER_LIMITS - parameter_names([*for_all_settings, *flattened(sweep.values), *flattened(sweep.factors)])
    if EVALUATIONS not in parameter_names(typed_keys):
        own = own_file()
        outranks_own_file = is_in_sweep or solver.get(EVALUATIONS) != own.get(EVALUATIONS)
        from_own_file = {name for name in defaults if solver.get(name) == own.get(name)} - parameter_names(only_for)
        defaults = frozenset(from_own_file if outranks_own_file else ())

    def solver_with(values: Mapping[str, Any]) -> dict[str, Any]:
        return with_default_limits_lifted(config.solver(values), defaults - parameter_names(values))

    warnings = budget_warnings(solver | ({EVALUATIONS: 1} if is_in_sweep else {}), config.solver_name, defaults)
    changed = replace(config, solver=solver_with, warnings=(*config.warnings, *warnings))
    if takes_parameter(solver, EVALUATIONS):
        return replace(changed, lifted_limits=defaults)
    values = {key: axis for key, axis in sweep.values.items() if key.removeprefix("solver.") != EVALUATIONS}
    return replace(changed, sweep=replace(sweep, values=values))


def _has_evaluations(section: Mapping[str, Any]) -> bool:
    return EVALUATIONS in parameter_names(key for key, value in flattened(section).items() if value is not None)
