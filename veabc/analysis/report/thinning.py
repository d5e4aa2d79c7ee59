"""Chooses the points and routes that a page holds, where it has no room for all of them."""

import numpy as np
import pandas as pd

from veabc.analysis.measures.gaps import non_dominated_by_group
from veabc.analysis.measures.same_problem import PROBLEM
from veabc.analysis.report.stored_stops import stop_type
from veabc.problem.objectives.pareto import spread_rows

# These limits keep a page small enough to send. The bytes are counted before they are compressed.
MOST_POINTS = 300_000
MOST_ROUTE_BYTES = 30_000_000
# If fronts must be thinned, they get at most the larger of these sizes, since thinning to more points takes long.
MOST_POINTS_PER_FRONT = 500
FEWEST_POINTS_PER_FRONT = 12


def points_that_fit(trials: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    """Return those points of the trials that fit in the page, with a column `has_routes` that says whose routes do too.

    Long fronts are thinned first. If that is not enough, the points that a setting's other points do not dominate on
    vehicles and distance have priority, and after that the points of lower seeds.
    """
    trials = trials.drop_duplicates("trial_id")
    about = trials[["trial_id", "seed", "customers", "objectives"]].assign(
        cell=trials.groupby([*PROBLEM, "setting"]).ngroup(),
        stop_bytes=trials["customers"].map(lambda customers: stop_type(customers).itemsize).where(trials["checked"], 0),
    )
    points = points.merge(about, on="trial_id")
    points["route_bytes"] = (points["customers"] + points["vehicles"].fillna(0)) * points["stop_bytes"]
    if not _fits(len(points), points["route_bytes"].sum()):
        points = _with_long_fronts_thinned(points)
    if _fits(len(points), points["route_bytes"].sum()):
        return points.assign(has_routes=True)
    is_dominated = ~points.index.isin(non_dominated_by_group(points, ["cell"]).index)
    points = points.assign(is_dominated=is_dominated).sort_values(["is_dominated", "seed"], kind="stable")
    points = points.head(MOST_POINTS)
    return points.assign(has_routes=points["route_bytes"].cumsum() <= MOST_ROUTE_BYTES).sort_index()


def _fits(point_count: int, route_bytes: float) -> bool:
    return point_count <= MOST_POINTS and route_bytes <= MOST_ROUTE_BYTES


def _with_long_fronts_thinned(points: pd.DataFrame) -> pd.DataFrame:
    """Thin all long fronts to one size, which is lowered in steps of a tenth until the points fit in the page."""
    fronts = points.groupby("trial_id", sort=False)
    sizes, bytes_per_point = fronts.size(), fronts["route_bytes"].max()
    limit = MOST_POINTS_PER_FRONT
    while limit > FEWEST_POINTS_PER_FRONT:
        kept = sizes.clip(upper=limit)
        if _fits(kept.sum(), (kept * bytes_per_point).sum()):
            break
        limit = max(FEWEST_POINTS_PER_FRONT, limit * 9 // 10)

    objectives_of = fronts["objectives"].first().to_dict()
    values_on = {text: points[text.split(",")].to_numpy(float) for text in set(objectives_of.values())}
    is_kept = np.zeros(len(points), dtype=bool)
    for trial_id, rows in fronts.indices.items():
        is_kept[rows[spread_rows(values_on[objectives_of[trial_id]][rows], limit)]] = True
    return points[is_kept]
