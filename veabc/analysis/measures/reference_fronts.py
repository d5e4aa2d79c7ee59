"""The front that each instance's trials are measured against."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import moocore
import numpy as np
import pandas as pd

from veabc.analysis.measures.precision import printed_precision
from veabc.analysis.measures.references import BEST_FOUND
from veabc.analysis.measures.same_problem import DATA, PROBLEM
from veabc.analysis.measures.tours import undominated
from veabc.problem.benchmarks.best_known import REFERENCES, published_figures
from veabc.problem.benchmarks.fronts import reference_front
from veabc.problem.proof import PROOF_TOLERANCE
from veabc.problem.solution import OBJECTIVES

SHIPPED, JOINT = "shipped", "joint"


class ReferenceFront(NamedTuple):
    """`points` has a column for each objective in play, and the fewest vehicles first.

    Measures divide the objectives by `scale`. No point that is compared is worse than `worst` in any objective.
    """

    points: np.ndarray
    proved: np.ndarray
    source: str
    scale: np.ndarray
    worst: np.ndarray


ReferenceFronts = Mapping[tuple[str, str], ReferenceFront]


def reference_fronts(planned: pd.DataFrame, trials: pd.DataFrame, points: pd.DataFrame, choice: str) -> ReferenceFronts:
    """The shipped front, or else the joint front of these trials and any published points. `best-found` uses neither.

    Waiting is a third objective on an instance where every setting has it as one.
    """
    found = trials[["trial_id", *DATA]].merge(points, on="trial_id")
    values, rows_of = found[list(OBJECTIVES)].to_numpy(float), found.groupby(DATA).indices
    with_waiting = minds_waiting(trials, points).groupby([trials[column] for column in DATA]).all().to_dict()
    fronts = {}
    for subject in planned.drop_duplicates(DATA).itertuples():
        key = subject.instance_digest, subject.rounding
        compared = values[rows_of.get(key, []), : 3 if with_waiting.get(key) else 2]
        fronts[key] = _front(subject, compared, use_published=choice != BEST_FOUND and compared.shape[1] == 2)
    return fronts


def as_frame(planned: pd.DataFrame, fronts: ReferenceFronts) -> pd.DataFrame:
    kinds = {"instance": str, "customers": "int32", "vehicles": "int32", "distance": float, "proved": bool}
    kinds |= {"waiting": float, "source": str, "instance_digest": str, "rounding": str}
    rows = [
        (name, customers, point[0], point[1], proved, point[2] if len(point) > 2 else np.nan, front.source, *data)
        for name, customers, *data in planned[["instance", "customers", *DATA]].drop_duplicates().to_numpy()
        for front in [fronts[data[0], data[1]]]
        for point, proved in zip(front.points, front.proved, strict=True)
    ]
    return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)


def new_records(trials: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    """Points that no point of a shipped front matches. `refutes` marks one that contradicts a proof."""
    subjects = trials[["instance", "customers", "benchmark", *DATA]].drop_duplicates(DATA)
    shipped = pd.DataFrame(
        [
            (subject.instance_digest, subject.rounding, *point)
            for subject in subjects.itertuples()
            for point in reference_front(subject.benchmark, subject.customers, subject.rounding)
        ],
        columns=[*DATA, "vehicles", "known", "proved"],
    )
    found = trials[["trial_id", "setting", *PROBLEM]].assign(precision=printed_precision(trials, points))
    found = found.merge(points, on="trial_id")
    found = undominated(found[found["instance_digest"].isin(shipped["instance_digest"])], DATA)
    pairs = found.merge(shipped, on=DATA, suffixes=("", "_known")).sort_values("vehicles_known", kind="stable")
    fits = pairs["vehicles_known"] <= pairs["vehicles"]
    # Each point is held against the shortest known tour within its fleet, or has a smaller fleet than any known.
    pairs = pairs.assign(known=pairs["known"].where(fits, np.inf), refutes=pairs["proved"] & fits)
    pairs = pairs.sort_values("known", kind="stable").drop_duplicates([*DATA, "vehicles"])
    beats = pairs["distance"] + pairs["precision"] < pairs["known"] * (1 - PROOF_TOLERANCE)
    return pairs[beats].sort_values(["customers", "instance", "vehicles"])


def _front(subject: Any, compared: np.ndarray, use_published: bool) -> ReferenceFront:
    shipped = reference_front(subject.benchmark, subject.customers, subject.rounding) if use_published else []
    if shipped:
        points, proved = np.array([point[:2] for point in shipped]), np.array([point.proved for point in shipped])
    else:
        points = np.unique(np.vstack([compared, *(_published_points(subject) if use_published else [])]), axis=0)
        points = points[moocore.is_nondominated(points)] if len(points) else points
        proved = np.zeros(len(points), dtype=bool)
    scale, worst = points.max(axis=0, initial=0), compared.max(axis=0, initial=0)
    # The best solutions may not wait at all.
    scale[2:] = worst[2:]
    return ReferenceFront(points, proved, SHIPPED if shipped else JOINT, np.where(scale > 0, scale, 1), worst)


def _published_points(subject: Any) -> Iterator[tuple[float, float]]:
    if not np.isnan(subject.own_best_vehicles):
        yield subject.own_best_vehicles, subject.own_best_distance
    for name, reference in REFERENCES.items():
        figure = published_figures(name).get((subject.benchmark, subject.customers))
        if figure and figure.vehicles and reference.rounding == subject.rounding:
            yield figure.vehicles, figure.distance


def minds_waiting(trials: pd.DataFrame, points: pd.DataFrame) -> pd.Series:
    """A setting's parameters say so, or one of its fronts has a point that only waiting can have kept there."""

    def says_so(parameters: Mapping[str, Any]) -> bool:
        inner = parameters.get("inner")
        return "waiting" in str(parameters.get("objectives")) or (isinstance(inner, dict) and says_so(inner))

    stated = {text: says_so(json.loads(text)) for text in trials["parameters"].unique()}
    beyond_two = points.drop(undominated(points, ["trial_id"]).index)["trial_id"]
    minds = trials["parameters"].map(stated).astype(bool) | trials["trial_id"].isin(beyond_two)
    return minds.groupby(trials["setting"]).transform("any")
