"""What the page's script needs to draw any instance's fronts, and the routes of any point."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from veabc.analysis.measures.gaps import undominated
from veabc.analysis.measures.same_problem import NAME, PROBLEM, variants
from veabc.analysis.plots.objective_space import attainment
from veabc.analysis.report.solutions import solution_data
from veabc.analysis.results import ResultFrames, points_of, references_of
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES, is_count
from veabc.problem.objectives.names import headings
from veabc.problem.objectives.pareto import spread_rows
from veabc.store.instances import StoredInstances
from veabc.store.trials import unique_trials

# These keep the page to a few megabytes. 168 instances, four settings and ten seeds stay well inside both.
MOST_ROUTE_BYTES = 3_500_000
MOST_POINTS = 60_000
FEWEST_OF_A_FRONT, MOST_ON_A_LINE = 12, 500


def explorer_data(results: ResultFrames, trials: pd.DataFrame, settings: Sequence[str]) -> dict[str, Any]:
    """A point is [setting, seed, a value for each objective, tour]; the tour indexes the instance's list, or is -1.

    A tour lists its routes, each ending in a zero, as base 64 of one or two bytes a stop.
    """
    every_point = trials[["trial_id", "setting", "seed", *PROBLEM]].merge(points_of(results), on="trial_id")
    points = _points_that_fit(every_point)
    routes = _stored_tours(results, points[points["has_tour"]])
    stored, rows_of = StoredInstances(results.folder), points.groupby(PROBLEM).indices
    values_of_trial, instances = points_of(results).groupby("trial_id").indices, []
    for key, own in trials.assign(variant=variants(trials)).groupby(PROBLEM):
        first, reference = own.iloc[0], references_of(results)[key[len(NAME) :]]
        objectives, shown, rows = list(reference.objectives), points.iloc[rows_of.get(key, [])], []
        tours: dict[str, int] = {}
        for point, values in zip(shown.itertuples(), _rounded(shown[objectives].to_numpy(float)), strict=True):
            tour = routes.get((point.trial_id, point.position)) if point.has_tour else None
            index = tours.setdefault(tour, len(tours)) if tour else -1
            rows.append([settings.index(point.setting), point.seed, *values, index])
        ids = [own.loc[own["setting"] == setting, "trial_id"] for setting in settings]
        medians = []
        if len(objectives) == 2 and reference.objectives != DEFAULT_OBJECTIVES and max(map(len, ids)) > 1:
            fronts = [
                [points_of(results).iloc[values_of_trial.get(trial, [])][objectives] for trial in each] for each in ids
            ]
            medians = [attainment([front.to_numpy(float) for front in seeds])[1] for seeds in fronts]
        known, instance = spread_rows(reference.points, MOST_ON_A_LINE), stored.of_trial(first) if tours else None
        size = _stop_bytes(first["customers"])
        instances.append(
            {
                "name": f"{first['instance']}.{first['customers']}" + f" ({first['variant']})" * bool(first["variant"]),
                "objectives": list(headings(objectives).values()),
                "counts": list(map(is_count, objectives)),
                "stopBytes": size,
                **solution_data(instance, [np.frombuffer(base64.b64decode(tour), f"<u{size}") for tour in tours]),
                "referenceName": reference.label,
                "reference": [
                    [*values, bool(reference.proved[row])]
                    for row, values in zip(known, _rounded(reference.points[known]), strict=True)
                ],
                "medians": [_rounded(median[spread_rows(median, MOST_ON_A_LINE)]) for median in medians],
                "trials": list(map(len, ids)),
                "points": rows,
                "tours": list(tours),
            }
        )
    is_whole = len(points) == len(every_point) and points["has_tour"].all()
    return {"settings": settings, "instances": instances, "isWhole": bool(is_whole)}


def _points_that_fit(points: pd.DataFrame) -> pd.DataFrame:
    """Long fronts are thinned alike. If that is not enough, a setting's best tours come first, then lower seeds."""
    points = points.assign(
        size=(points["customers"] + points["vehicles"].fillna(0)) * points["customers"].map(_stop_bytes)
    )
    fronts, room = points.groupby(["setting", "trial_id"], sort=False), MOST_ROUTE_BYTES / points["size"].max()
    lengths, most = fronts.size(), MOST_ON_A_LINE
    while most > FEWEST_OF_A_FRONT and lengths.clip(upper=most).sum() > min(room, MOST_POINTS):
        most = max(FEWEST_OF_A_FRONT, most * 9 // 10)
    is_kept = np.ones(len(points), dtype=bool)
    for rows in (rows for rows in fronts.indices.values() if len(rows) > most):
        front = points.iloc[rows]
        is_kept[rows] = False
        is_kept[rows[spread_rows(front[front["objectives"].iloc[0].split(",")].to_numpy(float), most)]] = True
    points = points[is_kept]
    is_behind = ~points.index.isin(undominated(points, [*PROBLEM, "setting"]).index)
    points = points.assign(is_behind=is_behind).sort_values(["is_behind", "seed"], kind="stable").head(MOST_POINTS)
    return points.assign(has_tour=points["size"].cumsum() <= MOST_ROUTE_BYTES).sort_index()


def _rounded(points: np.ndarray) -> list[list[float]]:
    """To two decimals, or to four digits of a small number."""
    return [
        [
            int(value) if value.is_integer() else round(value, 2) if abs(value) >= 10 else float(f"{value:.4g}")
            for value in row
        ]
        for row in points.tolist()
    ]


def _stored_tours(results: ResultFrames, points: pd.DataFrame) -> dict[tuple[str, int], str]:
    tours, wanted = {}, points.groupby("trial_id")["position"].unique().to_dict()
    for table in unique_trials(results.folder, wanted):
        fronts, ids = table["front"].combine_chunks(), table["trial_id"].to_pylist()
        firsts, sizes = np.cumsum([0, *pc.list_value_length(fronts).to_pylist()]), table["customers"].to_pylist()
        places = [(row, position) for row, trial_id in enumerate(ids) for position in wanted[trial_id]]
        # Through arrays, as a million stops take long to become Python's numbers.
        routes = pc.list_flatten(fronts).field("routes").take(np.array([firsts[row] + at for row, at in places], int))
        lengths = pc.list_value_length(pc.list_flatten(routes)).to_numpy()
        stops = np.insert(pc.list_flatten(pc.list_flatten(routes)).to_numpy(), np.cumsum(lengths), 0)
        route_ends = np.cumsum(pc.list_value_length(routes).fill_null(0).to_numpy())
        each_tour = np.split(stops, np.append(0, np.cumsum(lengths + 1))[route_ends])
        for (row, position), tour in zip(places, each_tour, strict=False):
            tours[ids[row], position] = base64.b64encode(tour.astype(f"<u{_stop_bytes(sizes[row])}").tobytes()).decode()
    return tours


def _stop_bytes(customers: int) -> int:
    return 1 if customers < 256 else 2
