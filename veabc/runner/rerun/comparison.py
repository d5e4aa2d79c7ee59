"""Compares repeated trials with their originals: their environments, and whether their fronts are identical."""

import hashlib
import json
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE
from veabc.runner.rerun.rebuilding import Repeat
from veabc.runner.rerun.stored_trials import StoredTrial, read_trials
from veabc.runner.trial import Method, Trial, solver_configs
from veabc.runner.worker.provenance import packages_of
from veabc.solvers.command.template import CommandTemplate
from veabc.solvers.loading import BUNDLED, TARGET, build_solver
from veabc.store.point_columns import unnested
from veabc.store.trials import unique_trials

# A program that has used this share of its time limit may have been stopped by it, or by a clock of its own.
_SHARE_OF_LIMIT = 0.9
# Values may differ in their last bits where another release adds the same numbers in another order.
_NOISE = 1e-9
_TIME_LIMIT = "they have a time limit"


class RepeatedTrial(NamedTuple):
    """The outcome of repeating one trial.

    Attributes:
        trial: The trial that was run.
        original: The stored trial that it repeats.
        result: Its own stored row, or None if it did not finish.
        is_identical: Whether both fronts have the same routes and values.
        excuse: Why the fronts need not be identical, or None if they must be.
    """

    trial: Trial
    original: StoredTrial
    result: StoredTrial | None
    is_identical: bool = False
    excuse: str | None = None


def compare(folder: Path, output: Path, repeats: Sequence[Repeat]) -> list[RepeatedTrial]:
    """Return the outcome of each distinct trial. The originals are in `folder`, and the repeats in `output`."""
    distinct = {repeat.original.trial_id: repeat for repeat in repeats}
    new_ids = {repeat.labelled.trial.trial_id for repeat in repeats}
    results = read_trials(output, new_ids)
    old_fronts, new_fronts = _fronts(folder, distinct), _fronts(output, new_ids)
    outcomes = []
    for original, (trial, _, _), is_same_code in distinct.values():
        if (result := results.get(trial.trial_id)) is None:
            outcomes.append(RepeatedTrial(trial, original, None))
            continue
        names = [*VEHICLES_AND_DISTANCE, *trial.method.objectives]
        is_identical = _are_identical(old_fronts[original.trial_id], new_fronts[trial.trial_id], names)
        excuse = (
            _excuse(trial.method, original, result) if is_same_code else "the solver or an objective is another version"
        )
        outcomes.append(RepeatedTrial(trial, original, result, is_identical, excuse))
    return outcomes


def environment_differences(outcomes: Sequence[RepeatedTrial]) -> Iterator[str]:
    """Yield "NAME: THEN, now NOW" for each recorded respect in which the two runs differed."""
    pairs: dict[str, set[tuple[str, str]]] = defaultdict(set)
    for trial, original, result, _, _ in outcomes:
        if result is None:
            continue
        then, now = _environment(original), _environment(result)
        for name in ("python", "veabc", "veabc's commit", *packages_of(trial.method), "processor"):
            if name in then and then[name] != now.get(name):
                pairs[name].add((then[name], now.get(name, "unknown")))
    for name, differing in pairs.items():
        then_text, now_text = (" or ".join(sorted(set(side))) for side in zip(*differing, strict=True))
        yield f"{name}: {then_text}, now {now_text}"


def _environment(trial: StoredTrial) -> dict[str, str]:
    environment = {name: str(version) for name, version in trial.package_versions().items()}
    if trial.commit:
        commit, dash, mark = trial.commit.partition("-")
        environment["veabc's commit"] = commit[:10] + dash + mark
    return environment | {"processor": str(trial.cpu)}


def _excuse(method: Method, original: StoredTrial, result: StoredTrial) -> str | None:
    """Return why two runs of the same code with the same seed may differ, or None if they may not."""
    if original.cut_at_seconds is not None or result.cut_at_seconds is not None:
        return "`timeout` cut them short"
    for config in solver_configs(method.parameters):
        if config[TARGET] == BUNDLED["command"]:
            # Every program has a time limit, but one that is not told of it and ends by itself is not affected.
            is_told = "time_limit" in CommandTemplate(config["command"]).placeholders
            longest = max(original.seconds, result.seconds)
            if is_told or longest >= _SHARE_OF_LIMIT * config["time_limit"]:
                return _TIME_LIMIT
        elif config.get("time_limit") or getattr(build_solver(config), "time_limit", None):
            return _TIME_LIMIT
        if any(key.endswith("threads") and value not in (None, 1) for key, value in config.items()):
            return "they use several threads"
    if "pymoo" in packages_of(method):
        # pymoo leaves ties to NumPy's quicksort, whose order depends on the processor's vector instructions.
        then, now = _environment(original), _environment(result)
        if any(then.get(name) != now.get(name) for name in ("processor", "numpy")):
            return "pymoo repeats only on the same type of processor and version of NumPy"
    return None


def _fronts(folder: Path, trial_ids: Collection[str]) -> dict[str, list[dict]]:
    """Return the points of each trial's front, with their values and a digest of their routes."""
    fronts = defaultdict(list)
    for table in unique_trials(folder, trial_ids):
        for point in unnested(table, "front", ["vehicles", "distance", "waiting", "routes"]).to_pylist():
            # The order of the vehicles is no part of a solution.
            routes = hashlib.sha256(json.dumps(sorted(point["routes"] or ())).encode()).digest()
            fronts[point["trial_id"]].append(point | {"routes": routes})
    return fronts


def _are_identical(old: Sequence[dict], new: Sequence[dict], objectives: Sequence[str]) -> bool:
    old_by_routes, new_by_routes = ({point["routes"]: point for point in front} for front in (old, new))
    return (
        len(old) == len(new)
        and old_by_routes.keys() == new_by_routes.keys()
        and all(
            math.isclose(point.get(name) or 0, new_by_routes[routes][name], rel_tol=_NOISE, abs_tol=_NOISE)
            for routes, point in old_by_routes.items()
            for name in objectives
        )
    )
