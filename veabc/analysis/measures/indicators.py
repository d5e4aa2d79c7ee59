"""Quality indicators, which compare a trial's whole Pareto front with the reference front.

A new indicator is one function, its entry in `_INDICATOR_FUNCTIONS`, and its name in `comparison/criteria.py`.
"""

import math
from collections.abc import Callable, Collection, Sequence
from functools import partial

import moocore
import numpy as np
import pandas as pd

from veabc.analysis.measures import scales
from veabc.analysis.measures.gaps import EQUAL_WITHIN_PERCENT
from veabc.analysis.measures.reference_fronts import ReferenceFront, ReferenceFronts
from veabc.analysis.measures.same_problem import DATA_COLUMNS
from veabc.problem.objectives.built_in import is_count

# By the number of objectives, the most points whose exact hypervolume takes about a second. With more objectives than
# are listed, the last entry holds. The hypervolume of more points is estimated along DIRECTIONS directions.
_MOST_EXACT_POINTS = {1: math.inf, 2: math.inf, 3: math.inf, 4: 50_000, 5: 10_000, 6: 700, 7: 200, 8: 100}
DIRECTIONS = 2048
# The other measures compare every pair of points, so they take a sample of a reference front with more than this.
_MOST_COMPARED_POINTS = 10_000
SAMPLED_POINTS = 1000
EQUAL_RATIOS_NOTE = "Between equal ratios, such as 0, the hypervolume up to a point beyond all the fronts decides."


class _ScaledReference:
    """A reference front, with all that is computed once for the many fronts that are compared with it.

    Attributes:
        scale: The normalisation of the objectives, with the hypervolume's reference point.
        points: The normalised points of the reference front, or a sample of them if there are very many.
        hypervolume_of: The function that gives the hypervolume of normalised points, exactly or as an estimate.
        hypervolume: The hypervolume of the whole reference front.
    """

    def __init__(self, reference: ReferenceFront) -> None:
        self.scale = scale = reference.scale
        dimensions = len(reference.objectives)
        sample = reference.points
        self.hypervolume_of = _hypervolume_function(scale.corner, len(sample))
        if len(sample) > _MOST_COMPARED_POINTS:
            evenly_spaced = np.linspace(0, len(sample) - 1, SAMPLED_POINTS - dimensions).round().astype(int)
            extremes = sample.argmin(axis=0)
            sample = sample[np.union1d(evenly_spaced, extremes)]
        if len(sample):
            self.points = scale.of(sample)
            self.hypervolume = self.hypervolume_of(scale.of(reference.points))
        else:
            # No trial found a solution. An arbitrary point gives them all the same finite scores.
            self.points = np.ones((1, dimensions))
            self.hypervolume = self.hypervolume_of(self.points)
        # An empty front counts as the hypervolume's reference point, or as a worse point if any solution lies beyond
        # that, so that no front scores worse than an empty one.
        self._empty_front = np.maximum(scale.corner, scale.of(reference.worst))[None]
        tolerance = np.array([0.0 if is_count(name) else EQUAL_WITHIN_PERCENT / 100 for name in reference.objectives])
        self._thresholds = sample + tolerance * np.abs(sample) + 1e-9

    def measure(self, front: np.ndarray, names: Sequence[str]) -> list[float]:
        """Return the named indicators and counts of a front that is not yet normalised."""
        scaled = self.scale.of(front) if len(front) else self._empty_front
        return [
            _COUNTS[name](self, front) if name in _COUNTS else _INDICATOR_FUNCTIONS[name](scaled, self)
            for name in names
        ]

    def points_compared(self, _front: np.ndarray) -> int:
        """Count the points of the reference front that a front could reach."""
        return len(self._thresholds)

    def points_reached(self, front: np.ndarray) -> int:
        """Count the points of the reference front that some point of this front matches, within the tolerance."""
        matches = np.ones((len(self._thresholds), len(front)), dtype=bool)
        for thresholds, values in zip(self._thresholds.T, np.ascontiguousarray(front.T), strict=True):
            matches &= values <= thresholds[:, None]
        return int(matches.any(axis=1).sum())


def _hypervolume_ratio(front: np.ndarray, reference: _ScaledReference) -> float:
    inside = front[(front < reference.scale.corner).all(axis=1)]
    return reference.hypervolume_of(inside) / reference.hypervolume if len(inside) else 0.0


def _igd_plus(front: np.ndarray, reference: _ScaledReference) -> float:
    return moocore.igd_plus(front, ref=reference.points)


def _additive_epsilon(front: np.ndarray, reference: _ScaledReference) -> float:
    return moocore.epsilon_additive(front, ref=reference.points)


def _igd(front: np.ndarray, reference: _ScaledReference) -> float:
    return moocore.igd(front, ref=reference.points)


def _spacing(front: np.ndarray, _reference: _ScaledReference) -> float:
    """Return Schott's spacing, or NaN for a single point, which has no neighbour."""
    # scipy is slow to import, and no other indicator needs it.
    from scipy.spatial import KDTree

    if len(front) < 2:
        return np.nan
    # The nearest point to each is itself.
    distances, _ = KDTree(front).query(front, k=[2], p=1)
    return float(distances.std(ddof=1))


# The key is the indicator's column. Its function is given a normalised front with at least one point.
_INDICATOR_FUNCTIONS: dict[str, Callable[[np.ndarray, _ScaledReference], float]] = {
    "hypervolume_ratio": _hypervolume_ratio,
    "igd_plus": _igd_plus,
    "epsilon": _additive_epsilon,
    "igd": _igd,
    "spacing": _spacing,
}
INDICATORS = tuple(_INDICATOR_FUNCTIONS)
_COUNTS = {"points_reached": _ScaledReference.points_reached, "reference_points": _ScaledReference.points_compared}
# Every trial is measured on these as it is loaded. The other indicators are computed only when they are asked for.
_ALWAYS_MEASURED = ("hypervolume_ratio", "igd_plus", "epsilon", *_COUNTS)


def front_measures(
    trials: pd.DataFrame, points: pd.DataFrame, references: ReferenceFronts, names: Sequence[str] = _ALWAYS_MEASURED
) -> pd.DataFrame:
    """Return a column for each of the named indicators and counts, on the index of the trials.

    `reference_points` counts the points of the reference front, and `points_reached` those of them that the trial
    matches. A trial without points has the empty front.
    """
    rows_of = points.groupby("trial_id").indices
    trial_ids = trials["trial_id"].to_numpy()
    values_on = {text: points[text.split(",")].to_numpy(float) for text in trials["objectives"].unique()}
    scores = np.zeros((len(trials), len(names)))
    for problem, trial_rows in trials.groupby(DATA_COLUMNS).indices.items():
        reference = _ScaledReference(references[problem])
        values = values_on[",".join(references[problem].objectives)]
        # Many trials find the same front, so each distinct one is measured once.
        cached: dict[bytes, list[float]] = {}
        for row in trial_rows:
            front = values[rows_of.get(trial_ids[row], [])]
            if (key := front.tobytes()) not in cached:
                cached[key] = reference.measure(front, names)
            scores[row] = cached[key]
    # Rounding keeps floating-point error from deciding a tie, and adding zero turns -0.0 into 0.0.
    frame = pd.DataFrame(scores.round(11) + 0.0, index=trials.index, columns=list(names))
    return frame.astype({name: int for name in names if name in _COUNTS})


def outer_hypervolumes(fronts: Sequence[np.ndarray]) -> np.ndarray:
    """Return each front's hypervolume up to a reference point that lies beyond all of them, on their joint range.

    Unlike a hypervolume ratio, this is always larger for a front that dominates another.
    """
    points = np.vstack(fronts)
    origin, spans = points.min(axis=0), np.ptp(points, axis=0)
    hypervolume_of = _hypervolume_function(np.full(len(origin), 2.0), max(map(len, fronts)))
    distinct = {front.tobytes(): (front - origin) / np.where(spans > 0, spans, 1) for front in fronts}
    volumes = {key: hypervolume_of(front) if len(front) else 0.0 for key, front in distinct.items()}
    return np.array([volumes[front.tobytes()] for front in fronts])


def ratio_note(fronts: Collection[ReferenceFront]) -> str:
    """Return the note that defines the hypervolume ratio, for a table that is measured against these fronts."""
    names = " or ".join(sorted({f'"{front.scale.name}"' for front in fronts}))
    return f"Hypervolume ratio: the share of the reference front's, on the scale {names}."


def estimate_notes(fronts: Collection[ReferenceFront]) -> list[str]:
    """Return a note on each kind of indicator that is estimated against any of these fronts."""
    notes = []
    if any(_is_estimated(*front.points.shape) for front in fronts):
        notes.append(f"Against very large reference fronts, hypervolumes are estimates from {DIRECTIONS:,} directions.")
    if any(len(front.points) > _MOST_COMPARED_POINTS for front in fronts):
        notes.append(
            f"IGD+, epsilon and the points reached use {SAMPLED_POINTS:,} points of a very large reference front."
        )
    return notes


def scales_note(fronts: Collection[ReferenceFront]) -> str:
    """Return the note that says how the objectives are normalised against these fronts."""
    sentences = []
    for name in scales.SCALES:
        used = [front.scale for front in fronts if front.scale.name == name]
        if used:
            sentences.append(scales.NOTES[name])
        if any(scale.has_fallback for scale in used):
            sentences.append(scales.FALLBACK_NOTES[name])
    return " ".join(sentences)


def measures_note(fronts: Collection[ReferenceFront]) -> str:
    """Return the note that defines the scales of these fronts, the epsilon indicator and the points reached."""
    has_counts = any(is_count(name) for front in fronts for name in front.objectives)
    return (
        f"{scales_note(fronts)} "
        "Epsilon is the largest shortfall from a point of the reference front, and 0 at best. Such a point is reached "
        f"with {'no more vehicles and all else' if has_counts else 'every objective'} within {EQUAL_WITHIN_PERCENT}%."
    )


def _hypervolume_function(corner: np.ndarray, points: int) -> Callable[[np.ndarray], float]:
    """Return the function for hypervolumes up to this reference point, which is exact if so many points allow it."""
    if _is_estimated(points, len(corner)):
        return partial(moocore.hv_approx, ref=corner, nsamples=DIRECTIONS, method="Rphi-FWE+")
    return partial(moocore.hypervolume, ref=corner)


def _is_estimated(points: int, objectives: int) -> bool:
    return points > _MOST_EXACT_POINTS[min(objectives, max(_MOST_EXACT_POINTS))]
