"""Which published points keep their routes. Those of every point of long fronts would outweigh the repository."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa

from experiments.common.publishing import tidy
from veabc.problem.objectives.pareto import non_dominated_rows


def ends(points: pd.DataFrame, objectives: Sequence[str]) -> pd.DataFrame:
    """Each trial's best point in each objective."""
    return pd.concat(points.sort_values(name, kind="stable").drop_duplicates("trial_id") for name in objectives)


def joint_fronts(points: pd.DataFrame, objectives: Sequence[str]) -> pd.DataFrame:
    """Under trunc1, where one decimal is exact. Of equal points, one with routes is taken."""
    points = points.dropna(subset=list(objectives)).round(dict.fromkeys(objectives, 1))
    points = points.assign(is_bare=points["routes"].isna()).sort_values(["is_bare", "solver", "trial_id"])
    return pd.concat(
        own.iloc[non_dominated_rows(own[list(objectives)].to_numpy())] for _, own in points.groupby("instance")
    )


def keep_routes_of(folder: Path, *points: pd.DataFrame) -> None:
    """All other points keep only their figures."""
    kept = {_key(point.trial_id, point.routes) for point in pd.concat(points).dropna(subset="routes").itertuples()}

    def abridged(trials: pa.Table) -> pa.Table:
        rows = trials.to_pylist()
        for row in rows:
            for point in row["front"]:
                if _key(row["trial_id"], point["routes"] or []) not in kept:
                    point["routes"] = None
        return pa.Table.from_pylist(rows, trials.schema)

    tidy(folder, abridged)


def _key(trial_id: str, routes: Sequence[Sequence[int]]) -> tuple[object, ...]:
    return (trial_id, *map(tuple, routes))
