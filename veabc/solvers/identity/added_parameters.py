"""Parameters that a bundled solver has gained since it was released.

While such a parameter has its default value, it is left out of a trial's parameters, and therefore out of its id. The
pinned results show that the solver then behaves as before, so the trials that users have stored still count.
"""

import inspect
from typing import Any

from veabc.errors import InputError
from veabc.solvers.identity.released import release_of
from veabc.solvers.loading import TARGET, SolverConfig, is_solver_config, resolve_config, solver_class


def without_added_defaults(config: SolverConfig, customers: int) -> dict[str, Any]:
    """Return the resolved config without those added parameters that have their default value at this size."""
    as_released = _without_added(config)
    if as_released == config:
        return as_released
    try:
        defaults = resolve_config(as_released, customers)
    except InputError:
        # The config needs an added parameter, as when `evaluations` is the only budget for a large instance.
        defaults = _declared_defaults(config)
    return _without_added(config, defaults)


def _declared_defaults(config: SolverConfig) -> dict[str, Any]:
    """Return the defaults that the constructors of the solver and of its inner solvers declare."""
    declared = inspect.signature(solver_class(config[TARGET])).parameters.values()
    defaults = {each.name: list(each.default) if isinstance(each.default, tuple) else each.default for each in declared}
    return defaults | {name: _declared_defaults(value) for name, value in config.items() if is_solver_config(value)}


def _without_added(config: SolverConfig, defaults: SolverConfig | None = None) -> dict[str, Any]:
    """Drop the added parameters, also of inner solvers: all of them, or only those that equal `defaults`."""
    added = _added_parameters(solver_class(config[TARGET]))
    kept = {}
    for name, value in config.items():
        if name not in added:
            kept[name] = _without_added(value, defaults and defaults[name]) if is_solver_config(value) else value
        elif defaults and value != defaults.get(name):
            kept[name] = value
    return kept


def _added_parameters(cls: type) -> set[str]:
    return {
        name
        for base in cls.__mro__
        if (release := release_of(base))
        for name in inspect.signature(base).parameters
        if name not in release.parameters
    }
