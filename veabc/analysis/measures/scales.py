"""Normalises objectives that have different units, and sets the reference point of the hypervolume."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from veabc.problem.objectives.built_in import PAPERS_OBJECTIVES, VEHICLES_AND_DISTANCE, is_count
from veabc.problem.objectives.names import Objectives

RANGE = "range"
LARGEST = "largest"
SCALES = (RANGE, LARGEST)
# The hypervolume's reference point has this value in every normalised objective. For `largest`, it is far enough out
# that a reference front of one point has a volume, and that a poor front scores more than an empty one.
_CORNERS = {RANGE: 1.1, LARGEST: 2.0}
NOTES = {
    RANGE: "Each objective runs from 0 at its best value on the reference front to 1 at its worst. The hypervolume's "
    "reference point is 1.1, and its ratio to the reference front's is 1 at best.",
    LARGEST: "Each objective is divided by its largest value on the reference front. The hypervolume's reference point "
    "is twice that value, and one vehicle more; its ratio to the reference front's is 1 at best.",
}
FALLBACK_NOTES = {
    RANGE: "An objective with one value on a reference front has that value as its range; if that is 0, the front's "
    "largest value in any objective.",
    LARGEST: "Objectives other than vehicles and distance are divided by the largest value found.",
}


class Scale(NamedTuple):
    """A normalisation, which maps a point to (point - origin) / unit.

    Attributes:
        name: RANGE or LARGEST.
        origin: The value of each objective that is mapped to 0.
        unit: The difference in each objective that is mapped to 1.
        corner: The hypervolume's reference point, already normalised.
        has_fallback: Whether the unit of some objective was chosen as FALLBACK_NOTES describes.
    """

    name: str
    origin: np.ndarray
    unit: np.ndarray
    corner: np.ndarray
    has_fallback: bool

    def of(self, points: np.ndarray) -> np.ndarray:
        """Return the normalised points."""
        return (points - self.origin) / self.unit


def are_papers_objectives(objectives: Collection[str]) -> bool:
    """Return whether these are vehicles and distance, with or without waiting time."""
    return set(VEHICLES_AND_DISTANCE) <= set(objectives) <= set(PAPERS_OBJECTIVES)


def scale_for(name: str | None, objectives: Objectives, reference: np.ndarray, compared: np.ndarray) -> Scale:
    """Return the scale of a problem, given the points of its reference front and those of all compared trials.

    Without a name, it is `largest` for the paper's objectives and `range` for any others.
    """
    name = name or (LARGEST if are_papers_objectives(objectives) else RANGE)
    corner = np.full(len(objectives), _CORNERS[name])
    largest = np.abs(reference).max(axis=0, initial=0)
    if name == RANGE:
        origin = reference.min(axis=0) if len(reference) else largest
        spans = reference.max(axis=0) - origin if len(reference) else largest
        # The fallback ignores the compared trials, or adding a poor solver would change the scores of the others.
        fallback = np.where(largest > 0, largest, largest.max() or 1)
        return Scale(name, origin, np.where(spans > 0, spans, fallback), corner, has_fallback=not spans.all())
    # Other objectives, such as waiting time, may be 0 on the whole reference front.
    may_be_zero = np.array([objective not in VEHICLES_AND_DISTANCE for objective in objectives])
    unit = np.where(may_be_zero, np.abs(compared).max(axis=0, initial=0), largest)
    unit = np.where(unit > 0, unit, 1)
    # The reference point lies one vehicle further out, or two vehicles would score nothing where one is enough.
    corner += np.where([is_count(objective) for objective in objectives], 1 / unit, 0.0)
    return Scale(name, np.zeros_like(unit), unit, corner, has_fallback=bool(may_be_zero.any()))
