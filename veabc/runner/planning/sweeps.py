"""From a sweep to its settings: the points of its grid."""

import itertools
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from veabc.errors import InputError, unknown
from veabc.runner.planning.config import RunConfig
from veabc.runner.planning.interpolation import owner_of
from veabc.solvers.loading import is_solver_config, resolve_config
from veabc.trees import flattened


@dataclass(frozen=True)
class Setting:
    """One solver with one choice on each axis. `place` gives those choices; a factor's axis is `NAME factor`."""

    label: str
    place: dict[str, Any]
    solver_name: str
    solver: Callable[[Mapping[str, Any]], dict[str, Any]]
    values: dict[str, Any]
    factors: dict[str, float]

    def parameters(self, customers: int) -> dict[str, Any]:
        """Factors apply to resolved values, so each scales its own parameter, and only a reference to it follows."""
        written = self.solver(self.values)
        resolved = resolve_config(written, customers)
        if not self.factors:
            return resolved
        scaled = {}
        for key, factor in self.factors.items():
            owner, name = owner_of(resolved, key)
            if name not in owner:
                raise unknown("key", f"solver.{key}", [f"solver.{valid}" for valid in _flattened(resolved)])
            if type(base := owner[name]) not in (int, float):
                raise InputError(f"sweep.factors.{key} has nothing to multiply: solver.{key} is {base!r}")
            scaled[key] = max(min(base, 1), round(base * factor)) if isinstance(base, int) else base * factor
        before = flattened(written)
        for key, value in flattened(self.solver(self.values | scaled)).items():
            if value != before.get(key):
                owner, name = owner_of(resolved, key)
                owner[name] = value
        return resolve_config(resolved, customers)


def count_settings(config: RunConfig) -> int:
    values, factors = _axes(config)
    return math.prod(map(len, [*values.values(), *factors.values()])) * max(1, len(config.sweep.cases))


def settings_of(config: RunConfig, rivals: Sequence[RunConfig]) -> Iterator[Setting]:
    """`rivals` are all the configs of the experiment; labels say what tells this one from them."""
    values, factors = _axes(config)
    own = _parameters(f"sweep.only_for.{config.solver_name}", config.sweep.only_for.get(config.solver_name))
    own = {key: value for key, value in own.items() if key not in config.typed}
    cases = {str(name): _parameters(f"sweep.cases.{name}", case) for name, case in config.sweep.cases.items()}
    _refuse_overruled(cases, values, config.typed)
    solver = {"solver": config.solver_name} if len({rival.solver_name for rival in rivals}) > 1 else {}
    if config.inner_name and len({rival.inner_name for rival in rivals} - {None}) > 1:
        solver["inner"] = f"inner={config.inner_name}"
    for case, chosen, scaled in itertools.product(cases or [""], _grid(values), _grid(factors)):
        named = solver | ({"case": case} if case else {})
        words = [*named.values(), *(f"{key}={_shown(value)}" for key, value in chosen.items())]
        words += [f"{key} x{factor:g}" for key, factor in scaled.items()]
        place = named | chosen | {f"{key} factor": factor for key, factor in scaled.items()}
        label, given = ", ".join(words) or config.solver_name, own | cases.get(case, {}) | chosen
        yield Setting(label, place, config.solver_name, config.solver, given, scaled)


def _refuse_overruled(cases: Mapping[str, Mapping[str, Any]], swept: Collection[str], typed: Collection[str]) -> None:
    for name, case in cases.items():
        for key in case:
            if key in swept:
                raise InputError(f"solver.{key} is swept, and the sweep's case '{name}' sets it too. Keep one of them.")
            if key in typed and all(key in other for other in cases.values()):
                raise InputError(f"solver.{key} would have no effect, since every case of the sweep sets it")


def _axes(config: RunConfig) -> tuple[dict[str, list[Any]], dict[str, list[Any]]]:
    values, factors = (
        {key: given if isinstance(given, list) else [given] for key, given in _flattened(axes).items()}
        for axes in (config.sweep.values, config.sweep.factors)
    )
    values = {key: listed for key, listed in values.items() if key not in config.typed}
    for key, listed in (values | factors).items():
        if not listed or (key in values and key in factors):
            raise InputError(f"the sweep must give '{key}' either values or factors, and at least one")
    for key, listed in factors.items():
        if not all(type(factor) in (int, float) and 0 < factor < math.inf for factor in listed):
            raise InputError(f"sweep.factors.{key} must be numbers above 0, not {listed}")
    return values, factors


def _grid(axes: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(axes, point, strict=True)) for point in itertools.product(*axes.values())]


def _parameters(key: str, given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{key} must map solver parameters to values, not {given!r}")
    return _flattened(given or {})


def _flattened(tree: Mapping[str, Any]) -> dict[str, Any]:
    """By dotted key, with or without `solver.` in front."""
    return {key.removeprefix("solver."): value for key, value in flattened(tree, is_solver_config).items()}


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return f"[{','.join(map(_shown, value))}]"
    return {None: "null", True: "true", False: "false"}[value] if isinstance(value, bool | None) else str(value)
