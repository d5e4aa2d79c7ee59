"""The schema of the `tune` section of the config. conf/tune/paper.yaml explains each key."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from veabc.errors import InputError, unknown_name_error
from veabc.runner.planning.budgets import EVALUATIONS
from veabc.runner.planning.config import RunConfig, SweepConfig, checked_section

AIMS = ("hypervolume_ratio", "gap")
EFFORTS = ("time", "evaluations")
MAX_TRIALS = 1_000_000
MAX_CANDIDATES = 1000


@dataclass(frozen=True)
class Range:
    """The values that a parameter may take: the numbers from `low` to `high`, or else one of `choices`.

    The numbers are whole if both ends are. With `log`, they are sampled on a logarithmic scale.
    """

    low: Any = None
    high: Any = None
    log: bool = False
    choices: list[Any] | None = None


@dataclass(frozen=True)
class TuneConfig:
    """The `tune` section of the config.

    Attributes:
        ranges: The Range of each parameter to tune, by dotted key.
        trials: The greatest number of trials, including those that test the winner.
        aim: The indicator that candidates are scored on, which is one of AIMS.
        effort: What is kept equal for all candidates, which is one of EFFORTS.
        budget: The solver's parameter, such as `iterations`, that is adjusted to keep the effort equal.
        cost: A formula in the solver's parameters for the work in one unit of `budget`.
        held_out: The share of the instances that the search never sees, on which the winner is tested.
        candidates: The number of candidates in each race.
        seed: The seed of the search and of the choice of held-out instances.
    """

    ranges: dict[str, Any] = field(default_factory=dict)
    trials: int = 2000
    aim: str = "hypervolume_ratio"
    effort: str = "time"
    budget: str | None = None
    cost: str | None = None
    held_out: float = 0.33
    candidates: int = 8
    seed: int = 1


def checked_tune_config(config: RunConfig) -> TuneConfig:
    """Return a run's `tune` section, checked, and without the ranges of parameters that the command line fixes."""
    tune = checked_section(TuneConfig, config.tune or {}, "tune.")
    if config.sweep != SweepConfig():
        raise InputError("a tuning cannot be swept. Give each key one value, and put what may vary under tune.ranges.")
    for key, value, choices in (("aim", tune.aim, AIMS), ("effort", tune.effort, EFFORTS)):
        if value not in choices:
            raise unknown_name_error(f"tune.{key}", value, choices)
    if not 0 < tune.held_out < 1:
        raise InputError(f"tune.held_out is a share of the instances, above 0 and below 1, not {tune.held_out:g}")
    for key, least, most in (("trials", 1, MAX_TRIALS), ("candidates", 1, MAX_CANDIDATES), ("seed", 0, 2**32 - 1)):
        if not least <= getattr(tune, key) <= most:
            raise InputError(f"tune.{key} must be from {least} to {most:,}, not {getattr(tune, key)}")
    if (tune.budget is None) != (tune.cost is None):
        raise InputError(
            "tune.budget and tune.cost go together: the first names a parameter such as iterations, "
            "and the second is the work in one unit of it"
        )
    tune = _under_budget_of_evaluations(tune, config)
    ranges = {key: found for key, found in _parse_ranges(tune.ranges).items() if key not in config.typed}
    if not ranges:
        raise InputError("there is nothing to tune: tune.ranges is empty, or the command line fixes all its parameters")
    for key in ranges:
        if key in ("time_limit", EVALUATIONS) or (key == tune.budget and tune.effort == "evaluations"):
            raise InputError(f"tune.ranges cannot hold {key}: more work always wins, so all candidates get the same")
    return replace(tune, ranges=ranges)


def _under_budget_of_evaluations(tune: TuneConfig, config: RunConfig) -> TuneConfig:
    """Return the section for equal evaluations, if the solver's own budget of evaluations is what keeps them equal.

    No other parameter must then make up for a candidate's work. Such a budget on the command line also overrules an
    effort of `time` from a file, unless the command line gives a time limit too.
    """
    if tune.budget == EVALUATIONS and EVALUATIONS not in config.typed:
        return tune
    if config.solver({}).get(EVALUATIONS) is None:
        return tune
    asks_for_time = "time_limit" in config.typed or any(word.endswith("tune.effort=time") for word in config.overrides)
    if tune.effort == "evaluations" or (EVALUATIONS in config.typed and not asks_for_time):
        return replace(tune, effort="evaluations", budget=None, cost=None)
    return tune


def _parse_ranges(tree: Mapping[str, Any], prefix: str = "") -> dict[str, Range]:
    """Return the ranges in a nested mapping by dotted key, leaving out any that is null."""
    ranges: dict[str, Range] = {}
    for name, given in tree.items():
        key = f"{prefix}{name}".removeprefix("solver.")
        if isinstance(given, Mapping) and given and all(isinstance(inner, Mapping) for inner in given.values()):
            ranges |= _parse_ranges(given, f"{key}.")
        elif given is not None:
            ranges[key] = _parse_range(f"tune.ranges.{key}", given)
    return ranges


def _parse_range(key: str, given: Any) -> Range:
    found = checked_section(Range, given, f"{key}.") if isinstance(given, Mapping) else Range()
    has_only_choices = found == Range(choices=found.choices)
    if found.choices and has_only_choices:
        return found
    if found.choices is not None or not all(type(end) in (int, float) for end in (found.low, found.high)):
        forms = "{low: 1, high: 50}, with log: true if you like, or {choices: [a, b]}"
        raise InputError(f"{key} must be {forms}; not {given}")
    if not -1e15 < found.low < found.high < 1e15 or (found.log and found.low <= 0):
        raise InputError(f"{key} must have low below high, and above 0 for log: true; not {given}")
    return found
