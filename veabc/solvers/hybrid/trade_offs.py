"""Keeps the compiled front within its room, and hands its members to Python."""

import numpy as np

from veabc.problem.objectives.pareto import spread_rows
from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.search.front import VEHICLES, new_front

# After thinning, newcomers must be this far from the members at first, as a share of an even spacing, and then further.
FIRST_MARGIN, MARGIN_GROWTH = 0.2, 1.3


class TradeOffs:
    def __init__(self, objectives: tuple[str, ...], customers: int) -> None:
        self._most, self._margin = min(constants.MOST_POINTS, constants.MOST_STOPS // customers), 0.0
        self.front = new_front(objectives, customers, room=2 * self._most)

    def __len__(self) -> int:
        return int(self.front.tally["members"][0])

    @property
    def changes(self) -> int:
        return int(self.front.tally["changes"][0])

    @property
    def unreported(self) -> int:
        return int(np.count_nonzero(self.front.unreported[: len(self)]))

    def nodes_of(self, member: int) -> np.ndarray:
        return self.front.tours[member, : self.front.lengths[member]].copy()

    def take_unreported(self) -> list[np.ndarray]:
        members = np.flatnonzero(self.front.unreported[: len(self)])
        self.front.unreported[:] = False
        return list(map(self.nodes_of, members.tolist()))

    def thin(self) -> None:
        """Keeps the ends and the spread."""
        if len(self) <= self._most:
            return
        front, points = self.front, self.front.points[: len(self)]
        first_margin = FIRST_MARGIN * self._most ** (-1 / max(1, front.sought.sum() - 1))
        self._margin = max(first_margin, MARGIN_GROWTH * self._margin)
        front.margins[:] = self._margin * np.ptp(points, axis=0)
        front.margins[VEHICLES] = 0
        kept = spread_rows(points[:, front.sought > 0], self._most * 3 // 4)
        for array in (front.points, front.tours, front.lengths, front.unreported):
            array[: len(kept)] = array[kept]
        front.tally["members"] = len(kept)
