"""Expands a sweep into its settings, which are the points of a grid of parameter values."""

import itertools
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from veabc.errors import InputError, unknown_name_error
from veabc.runner.planning.config import RunConfig
from veabc.runner.planning.interpolation import parent_and_name
from veabc.runner.planning.operator_cases import sweep_cases
from veabc.solvers.loading import is_solver_config, resolve_config
from veabc.store.experiments import FACTOR_SUFFIX, NAMING_AXES
from veabc.trees import flattened

# The values, or the factors, that each swept parameter takes, by dotted key.
_Axes = dict[str, list[Any]]
_SOLVER_AXIS, _INNER_AXIS, _CASE_AXIS, _ = NAMING_AXES


@dataclass(frozen=True)
class Setting:
    """A solver with one choice on each axis of a sweep.

    Attributes:
        label: The setting's name in tables.
        coordinates: The choice on each axis, by the axis's name. The axis of a factor is called `KEY factor`.
        solver_name: The name of the solver's config.
        solver_config: Returns the solver's config with the given values.
        values: The values that this setting gives to parameters, by dotted key.
        factors: The numbers by which it multiplies parameters, by dotted key.
    """

    label: str
    coordinates: dict[str, Any]
    solver_name: str
    solver_config: Callable[[Mapping[str, Any]], dict[str, Any]]
    values: dict[str, Any]
    factors: dict[str, float]

    def parameters(self, customers: int) -> dict[str, Any]:
        """Return the solver's fully resolved parameters for an instance with this many customers.

        Factors apply after the solver has resolved its defaults. So a factor changes only its own parameter, and any
        that refers to it with `${...}`.
        """
        unscaled = self.solver_config(self.values)
        resolved = resolve_config(unscaled, customers)
        if not self.factors:
            return resolved
        scaled = {key: _scaled_value(resolved, key, factor) for key, factor in self.factors.items()}
        before = flattened(unscaled)
        for key, value in flattened(self.solver_config(self.values | scaled)).items():
            if value != before.get(key):
                parent, name = parent_and_name(resolved, key)
                parent[name] = value
        return resolve_config(resolved, customers)


def count_settings(config: RunConfig) -> int:
    """Return the number of a config's settings, without making them."""
    value_axes, factor_axes = _axes(config)
    grid_size = math.prod(len(axis) for axis in [*value_axes.values(), *factor_axes.values()])
    return grid_size * max(1, len(sweep_cases(config)))


def settings_of(config: RunConfig, all_configs: Sequence[RunConfig]) -> Iterator[Setting]:
    """Yield a config's settings. Their labels name the solver only if it differs among the experiment's configs."""
    value_axes, factor_axes = _axes(config)
    only_for = _values_only_for(config)
    cases = {str(name): _checked_values(f"sweep.cases.{name}", case) for name, case in sweep_cases(config).items()}
    _refuse_overruled_keys(cases, value_axes, config.typed)
    solver_names = _distinguishing_names(config, all_configs)
    for case, values, factors in itertools.product(cases or [""], _grid(value_axes), _grid(factor_axes)):
        names = solver_names | ({_CASE_AXIS: case} if case else {})
        label_parts = [
            *names.values(),
            *(f"{key}={_format_value(value)}" for key, value in values.items()),
            *(f"{key} x{factor:g}" for key, factor in factors.items()),
        ]
        yield Setting(
            label=", ".join(label_parts) or config.solver_name,
            coordinates=names | values | {key + FACTOR_SUFFIX: factor for key, factor in factors.items()},
            solver_name=config.solver_name,
            solver_config=config.solver,
            values=only_for | cases.get(case, {}) | values,
            factors=factors,
        )


def unswept_config(config: RunConfig) -> dict[str, Any]:
    """Return the solver's config without the sweep's axes and cases.

    If the command line gives the base that a factor multiplies, the parameter gets the solver's own default back.
    """
    bases = config.typed & _by_dotted_key(config.sweep.factors).keys()
    in_files = flattened(config.solver_in_files or {})
    solver = config.solver(_values_only_for(config) | {key: in_files[key] for key in bases if key in in_files})
    for key in bases - in_files.keys():
        parent, name = parent_and_name(solver, key)
        del parent[name]
    return solver


def _values_only_for(config: RunConfig) -> dict[str, Any]:
    """Return what `sweep.only_for` gives to this config's solver, unless the command line overrules them."""
    values = _checked_values(f"sweep.only_for.{config.solver_name}", config.sweep.only_for.get(config.solver_name))
    return {key: value for key, value in values.items() if key not in config.typed | config.lifted_limits}


def _distinguishing_names(config: RunConfig, all_configs: Sequence[RunConfig]) -> dict[str, str]:
    """Return the config's coordinates on the axes `solver` and `inner`, where the experiment varies those."""
    names = {}
    if len({other.solver_name for other in all_configs}) > 1:
        names[_SOLVER_AXIS] = config.solver_name
    if config.inner_name and len({other.inner_name for other in all_configs} - {None}) > 1:
        names[_INNER_AXIS] = f"inner={config.inner_name}"
    return names


def _scaled_value(parameters: dict[str, Any], key: str, factor: float) -> float:
    """Return a parameter times a factor. A whole number stays whole, and a positive one stays at least 1."""
    parent, name = parent_and_name(parameters, key)
    if name not in parent:
        raise unknown_name_error("key", f"solver.{key}", [f"solver.{valid}" for valid in _by_dotted_key(parameters)])
    base = parent[name]
    if type(base) not in (int, float):
        raise InputError(f"sweep.factors.{key} has nothing to multiply: solver.{key} is {base!r}")
    return max(min(base, 1), round(base * factor)) if isinstance(base, int) else base * factor


def _refuse_overruled_keys(
    cases: Mapping[str, Mapping[str, Any]], swept: Collection[str], typed: Collection[str]
) -> None:
    """Raise InputError if a case sets a swept parameter, or if every case overrules a value from the command line."""
    for name, case in cases.items():
        for key in case:
            if key in swept:
                raise InputError(f"solver.{key} is swept, and the sweep's case '{name}' sets it too. Keep one of them.")
            if key in typed and all(key in other for other in cases.values()):
                raise InputError(f"solver.{key} would have no effect, since every case of the sweep sets it")


def _axes(config: RunConfig) -> tuple[_Axes, _Axes]:
    """Return the checked axes of `sweep.values` and `sweep.factors`. A value on the command line replaces an axis."""
    values = {key: axis for key, axis in _as_axes(config.sweep.values).items() if key not in config.typed}
    factors = _as_axes(config.sweep.factors)
    for key, axis in (values | factors).items():
        if not axis or (key in values and key in factors):
            raise InputError(f"the sweep must give '{key}' either values or factors, and at least one")
    for key, axis in factors.items():
        if not all(type(factor) in (int, float) and 0 < factor < math.inf for factor in axis):
            raise InputError(f"sweep.factors.{key} must be numbers above 0, not {axis}")
    return values, factors


def _as_axes(section: Mapping[str, Any]) -> _Axes:
    return {key: given if isinstance(given, list) else [given] for key, given in _by_dotted_key(section).items()}


def _grid(axes: _Axes) -> list[dict[str, Any]]:
    """Return every combination of one choice on each axis."""
    return [dict(zip(axes, point, strict=True)) for point in itertools.product(*axes.values())]


def _checked_values(key: str, given: Any) -> dict[str, Any]:
    """Return the parameter values that a section of the sweep gives, by dotted key. `key` names it in errors."""
    if not isinstance(given, Mapping | None):
        raise InputError(f"{key} must map solver parameters to values, not {given!r}")
    return _by_dotted_key(given or {})


def _by_dotted_key(tree: Mapping[str, Any]) -> dict[str, Any]:
    """Flatten parameters and drop any `solver.` before their keys. The config of an inner solver stays whole."""
    return {key.removeprefix("solver."): value for key, value in flattened(tree, is_solver_config).items()}


def _format_value(value: Any) -> str:
    """Return a value for a label, written as it would be on the command line."""
    if isinstance(value, list):
        return f"[{','.join(map(_format_value, value))}]"
    if value is None:
        return "null"
    return str(value).lower() if isinstance(value, bool) else str(value)
