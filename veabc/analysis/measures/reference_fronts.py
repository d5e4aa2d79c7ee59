"""The front that each instance's trials are measured against."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from veabc.analysis.measures.gaps import undominated
from veabc.analysis.measures.precision import printed_precision
from veabc.analysis.measures.references import BEST_FOUND, benchmark_as_published
from veabc.analysis.measures.same_problem import DATA, PROBLEM
from veabc.analysis.measures.scales import Scale, scale_for
from veabc.problem.benchmarks.best_known import REFERENCES, published_values
from veabc.problem.benchmarks.shipped_fronts import KnownFront, reference_front
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.objectives.names import Objectives
from veabc.problem.objectives.pareto import non_dominated_rows
from veabc.problem.proof import PROOF_TOLERANCE

SHIPPED, JOINT = "shipped", "joint"


class ReferenceFront(NamedTuple):
    """`points` has a column for each objective, and is sorted. No point compared is worse than `worst` in any."""

    objectives: Objectives
    points: np.ndarray
    proved: np.ndarray
    source: str
    scale: Scale
    worst: np.ndarray

    @property
    def label(self) -> str:
        return "best of all compared" if self.source == JOINT else KnownFront(self.points, self.proved).label


# By the values of DATA.
ReferenceFronts = Mapping[tuple[str, ...], ReferenceFront]


def reference_fronts(
    planned: pd.DataFrame, trials: pd.DataFrame, points: pd.DataFrame, choice: str, scale: str | None
) -> ReferenceFronts:
    """The shipped front, or else the joint front of the trials and published points. `best-found` uses neither."""
    distinct, rows_of = trials.drop_duplicates("trial_id"), points.groupby("trial_id").indices
    ids, trials_of = distinct["trial_id"].to_numpy(), distinct.groupby(DATA).indices
    values = {text: points[text.split(",")].to_numpy(float) for text in planned["objectives"].unique()}
    fronts = {}
    for subject in planned.drop_duplicates(DATA).itertuples():
        key, objectives = key_of(subject), tuple(subject.objectives.split(","))
        rows = [rows_of[trial_id] for trial_id in ids[trials_of.get(key, [])] if trial_id in rows_of]
        compared = values[subject.objectives][np.concatenate([np.zeros(0, int), *rows])]
        best, proved, source = _best_known(subject, objectives, compared, use_published=choice != BEST_FOUND)
        worst = compared.max(axis=0, initial=-np.inf)
        fronts[key] = ReferenceFront(
            objectives, best, proved, source, scale_for(scale, objectives, best, compared), worst
        )
    return fronts


def key_of(row: Any) -> tuple[str, ...]:
    return tuple(getattr(row, column) for column in DATA)


def as_frame(planned: pd.DataFrame, fronts: ReferenceFronts, names: Sequence[str]) -> pd.DataFrame:
    """Of the objectives in `names`, those that a front does not have are blank."""
    problems = planned[PROBLEM].drop_duplicates()
    each = [fronts[key_of(problem)] for problem in problems.itertuples()]
    sizes = [len(front.points) for front in each]
    values = np.full((sum(sizes), len(names)), np.nan)
    for front, end in zip(each, np.cumsum(sizes), strict=True):
        values[end - len(front.points) : end, [names.index(name) for name in front.objectives]] = front.points
    rows = problems.iloc[np.repeat(np.arange(len(each)), sizes)].reset_index(drop=True)
    rows = rows.join(pd.DataFrame(values, columns=names)).assign(
        proved=np.concatenate([np.zeros(0, bool), *(front.proved for front in each)]),
        source=pd.Series(np.repeat([front.source for front in each], sizes), dtype=str),
    )
    rows = rows[["instance", "customers", *names, "proved", "source", *DATA]]
    return rows if rows["vehicles"].isna().any() else rows.astype({"vehicles": "int32"})


def new_records(trials: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    """Tours that no point of a shipped front matches. `refutes` marks one that contradicts a proof."""
    subjects = trials[["instance", "customers", "benchmark", *DATA]].drop_duplicates(DATA)
    shipped = pd.DataFrame(
        [
            (*key_of(subject), int(vehicles), distance, proved)
            for subject in subjects.itertuples()
            for (vehicles, distance), proved in zip(*_shipped_for(subject, DEFAULT_OBJECTIVES), strict=True)
        ],
        columns=[*DATA, "vehicles", "known", "proved"],
    )
    found = trials[["trial_id", "setting", *PROBLEM]].assign(precision=printed_precision(trials, points))
    found = found[found["instance_digest"].isin(shipped["instance_digest"])]
    tours = points.loc[points["trial_id"].isin(found["trial_id"]), ["trial_id", *DEFAULT_OBJECTIVES]].dropna()
    tours = tours.astype({"vehicles": int}).groupby(["trial_id", "vehicles"], as_index=False)["distance"].min()
    found = undominated(found.merge(tours, on="trial_id"), DATA)
    pairs = found.merge(shipped, on=DATA, suffixes=("", "_known")).sort_values("vehicles_known", kind="stable")
    fits = pairs["vehicles_known"] <= pairs["vehicles"]
    # Each point is held against the shortest known tour within its fleet, or has a smaller fleet than any known.
    pairs = pairs.assign(known=pairs["known"].where(fits, np.inf), refutes=pairs["proved"] & fits)
    pairs = pairs.sort_values("known", kind="stable").drop_duplicates([*DATA, "vehicles"])
    beats = pairs["distance"] + pairs["precision"] < pairs["known"] * (1 - PROOF_TOLERANCE)
    return pairs[beats].sort_values(["customers", "instance", "vehicles"])


def _best_known(
    subject: Any, objectives: Objectives, compared: np.ndarray, use_published: bool
) -> tuple[np.ndarray, np.ndarray, str]:
    """What is known on vehicles and distance serves for either alone too."""
    is_on_tours = set(objectives) <= set(DEFAULT_OBJECTIVES)
    names = DEFAULT_OBJECTIVES if is_on_tours else objectives
    columns, shipped = [name in objectives for name in names], _shipped_for(subject, names)
    if use_published and len(shipped.points):
        rows = non_dominated_rows(known := shipped.points[:, columns])
        return known[rows], shipped.proved[rows] & (len(objectives) > 1), SHIPPED
    published = list(_published_points(subject)) if use_published and is_on_tours else []
    points = np.vstack([compared, np.reshape(published, (-1, len(names)))[:, columns]])
    return points[rows := non_dominated_rows(points)], np.zeros(len(rows), dtype=bool), JOINT


def _shipped_for(subject: Any, objectives: Objectives) -> KnownFront:
    return reference_front(subject.benchmark, subject.customers, subject.rounding, objectives, subject.rules)


def _published_points(subject: Any) -> Iterator[tuple[float, float]]:
    if not np.isnan(subject.own_best_vehicles):
        yield subject.own_best_vehicles, subject.own_best_distance
    for name, reference in REFERENCES.items():
        figure = published_values(name).get((benchmark_as_published(subject), subject.customers))
        if figure and figure.vehicles and reference.rounding == subject.rounding:
            yield figure.vehicles, figure.distance
