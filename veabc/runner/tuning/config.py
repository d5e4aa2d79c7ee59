"""The schema of `tune` in the config. conf/tune/paper.yaml has a comment for each key."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from veabc.errors import InputError, unknown
from veabc.runner.planning.config import RunConfig, SweepConfig, checked_section

AIMS, EFFORTS = ("hypervolume_ratio", "gap"), ("time", "evaluations")
MOST_TRIALS, MOST_CANDIDATES = 1_000_000, 1000


@dataclass(frozen=True)
class Range:
    """Numbers from `low` to `high`, which are whole if both are; or else one of `choices`."""

    low: Any = None
    high: Any = None
    log: bool = False
    choices: list[Any] | None = None


@dataclass(frozen=True)
class TuneConfig:
    ranges: dict[str, Any] = field(default_factory=dict)
    trials: int = 2000
    aim: str = "hypervolume_ratio"
    effort: str = "time"
    budget: str | None = None
    cost: str | None = None
    held_out: float = 0.33
    candidates: int = 8
    seed: int = 1


def tune_config(config: RunConfig) -> TuneConfig:
    """A parameter that the command line fixes is not searched."""
    tune = checked_section(TuneConfig, config.tune or {}, "tune.")
    if config.sweep != SweepConfig():
        raise InputError("a tuning cannot be swept. Give each key one value, and put what may vary under tune.ranges.")
    for key, value, choices in (("aim", tune.aim, AIMS), ("effort", tune.effort, EFFORTS)):
        if value not in choices:
            raise unknown(f"tune.{key}", value, choices)
    if not 0 < tune.held_out < 1:
        raise InputError(f"tune.held_out is a share of the instances, above 0 and below 1, not {tune.held_out:g}")
    for key, least, most in (("trials", 1, MOST_TRIALS), ("candidates", 1, MOST_CANDIDATES), ("seed", 0, 2**32 - 1)):
        if not least <= getattr(tune, key) <= most:
            raise InputError(f"tune.{key} must be from {least} to {most:,}, not {getattr(tune, key)}")
    if (tune.budget is None) != (tune.cost is None):
        raise InputError("tune.budget and tune.cost go together: the parameter that is spent, and what one unit costs")
    ranges = {key: found for key, found in _ranges(tune.ranges).items() if key not in config.typed}
    if not ranges:
        raise InputError("there is nothing to tune: tune.ranges is empty, or the command line fixes all its parameters")
    for key in ranges.keys() & {"time_limit", tune.budget if tune.effort == "evaluations" else None}:
        raise InputError(f"tune.ranges cannot hold {key}: more work always wins, so all candidates get the same")
    return replace(tune, ranges=ranges)


def _ranges(tree: Mapping[str, Any], prefix: str = "") -> dict[str, Range]:
    """By dotted key. A range that is null is left out."""
    ranges: dict[str, Range] = {}
    for name, given in tree.items():
        key = f"{prefix}{name}".removeprefix("solver.")
        if isinstance(given, Mapping) and given and all(isinstance(inner, Mapping) for inner in given.values()):
            ranges |= _ranges(given, f"{key}.")
        elif given is not None:
            ranges[key] = _range(f"tune.ranges.{key}", given)
    return ranges


def _range(key: str, given: Any) -> Range:
    forms = "{low: 1, high: 50}, with log: true if you like, or {choices: [a, b]}"
    found = checked_section(Range, given, f"{key}.") if isinstance(given, Mapping) else Range()
    if found.choices and found == Range(choices=found.choices):
        return found
    if found.choices is not None or not all(type(end) in (int, float) for end in (found.low, found.high)):
        raise InputError(f"{key} must be {forms}; not {given}")
    if not -1e15 < found.low < found.high < 1e15 or (found.log and found.low <= 0):
        raise InputError(f"{key} must have low below high, and above 0 for log: true; not {given}")
    return found
