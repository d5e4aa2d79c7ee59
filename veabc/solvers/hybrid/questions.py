"""What a food source is asked, so that together they fill the front: weights on sums, and caps on the rest."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.search.front import DISTANCE, LATENESS, MAKESPAN, VEHICLES, WAITING, Front
from veabc.solvers.kernels.scaled import UNLIMITED

_SUMS = [DISTANCE, WAITING, LATENESS]
SURVEYED = 6


class Question(NamedTuple):
    """From a member of the front. `weights` are on waiting and lateness, where distance has 1."""

    member: int
    weights: tuple[float, float]
    shift: int
    caps_fleet: bool


class Questions:
    """`pace` is the distance driven in a unit of time."""

    def __init__(self, front: Front, pace: float, choice: np.random.Generator) -> None:
        self._front, self._pace, self._choice = front, pace, choice
        self._sought = front.sought.astype(bool)
        self._weighed = self._sought[[WAITING, LATENESS]]

    def survey(self) -> Iterator[Question]:
        """From the shortest tour outward, each objective is weighed ever more, or capped ever lower."""
        lightest, heaviest = constants.SURVEYED_WEIGHTS
        for share in np.linspace(0, 1, SURVEYED + 1)[1:]:
            weights = self._pace * self._weighed * lightest * (heaviest / lightest) ** share
            points = self._points
            shift = int(points[:, MAKESPAN].max() ** (1 - share) * points[:, MAKESPAN].min() ** share)
            costs = points[:, _SUMS] @ [1, *weights] + 3 * self._pace * np.maximum(points[:, MAKESPAN] - shift, 0)
            yield Question(int(costs.argmin()), tuple(weights), shift if self._sought[MAKESPAN] else UNLIMITED, False)

    def next(self) -> Question:
        """Where a random line, of those that cross the front evenly, meets what the front dominates."""
        points, count = self._points, self._sought.sum()
        least, spans, offset = points.min(axis=0), np.ptp(points, axis=0), np.zeros(len(self._sought))
        offset[self._sought] = self._choice.dirichlet(np.full(count, 1 if count < 3 else 0.5))
        beyond = np.where(spans > 0, (points - least) / np.maximum(spans, 1) - offset, -np.inf).max(axis=1)
        member, shift = int(beyond.argmin()), UNLIMITED
        is_allowed = points[:, VEHICLES] <= points[member, VEHICLES]
        if self._sought[MAKESPAN]:
            reach = (offset[MAKESPAN] + max(beyond[member], -1)) * spans[MAKESPAN]
            shift = max(round(least[MAKESPAN] + reach), points[member, MAKESPAN])
            is_allowed &= points[:, MAKESPAN] <= shift
            # As much as the line allows, or just less than the member takes, or as little as the next member does.
            own, makespans = points[member, MAKESPAN], points[:, MAKESPAN]
            shift = int(
                self._choice.choice([shift, own - 1, makespans.max(where=makespans < own, initial=least[MAKESPAN])])
            )
        return Question(member, self._weights(points[is_allowed], points[member]), shift, bool(self._sought[VEHICLES]))

    def _weights(self, rivals: np.ndarray, point: np.ndarray) -> tuple[float, float]:
        """Of some random ones, those under which the point comes closest to being the best: the front's slope there."""
        lowest = constants.WEIGHTS[0] if self._sought[DISTANCE] else 1.0
        tried = np.exp(self._choice.uniform(*np.log([lowest, constants.WEIGHTS[1]]), (constants.WEIGHTS_TRIED, 2)))
        weights = np.column_stack([np.ones(len(tried)), self._pace * self._weighed * tried])
        costs = (rivals[:, _SUMS, None] * weights.T).sum(axis=1)
        regrets = (weights * point[_SUMS]).sum(axis=1) - costs.min(axis=0)
        _, waiting, lateness = weights[(regrets / np.maximum(np.ptp(costs, axis=0), 1)).round(9).argmin()].tolist()
        return waiting, lateness

    @property
    def _points(self) -> np.ndarray:
        return self._front.points[: self._front.tally["members"][0]]
