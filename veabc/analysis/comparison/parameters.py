"""Which solver parameters an experiment varies, and the values that each setting really used."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pandas as pd

from veabc.analysis.result_frames import ResultFrames
from veabc.store.experiments import FACTOR_SUFFIX, NAMING_AXES
from veabc.trees import flattened


def varied_parameters(results: ResultFrames) -> list[str]:
    """Return the swept parameters, followed by any others that differ between the settings of one solver.

    The others follow a swept one, as the number of onlookers follows that of the employed bees, or they are set by the
    named cases of a sweep.
    """
    values_seen = defaultdict(set)
    for trial in results.trials[["solver", "customers", "parameters"]].drop_duplicates().itertuples():
        for name, value in parameters_of(trial.parameters).items():
            values_seen[name, trial.solver, trial.customers].add(json.dumps(value))
    differing = [name for (name, _, _), values in values_seen.items() if len(values) > 1]
    return list(dict.fromkeys([*_parameter_axes(results), *differing]))


def swept_parameters(results: ResultFrames) -> list[str]:
    """Return the parameters that the user varied. Unlike `varied_parameters`, it omits those that only follow."""
    axes = {axis for coordinates in _coordinates(results) for axis in coordinates}
    # Named cases, and experiments set side by side, may differ in any parameter.
    return varied_parameters(results) if axes & {"case", "setting"} else _parameter_axes(results)


def is_sweep_over_sizes(results: ResultFrames) -> bool:
    """Return whether a parameter was swept at a few sizes, so that its best value at each is worth a table."""
    return bool(_parameter_axes(results)) and results.trials["size_group"].nunique() > 1


def parameters_of(stored: str) -> dict[str, Any]:
    """Return a trial's parameters by dotted name, given their stored JSON text."""
    return {name: value for name, value in flattened(json.loads(stored)).items() if not name.endswith("_target_")}


def values_used(results: ResultFrames, trials: pd.DataFrame, names: Sequence[str]) -> dict[str, Any]:
    """Return the value of each named parameter in these trials of one setting, if its solver has that parameter.

    If the trials are of several sizes and a number differs between them, its value is a text such as "12 to 48".
    """
    distinct: dict[str, list[Any]] = defaultdict(list)
    for trial in trials[["solver", "customers", "parameters"]].dropna().drop_duplicates("parameters").itertuples():
        # A parameter that a solver gained after its release is not stored while it has its default value.
        parameters = _stored_defaults(results, trial.solver, trial.customers) | parameters_of(trial.parameters)
        for name in names:
            if name in parameters and parameters[name] not in distinct[name]:
                distinct[name].append(parameters[name])
    return {name: _one_value(values) for name, values in distinct.items()}


def default_value(results: ResultFrames, solver: str, customers: int, name: str) -> tuple[Any] | None:
    """Return the value that a parameter has at this size when it is not swept, in a tuple, or None if it is unknown."""
    stored = _stored_defaults(results, solver, customers)
    if name in stored:
        return (stored[name],)
    # An experiment of an earlier release has no defaults stored, but a factor of 1 reveals one.
    unscaled = [
        label
        for label, coordinates in (results.experiment.settings if results.experiment else {}).items()
        if coordinates.get(name + FACTOR_SUFFIX) == 1
    ]
    trials = results.trials
    trials = trials[
        (trials["solver"] == solver) & (trials["customers"] == customers) & trials["setting"].isin(unscaled)
    ]
    values = values_used(results, trials, [name])
    return (values[name],) if values else None


def name_with_values(results: ResultFrames, setting: str, values: dict[str, Any]) -> str:
    """Return a setting's label with each factor replaced by the value that it gave: "limit=12" for "limit x0.5"."""
    coordinates = results.experiment.settings.get(setting, {}) if results.experiment else {}
    replacements = {
        f"{name} x{coordinates[name + FACTOR_SUFFIX]:g}": f"{name}={format_parameter(value)}"
        for name, value in values.items()
        if name + FACTOR_SUFFIX in coordinates and is_number(value)
    }
    return ", ".join(replacements.get(part, part) for part in setting.split(", "))


def is_number(value: Any) -> bool:
    """Return whether a parameter's value is a number. True and false are not."""
    return type(value) in (int, float)


def format_parameter(value: Any) -> str:
    """Return a parameter's value as it would be written on the command line."""
    if isinstance(value, list):
        return f"[{','.join(map(format_parameter, value))}]"
    if isinstance(value, float):
        return f"{value:.10g}"
    return value if isinstance(value, str) else json.dumps(value)


def _coordinates(results: ResultFrames) -> list[dict[str, Any]]:
    return list(results.experiment.settings.values()) if results.experiment else []


def _parameter_axes(results: ResultFrames) -> list[str]:
    """Return the parameters that have an axis of their own in the sweep, with more than one value or factor."""
    choices = defaultdict(set)
    for coordinates in _coordinates(results):
        for axis, choice in coordinates.items():
            choices[axis].add(json.dumps(choice))
    axes = [axis for axis in choices if axis not in NAMING_AXES and len(choices[axis]) > 1]
    return [axis.removesuffix(FACTOR_SUFFIX) for axis in axes]


def _stored_defaults(results: ResultFrames, solver: str, customers: int) -> dict[str, Any]:
    return results.experiment.defaults.get(solver, {}).get(str(customers), {}) if results.experiment else {}


def _one_value(values: list[Any]) -> Any:
    if len(values) == 1:
        return values[0]
    if all(map(is_number, values)):
        return f"{format_parameter(min(values))} to {format_parameter(max(values))}"
    return " or ".join(map(format_parameter, values))
