"""Builds the reference front: the Pareto front against which the trials of a problem are measured.

An argument called `problem` is a row of planned or finished trials, as `itertuples` gives it.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from veabc.analysis.measures.gaps import non_dominated_by_group
from veabc.analysis.measures.precision import PRECISION_COLUMNS, printed_precision
from veabc.analysis.measures.references import BEST_FOUND
from veabc.analysis.measures.same_problem import DATA_COLUMNS, PROBLEM
from veabc.analysis.measures.scales import Scale, scale_for
from veabc.problem.benchmarks.best_known import REFERENCES, published_solution
from veabc.problem.benchmarks.shipped_fronts import KnownFront, reference_front
from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE, is_count
from veabc.problem.objectives.names import Objectives
from veabc.problem.objectives.pareto import non_dominated_rows
from veabc.problem.proof import PROOF_TOLERANCE

# A reference front either comes with veabc, or joins the points of the compared trials with any published ones.
SHIPPED = "shipped"
JOINT = "joint"


class ReferenceFront(NamedTuple):
    """The reference front of one problem.

    Attributes:
        objectives: The names of the columns of `points`.
        points: A row for each point, in sorted order.
        proved: For each point, whether it is proved to be optimal.
        source: SHIPPED or JOINT.
        scale: How the objectives are normalised for the indicators.
        worst: The largest value of each objective among the points of the compared trials.
        is_unchecked: Whether some of its points are known only from values without routes.
    """

    objectives: Objectives
    points: np.ndarray
    proved: np.ndarray
    source: str
    scale: Scale
    worst: np.ndarray
    is_unchecked: bool = False

    @property
    def label(self) -> str:
        """Return the front's name in a legend."""
        return "best of all compared" if self.source == JOINT else KnownFront(self.points, self.proved).label


# The key identifies the problem, and is what `problem_key` returns.
ReferenceFronts = Mapping[tuple[str, ...], ReferenceFront]


def problem_key(row: Any) -> tuple[str, ...]:
    """Return the key of a trial's problem in `ReferenceFronts`: the row's values of the columns DATA."""
    return tuple(getattr(row, column) for column in DATA_COLUMNS)


def reference_fronts(
    planned: pd.DataFrame, trials: pd.DataFrame, points: pd.DataFrame, reference: str, scale: str | None
) -> ReferenceFronts:
    """Return the reference front of each planned problem.

    It is the shipped front if there is one, or else the joint front of the trials and any published points. With the
    reference `best-found`, it is the joint front of the trials alone.
    """
    distinct = trials.drop_duplicates("trial_id")
    trial_ids = distinct["trial_id"].to_numpy()
    unchecked_ids = set(distinct.loc[~distinct["checked"], "trial_id"])
    trial_rows_of = distinct.groupby(DATA_COLUMNS).indices
    point_rows_of = points.groupby("trial_id").indices
    values_on = {text: points[text.split(",")].to_numpy(float) for text in planned["objectives"].unique()}

    def values_of(objectives: str, ids: Iterable[str]) -> np.ndarray:
        rows = [point_rows_of[trial_id] for trial_id in ids if trial_id in point_rows_of]
        return values_on[objectives][np.concatenate([np.zeros(0, int), *rows])]

    fronts = {}
    for problem in planned.drop_duplicates(DATA_COLUMNS).itertuples():
        key = problem_key(problem)
        objectives = tuple(problem.objectives.split(","))
        of_problem = trial_ids[trial_rows_of.get(key, [])]
        compared = values_of(problem.objectives, of_problem)
        best, proved, source = _best_known_front(problem, objectives, compared, reference != BEST_FOUND)
        is_unchecked = False
        if source == JOINT and unchecked_ids.intersection(of_problem):
            checked = values_of(problem.objectives, (each for each in of_problem if each not in unchecked_ids))
            best_checked, _, _ = _best_known_front(problem, objectives, checked, reference != BEST_FOUND)
            is_unchecked = not np.array_equal(best, best_checked)
        worst = compared.max(axis=0, initial=-np.inf)
        fronts[key] = ReferenceFront(
            objectives, best, proved, source, scale_for(scale, objectives, best, compared), worst, is_unchecked
        )
    return fronts


def reference_front_frame(planned: pd.DataFrame, fronts: ReferenceFronts, names: Sequence[str]) -> pd.DataFrame:
    """Return a row for each point of each problem's reference front.

    There is a column for each objective in `names`. It is null for a front that does not have that objective.
    """
    problems = planned[PROBLEM].drop_duplicates()
    in_order = [fronts[problem_key(problem)] for problem in problems.itertuples()]
    sizes = [len(front.points) for front in in_order]
    values = np.full((sum(sizes), len(names)), np.nan)
    for front, end in zip(in_order, np.cumsum(sizes), strict=True):
        columns = [names.index(name) for name in front.objectives]
        values[end - len(front.points) : end, columns] = front.points
    rows = problems.iloc[np.repeat(np.arange(len(problems)), sizes)].reset_index(drop=True)
    rows = rows.join(pd.DataFrame(values, columns=names)).assign(
        proved=np.concatenate([np.zeros(0, bool), *(front.proved for front in in_order)]),
        source=pd.Series(np.repeat([front.source for front in in_order], sizes), dtype=str),
    )
    rows = rows[["instance", "customers", *names, "proved", "source", *DATA_COLUMNS]]
    return rows.astype({name: "int32" for name in names if is_count(name) and rows[name].notna().all()})


def new_records(trials: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    """Return the solutions that no point of the shipped front matches or beats on vehicles and distance.

    The column `refutes` marks a solution that is shorter than a point which was proved to be optimal.
    """
    problems = trials[["instance", "customers", "benchmark", *DATA_COLUMNS]].drop_duplicates(DATA_COLUMNS)
    shipped = pd.DataFrame(
        [
            (*problem_key(problem), int(vehicles), distance, proved)
            for problem in problems.itertuples()
            for (vehicles, distance), proved in zip(*_shipped_front(problem, VEHICLES_AND_DISTANCE), strict=True)
        ],
        columns=[*DATA_COLUMNS, "vehicles", "known", "proved"],
    )
    candidates = trials[list(dict.fromkeys(["trial_id", "setting", *PROBLEM, *PRECISION_COLUMNS]))]
    candidates = candidates[candidates["instance_digest"].isin(shipped["instance_digest"])]
    found = points.loc[points["trial_id"].isin(candidates["trial_id"]), ["trial_id", *VEHICLES_AND_DISTANCE]].dropna()
    found = found.astype({"vehicles": int}).groupby(["trial_id", "vehicles"], as_index=False)["distance"].min()
    found = non_dominated_by_group(candidates.merge(found, on="trial_id"), DATA_COLUMNS)

    # Each solution is compared with the shortest known one that has no more vehicles. If there is none, the known
    # distance is infinite, since a smaller fleet than any known is a record too.
    pairs = found.merge(shipped, on=DATA_COLUMNS, suffixes=("", "_known")).sort_values("vehicles_known", kind="stable")
    fits = pairs["vehicles_known"] <= pairs["vehicles"]
    pairs = pairs.assign(known=pairs["known"].where(fits, np.inf), refutes=pairs["proved"] & fits)
    pairs = pairs.sort_values("known", kind="stable").drop_duplicates([*DATA_COLUMNS, "vehicles"])
    beats = pairs["distance"] + printed_precision(pairs) < pairs["known"] * (1 - PROOF_TOLERANCE)
    return pairs[beats].sort_values(["customers", "instance", "vehicles"])


def _best_known_front(
    problem: Any, objectives: Objectives, compared: np.ndarray, use_published: bool
) -> tuple[np.ndarray, np.ndarray, str]:
    """Return the points of a problem's reference front, which of them are proved, and their source."""
    # What is known about vehicles and distance also serves for either of the two alone.
    is_within_published = set(objectives) <= set(VEHICLES_AND_DISTANCE)
    known_on = VEHICLES_AND_DISTANCE if is_within_published else objectives
    columns = [known_on.index(name) for name in objectives]
    shipped = _shipped_front(problem, known_on)
    if use_published and len(shipped.points):
        points = shipped.points[:, columns]
        rows = non_dominated_rows(points)
        # A point's proof is about vehicles and distance together, so it is not claimed for a single objective.
        proved = shipped.proved[rows] if len(objectives) > 1 else np.zeros(len(rows), dtype=bool)
        return points[rows], proved, SHIPPED
    published = list(_published_points(problem)) if use_published and is_within_published else []
    points = np.vstack([compared, np.reshape(published, (-1, len(known_on)))[:, columns]])
    rows = non_dominated_rows(points)
    return points[rows], np.zeros(len(rows), dtype=bool), JOINT


def _shipped_front(problem: Any, objectives: Objectives) -> KnownFront:
    return reference_front(problem.benchmark, problem.customers, problem.rounding, objectives, problem.rules)


def _published_points(problem: Any) -> Iterator[tuple[float, float]]:
    """Yield the vehicles and distance of the user's best-known solution, and of those published for this rounding."""
    if not np.isnan(problem.own_best_vehicles):
        yield problem.own_best_vehicles, problem.own_best_distance
    for name, reference in REFERENCES.items():
        best = published_solution(name, problem.benchmark, problem.customers, problem.rules)
        if best and best.vehicles and reference.rounding == problem.rounding:
            yield best.vehicles, best.distance
