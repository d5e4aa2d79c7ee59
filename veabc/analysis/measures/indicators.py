"""Each trial's whole front against the reference front."""

from collections.abc import Collection
from functools import partial

import moocore
import numpy as np
import pandas as pd

from veabc.analysis.measures import scales
from veabc.analysis.measures.gaps import EQUAL_WITHIN_PERCENT
from veabc.analysis.measures.reference_fronts import ReferenceFront, ReferenceFronts
from veabc.analysis.measures.same_problem import DATA
from veabc.problem.objectives.built_in import is_count

INDICATORS = ("hypervolume_ratio", "igd_plus", "epsilon")
COLUMNS = dict.fromkeys(INDICATORS, float) | {"points_reached": int, "reference_points": int}
# The largest reference front that is measured exactly, with up to four objectives, with five, and with more.
MOST_EXACT = (10_000, 1000, 100)
DIRECTIONS, SAMPLED_POINTS = 2048, 1000

Scores = tuple[float, float, float, int, int]


def front_measures(trials: pd.DataFrame, points: pd.DataFrame, references: ReferenceFronts) -> pd.DataFrame:
    """COLUMNS, on the index of the trials. A trial without points has the empty front."""
    rows_of, ids = points.groupby("trial_id").indices, trials["trial_id"].to_numpy()
    values = {text: points[text.split(",")].to_numpy(float) for text in trials["objectives"].unique()}
    scores = np.zeros((len(trials), len(COLUMNS)))
    for key, places in trials.groupby(DATA).indices.items():
        yardstick, own = _Yardstick(references[key]), values[",".join(references[key].objectives)]
        known: dict[bytes, Scores] = {}
        for place in places:
            front = own[rows_of.get(ids[place], [])]
            if (content := front.tobytes()) not in known:
                known[content] = yardstick.scores(front)
            scores[place] = known[content]
    return pd.DataFrame(scores, index=trials.index, columns=list(COLUMNS)).astype(COLUMNS)


def ratio_note(fronts: Collection[ReferenceFront]) -> str:
    names = " or ".join(sorted({f'"{front.scale.name}"' for front in fronts}))
    estimates = (
        f" Against very large reference fronts these are estimates: along {DIRECTIONS:,} directions, and from "
        f"{SAMPLED_POINTS:,} of their points, the same for every trial."
    )
    note = f"Hypervolume ratio: the share of the reference front's, on the scale {names}."
    return note + estimates * any(map(_is_estimated, fronts))


def measures_note(fronts: Collection[ReferenceFront]) -> str:
    sentences = []
    for name in scales.SCALES:
        if own := [front.scale for front in fronts if front.scale.name == name]:
            sentences += [scales.NOTES[name], *[scales.FALLBACK_NOTES[name]] * any(scale.has_fallback for scale in own)]
    has_counts = any(is_count(name) for front in fronts for name in front.objectives)
    sentences.append(
        "Epsilon is the largest shortfall from a reference point, and 0 at best. A reference point is reached with "
        f"{'no more vehicles and all else' if has_counts else 'every objective'} within {EQUAL_WITHIN_PERCENT}%."
    )
    return " ".join(sentences)


def _is_estimated(reference: ReferenceFront) -> bool:
    return len(reference.points) > MOST_EXACT[min(2, max(0, len(reference.objectives) - 4))]


class _Yardstick:
    def __init__(self, reference: ReferenceFront) -> None:
        self._scale = scale = reference.scale
        points, self._volume = reference.points, partial(moocore.hypervolume, ref=scale.corner)
        if _is_estimated(reference):
            self._volume = partial(moocore.hv_approx, ref=scale.corner, nsamples=DIRECTIONS, method="Rphi-FWE+")
            evenly = np.linspace(0, len(points) - 1, SAMPLED_POINTS - len(scale.corner)).round().astype(int)
            points = points[np.union1d(evenly, points.argmin(axis=0))]
        self._best = scale.of(points) if len(points) else np.ones((1, len(scale.corner)))
        self._whole = self._volume(scale.of(reference.points) if len(points) else self._best)
        # The empty front stands at the corner, or further out if any solution does, so that none is worse.
        self._nothing = np.maximum(scale.corner, scale.of(reference.worst))[None]
        slack = np.array([EQUAL_WITHIN_PERCENT / 100 * (not is_count(name)) for name in reference.objectives])
        self._allowed = points + slack * np.abs(points) + 1e-9

    def scores(self, front: np.ndarray) -> Scores:
        own = self._scale.of(front) if len(front) else self._nothing
        inside = own[(own < self._scale.corner).all(axis=1)]
        ratio = self._volume(inside) / self._whole if len(inside) else 0.0
        shortfalls = moocore.igd_plus(own, ref=self._best), moocore.epsilon_additive(own, ref=self._best)
        # Rounded, so that the noise of adding floats never decides a tie.
        ratio, igd_plus, epsilon = np.round([ratio, *shortfalls], 11) + 0.0
        matches = np.ones((len(self._allowed), len(front)), dtype=bool)
        for allowed, found in zip(self._allowed.T, np.ascontiguousarray(front.T), strict=True):
            matches &= found <= allowed[:, None]
        return ratio, igd_plus, epsilon, int(matches.any(axis=1).sum()), len(self._allowed)
