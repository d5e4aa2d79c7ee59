"""What a food source is asked, so that together they fill the front: weights on sums, and caps on the rest."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.search.front import DISTANCE, LATENESS, MAKESPAN, VEHICLES, WAITING, Front
from veabc.solvers.kernels.scaled import UNLIMITED

_SUMS = [DISTANCE, WAITING, LATENESS]


class Question(NamedTuple):
    """From a member of the front. `weights` are on waiting and lateness, where distance has 1.

    If the fleet is capped, that is at so many `more_vehicles` than the member has.
    """

    member: int
    weights: tuple[float, float]
    shift: int
    more_vehicles: int | None = None
    overtime_penalty: float = constants.FIRST_OVERTIME_PENALTY


class Questions:
    """`pace` is the distance driven in a unit of time."""

    def __init__(self, front: Front, pace: float, choice: np.random.Generator) -> None:
        self._front, self._pace, self._choice = front, pace, choice
        self._sought = front.sought.astype(bool)
        self._weighed = self._sought[[WAITING, LATENESS]]

    def survey(self) -> Iterator[Question]:
        """From the shortest tour outward, each objective is weighed ever more, or capped ever lower."""
        lightest, heaviest = constants.SURVEYED_WEIGHTS
        for share in np.linspace(0, 1, constants.SURVEYED + 1)[1:]:
            weights = self._pace * self._weighed * lightest * (heaviest / lightest) ** share
            points = self._points
            shift = int(points[:, MAKESPAN].max() ** (1 - share) * points[:, MAKESPAN].min() ** share)
            costs = points[:, _SUMS] @ [1, *weights] + 3 * self._pace * np.maximum(points[:, MAKESPAN] - shift, 0)
            yield Question(int(costs.argmin()), tuple(weights), shift if self._sought[MAKESPAN] else UNLIMITED)

    def next(self) -> Question:
        """Where a random line, of those that cross the front evenly, meets what the front dominates.

        Of several lines, the one is taken that meets it furthest from any member, which is in a gap.
        """
        points, count = self._points, self._sought.sum()
        least, spans = points.min(axis=0), np.ptp(points, axis=0)
        offsets = np.zeros((self._choice.choice(constants.LINES_TRIED), len(self._sought)))
        offsets[:, self._sought] = self._choice.dirichlet(np.full(count, 1 if count < 3 else 0.5), len(offsets))
        beyond = ((points - least) / np.maximum(spans, 1) - offsets[:, None])[:, :, (spans > 0) | ~spans.any()]
        members = beyond.max(axis=2).argmin(axis=1)
        line = np.ptp(beyond[np.arange(len(offsets)), members], axis=1).argmax()
        member, shift = int(members[line]), UNLIMITED
        is_allowed = points[:, VEHICLES] <= points[member, VEHICLES]
        if self._sought[MAKESPAN]:
            own, makespans = points[member, MAKESPAN], points[:, MAKESPAN]
            met = max(own, least[MAKESPAN] + (offsets[line, MAKESPAN] + beyond[line, member].max()) * spans[MAKESPAN])
            is_allowed &= makespans <= met
            next_less = makespans.max(where=makespans < own, initial=least[MAKESPAN])
            shift = int(self._choice.choice([met, own - 1, (own + next_less) / 2, next_less]))
        return Question(member, self._weights(points[is_allowed], points[member]), shift, self._more_vehicles())

    def any(self) -> Question:
        """For when the front has settled: some of its points are the best under no weights at all."""
        points = self._points
        member, other = self._choice.integers(len(points), size=2).tolist()
        shift = int(points[other, MAKESPAN] - self._choice.integers(2)) if self._sought[MAKESPAN] else UNLIMITED
        weights, penalty = (
            self._weights(points[[member]], points[member]),
            constants.OVERTIME_PENALTIES[1] ** self._choice.random(),
        )
        return Question(member, weights, shift, self._more_vehicles(), penalty)

    def _more_vehicles(self) -> int | None:
        return int(self._choice.choice(constants.MORE_VEHICLES)) if self._sought[VEHICLES] else None

    def _weights(self, rivals: np.ndarray, point: np.ndarray) -> tuple[float, float]:
        """Of some random ones, those under which the point comes closest to being the best: the front's slope there."""
        lowest, highest = np.log([constants.WEIGHTS[0] if self._sought[DISTANCE] else 1.0, constants.WEIGHTS[1]])
        tried = np.exp(self._choice.uniform(lowest, highest, (constants.WEIGHTS_TRIED, 2)))
        weights = np.column_stack([np.ones(len(tried)), self._pace * self._weighed * tried])
        costs = (rivals[:, _SUMS, None] * weights.T).sum(axis=1)
        regrets = (weights * point[_SUMS]).sum(axis=1) - costs.min(axis=0)
        _, waiting, lateness = weights[(regrets / np.maximum(np.ptp(costs, axis=0), 1)).round(9).argmin()].tolist()
        return waiting, lateness

    @property
    def _points(self) -> np.ndarray:
        return self._front.points[: self._front.tally["members"][0]]
