"""Figures without routes, held against what is proved: the shipped bounds, the folder's own proofs, and the loads."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from veabc.analysis.measures.precision import GRAINS, unit_of_last_digit
from veabc.problem.benchmarks.catalogue import BENCHMARK_ROUNDING
from veabc.problem.benchmarks.shipped_fronts import shipped_bounds
from veabc.problem.checker import exceeds
from veabc.problem.proof import PROOF_TOLERANCE, Bounds, bounds_of_points
from veabc.store.instances import StoredInstances
from veabc.store.trials import unique_trials

_OF_A_TRIAL = ["trial_id", "instance", "customers", "benchmark", "instance_digest", "rounding", "rules"]


class _Proved(NamedTuple):
    rounding: str
    rules: str
    bounds: Bounds

    def holds_for(self, trial: Any) -> bool:
        """Truncating makes no arc longer and no route late. Of the rules, only lateness allows further routes."""
        under_rounding = self.rounding == trial.rounding or (self.rounding, trial.rounding) == ("trunc1", "exact")
        return under_rounding and (self.rules == trial.rules or not (self.rules or "max_lateness" in trial.rules))


def below_bounds(figures: pd.DataFrame, points: pd.DataFrame, folder: Path) -> pd.DataFrame:
    """Of the points of these trials, those with fewer vehicles than `fewest` or a distance under `bound`.

    They keep their index. One `is_unreachable` unless the `unit` of its last printed digit makes up for it.
    """
    rows = dict(_points_below(figures.drop_duplicates("trial_id"), points, folder)) if len(figures) else {}
    columns = {"fewest": int, "bound": float, "unit": float, "is_unreachable": bool}
    return pd.DataFrame(list(rows.values()), pd.Index(rows, dtype=int), list(columns)).astype(columns)


def _points_below(
    figures: pd.DataFrame, points: pd.DataFrame, folder: Path
) -> Iterator[tuple[int, tuple[int, float, float, bool]]]:
    stored, instances = _stored_proofs(folder, set(figures["instance_digest"])), StoredInstances(folder)
    of_trial = points.groupby("trial_id").indices
    for trial in figures[[*_OF_A_TRIAL, "distance_precision"]].itertuples():
        shipped = [_Proved(BENCHMARK_ROUNDING, "", own) for own in shipped_bounds(trial.benchmark, trial.customers)]
        proofs = [own.bounds for own in (*shipped, *stored[trial.instance_digest]) if own.holds_for(trial)]
        fewest = max([_fewest_for_the_load(instances, trial), *(proof.vehicles for proof in proofs)])
        for point in points.iloc[of_trial.get(trial.trial_id, [])].itertuples():
            fleet = trial.customers if math.isnan(point.vehicles) else int(point.vehicles)
            bound = max((proof.distances[fleet] for proof in proofs), default=0.0)
            least = bound * (1 - PROOF_TOLERANCE)
            if fleet < fewest or point.distance < least:
                unit = _unit(trial, point.distance)
                is_unreachable = fleet < fewest or point.distance + unit < least
                yield point.Index, (fewest, bound, unit, is_unreachable)


def _unit(trial: Any, distance: float) -> float:
    """Older imports did not keep how their figures were written, so any zeros at the end count as not printed."""
    unit = (
        unit_of_last_digit(np.array([distance]))[0]
        if math.isnan(trial.distance_precision)
        else trial.distance_precision
    )
    return unit if unit > GRAINS.get(trial.rounding, 0) else 0.0


def _fewest_for_the_load(instances: StoredInstances, trial: Any) -> int:
    if (instance := instances.of_trial(trial._asdict())) is None:
        return 1
    load = float(instance.demand.sum())
    return next(fleet for fleet in range(1, instance.customers + 2) if not exceeds(load / fleet, instance.capacity))


def _stored_proofs(folder: Path, digests: Collection[str]) -> dict[str, list[_Proved]]:
    """By instance, from any experiment."""
    proofs = defaultdict(list)
    is_wanted = pc.field("fewest_vehicles_bound").is_valid() & pc.field("instance_digest").isin(list(digests))
    columns = [*_OF_A_TRIAL, "front", "fewest_vehicles_bound", "distance_bounds"]
    for table in unique_trials(folder):
        for row in table.filter(is_wanted).select(columns).to_pylist():
            fleets = [point["vehicles"] for point in row["front"]]
            bounds = bounds_of_points(row["fewest_vehicles_bound"], fleets, row["distance_bounds"], row["customers"])
            proofs[row["instance_digest"]].append(_Proved(row["rounding"], row["rules"] or "", bounds))
    return proofs
