"""How objectives in different units are brought to one scale, and how far the hypervolume reaches on it."""

from typing import NamedTuple

import numpy as np

from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES, PAPERS_OBJECTIVES, is_count
from veabc.problem.objectives.names import Objectives

SCALES = RANGE, LARGEST = "range", "largest"
# For `largest`, far enough out that a reference of one point has a volume, and a poor front scores more than none.
CORNERS = {RANGE: 1.1, LARGEST: 2.0}
NOTES = {
    RANGE: "Each objective runs from 0 at its best value on the reference front to 1 at its worst, and the hypervolume "
    "reaches to 1.1; its ratio to the reference's is 1 at best.",
    LARGEST: "Each objective is divided by its largest value on the reference front. The hypervolume reaches to twice "
    "that value, and one vehicle more; its ratio to the reference's is 1 at best.",
}
FALLBACK_NOTES = {
    RANGE: "An objective with one value on a reference front has that value as its range; if that is 0, the front's "
    "largest value in any objective.",
    LARGEST: "Objectives other than vehicles and distance are divided by the largest value found.",
}


class Scale(NamedTuple):
    """A point counts as (point - origin) / unit, and so is the corner given."""

    name: str
    origin: np.ndarray
    unit: np.ndarray
    corner: np.ndarray
    has_fallback: bool

    def of(self, points: np.ndarray) -> np.ndarray:
        return (points - self.origin) / self.unit


def scale_for(name: str | None, objectives: Objectives, reference: np.ndarray, compared: np.ndarray) -> Scale:
    name = name or (LARGEST if objectives in (DEFAULT_OBJECTIVES, PAPERS_OBJECTIVES) else RANGE)
    corner, largest = np.full(len(objectives), CORNERS[name]), np.abs(reference).max(axis=0, initial=0)
    if name == RANGE:
        origin = reference.min(axis=0) if len(reference) else largest
        spans = reference.max(axis=0) - origin if len(reference) else largest
        # Not the worst value compared: adding a poor solver would then change how the others stand.
        fallback = np.where(largest > 0, largest, largest.max() or 1)
        return Scale(name, origin, np.where(spans > 0, spans, fallback), corner, not spans.all())
    # The best solutions may not wait at all.
    is_other = np.array([own not in DEFAULT_OBJECTIVES for own in objectives])
    unit = np.where(is_other, np.abs(compared).max(axis=0, initial=0), largest)
    unit = np.where(unit > 0, unit, 1)
    # Or two vehicles would count for nothing where one can do.
    corner += [is_count(own) / size for own, size in zip(objectives, unit, strict=True)]
    return Scale(name, 0 * unit, unit, corner, bool(is_other.any()))
