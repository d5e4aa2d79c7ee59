"""Each trial's whole front against the reference front."""

import moocore
import numpy as np
import pandas as pd

from veabc.analysis.measures.reference_fronts import ReferenceFront, ReferenceFronts
from veabc.analysis.measures.same_problem import DATA
from veabc.analysis.measures.tours import EQUAL_WITHIN_PERCENT
from veabc.problem.solution import OBJECTIVES

INDICATORS = ("hypervolume_ratio", "igd_plus", "epsilon")
COLUMNS = dict.fromkeys(INDICATORS, float) | {"points_reached": int, "reference_points": int}
# Far enough out that a reference of one point has a volume, and that a poor front still scores more than none.
CORNER = 2.0
NORMALISATION_NOTE = (
    "Each objective is divided by its largest value on the reference front. The hypervolume reaches to twice that "
    "value, and one vehicle more; its ratio to the reference's is 1 at best. IGD+ is the mean, and epsilon the "
    "largest, shortfall from a reference point; both are 0 at best. A reference point is reached with no more "
    f"vehicles and a distance within {EQUAL_WITHIN_PERCENT}%."
)

Scores = tuple[float, float, float, int, int]


def front_measures(trials: pd.DataFrame, points: pd.DataFrame, references: ReferenceFronts) -> pd.DataFrame:
    """COLUMNS, on the index of the trials. A trial without points has the empty front."""
    values, rows_of = points[list(OBJECTIVES)].to_numpy(float), points.groupby("trial_id").indices
    known: dict[tuple[str, str, bytes], Scores] = {}
    rows = []
    for trial_id, digest, rounding in trials[["trial_id", *DATA]].to_numpy():
        reference = references[digest, rounding]
        front = values[rows_of.get(trial_id, []), : len(reference.scale)]
        if (key := (digest, rounding, front.tobytes())) not in known:
            known[key] = _scores(front, reference)
        rows.append(known[key])
    return pd.DataFrame(rows, index=trials.index, columns=list(COLUMNS)).astype(COLUMNS)


def _scores(front: np.ndarray, reference: ReferenceFront) -> Scores:
    corner = np.full(len(reference.scale), CORNER)
    # Or two vehicles would count for nothing where one can do.
    corner[0] += 1 / reference.scale[0]
    # The empty front stands at the corner, or further out if any solution does, so that none is worse.
    nothing = np.maximum(corner, reference.worst / reference.scale)[None]
    own = front / reference.scale if len(front) else nothing
    best = reference.points / reference.scale if len(reference.points) else np.ones_like(nothing)
    allowed = reference.points * np.array([1, *[1 + EQUAL_WITHIN_PERCENT / 100] * (len(corner) - 1)]) + 1e-9
    reached = (front[:, None] <= allowed).all(axis=2).any(axis=0)
    ratio = moocore.hypervolume(own, ref=corner) / moocore.hypervolume(best, ref=corner)
    # Rounded, so that the noise of adding floats never decides a tie.
    indicators = np.round([ratio, moocore.igd_plus(own, ref=best), moocore.epsilon_additive(own, ref=best)], 11) + 0.0
    return indicators[0], indicators[1], indicators[2], int(reached.sum()), len(reached)
