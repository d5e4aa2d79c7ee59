"""Making published results smaller, without changing any value of a final Pareto front.

The routes of every point of long Pareto fronts would take more space than the rest of the repository.
"""

import math
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa

from experiments.common.publishing import repack_trials
from veabc.problem.objectives.pareto import non_dominated_rows


def extreme_points(points: pd.DataFrame, objectives: Sequence[str]) -> pd.DataFrame:
    """Return each trial's best point in each objective."""
    return pd.concat(points.sort_values(name, kind="stable").drop_duplicates("trial_id") for name in objectives)


def joint_fronts(points: pd.DataFrame, objectives: Sequence[str]) -> pd.DataFrame:
    """Return, for each instance, the non-dominated points of all trials together.

    Values are rounded to nine decimals, as the checker does. Among equal points, one with routes is preferred.
    """
    points = points.dropna(subset=list(objectives)).round(dict.fromkeys(objectives, 9))
    points = points.assign(lacks_routes=points["routes"].isna()).sort_values(["lacks_routes", "solver", "trial_id"])
    return pd.concat(
        rows.iloc[non_dominated_rows(rows[list(objectives)].to_numpy())] for _, rows in points.groupby("instance")
    )


def keep_only_routes_of(folder: Path, *points: pd.DataFrame) -> None:
    """Rewrite a folder's trials so that these points keep their routes, and all other points only their values."""
    kept = {_key(point.trial_id, point.routes) for point in pd.concat(points).dropna(subset="routes").itertuples()}

    def without_other_routes(trials: pa.Table) -> pa.Table:
        rows = trials.to_pylist()
        for row in rows:
            for point in row["front"]:
                if _key(row["trial_id"], point["routes"] or []) not in kept:
                    point["routes"] = None
        return pa.Table.from_pylist(rows, trials.schema)

    repack_trials(folder, without_other_routes)


def thin_snapshots(folder: Path, most: int) -> None:
    """Rewrite a folder's trials so that each keeps at most this many snapshots, evenly spread and with the last."""

    def with_fewer_snapshots(trials: pa.Table) -> pa.Table:
        rows = trials.to_pylist()
        for row in rows:
            if snapshots := row["snapshots"]:
                row["snapshots"] = snapshots[:: -math.ceil(len(snapshots) / most)][::-1]
        return pa.Table.from_pylist(rows, trials.schema)

    repack_trials(folder, with_fewer_snapshots)


def _key(trial_id: str, routes: Sequence[Sequence[int]]) -> tuple[object, ...]:
    return (trial_id, *map(tuple, routes))
