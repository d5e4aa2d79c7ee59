"""Runs labelling in both directions, for the cheapest routes or for all that are within a ceiling."""

import math
from typing import NamedTuple

import numpy as np

from veabc.solvers.exact.budget import DONE, LOOPING, PAUSED, Budget, Undecided
from veabc.solvers.exact.joining import Joins, join_all, new_joins
from veabc.solvers.exact.labelling import CANDIDATE, Rules, go_on, restart
from veabc.solvers.exact.labels import Direction, Labels, new_labels, routes_of
from veabc.solvers.exact.network import Network
from veabc.solvers.exact.routes import as_lists
from veabc.solvers.kernels.scaled import DEPOT

# For each direction. A label takes 85 bytes.
FEWEST_LABELS, MOST_LABELS = 2**14, 2**22
FORWARD, BACKWARD = 0, 1
MIDDLE_STEP = 0.03
# The beam of a search that leaves nothing out.
EXACT = math.inf
TOO_MANY_LABELS = "there were too many partial routes to keep in memory"
_WORK_OF_A_SEARCH = 700_000


class Looping(Undecided):
    """A path goes round in circles that its ng-sets allow, perhaps in no time and for ever."""

    def __init__(self, path: list[int]) -> None:
        super().__init__("a path goes round in circles")
        self.path = path


class Found(NamedTuple):
    """Routes, cheapest first, and a reduced cost that no route is below if the search `is_exact`."""

    routes: np.ndarray
    least: int
    is_exact: bool


class Labeller:
    """Holds the room for labels, which all searches of a proof use in turn."""

    def __init__(self, network: Network, budget: Budget) -> None:
        self._nodes, self._horizon, self._budget = network.customers + 1, int(network.due[DEPOT]), budget
        self._has_short_arcs = bool((network.time[1:, 1:][network.arcs[1:, 1:]] < network.level_width).any())
        self._sides = [new_labels(self._nodes, min(FEWEST_LABELS, MOST_LABELS)) for _ in range(2)]
        self._middle = self._horizon // 2

    @property
    def backward_labels(self) -> Labels:
        return self._sides[BACKWARD]

    def cheapest(
        self, directions: tuple[Direction, Direction], ceiling: int, most: int, beam: float, most_work: float
    ) -> Found:
        """Each direction goes to the middle of the day, and routes are joined there."""
        self._budget.spend(_WORK_OF_A_SEARCH)
        for side, middle in ((BACKWARD, self._horizon - self._middle - 1), (FORWARD, self._middle)):
            self._label(directions, side, (middle, middle), ceiling, beam, most_work)
        joins = self._joined(directions, self._middle, ceiling, most_work)
        heads, tails = joins.halves.reshape(-1, 2)[_varied(joins.cheapest, ceiling, most)].T
        routes = routes_of(self._sides[FORWARD].labels, heads, self._sides[BACKWARD].labels, tails)
        if beam == EXACT:
            self._balance()
        return Found(routes, int(joins.cheapest.min()), not any(own.counts["was_cut_short"][0] for own in self._sides))

    def usable_arcs(self, directions: tuple[Direction, Direction], ceiling: int, most_work: float) -> np.ndarray:
        """Those on any route within the ceiling. After this, `backward_labels` cover the ends of all such routes."""
        middle = self._horizon - self._middle - 1
        self._label(directions, BACKWARD, (middle, middle), ceiling, EXACT, most_work)
        self._label(directions, FORWARD, (self._middle, self._horizon), ceiling, EXACT, most_work)
        self._label(directions, BACKWARD, (-1, self._horizon), ceiling, EXACT, most_work)
        return self._joined(directions, -1, ceiling, most_work).cheapest <= ceiling

    def _label(
        self,
        directions: tuple[Direction, Direction],
        side: int,
        times: tuple[int, int],
        ceiling: int,
        beam: float,
        most_work: float,
    ) -> None:
        own, opposite = self._sides[side], self._sides[1 - side]
        heap = np.empty(int(min(beam, len(own.labels) // 4)), dtype=CANDIDATE)
        rules = Rules(*times, ceiling, heap)
        restart(own, self._has_short_arcs)
        status = self._budget.run(
            lambda until: go_on(directions[side], own, opposite, rules, until), own.counts, most_work
        )
        if status == LOOPING:
            [path] = as_lists(routes_of(own.labels, own.counts["newest"], own.labels, np.zeros(1, int)))
            raise Looping(path if side == FORWARD else path[::-1])
        if status == DONE and not (beam == EXACT and own.counts["was_cut_short"][0]):
            return
        if status == PAUSED or len(own.labels) >= MOST_LABELS:
            raise Undecided(TOO_MANY_LABELS)
        self._sides[side] = new_labels(self._nodes, min(4 * len(own.labels), MOST_LABELS))
        self._label(directions, side, times, ceiling, beam, most_work)

    def _joined(self, directions: tuple[Direction, Direction], middle: int, ceiling: int, most_work: float) -> Joins:
        joins, (own, opposite) = new_joins(self._nodes, middle, ceiling), self._sides
        status = self._budget.run(
            lambda until: join_all(directions[FORWARD], own, opposite, joins, until), joins.counts, most_work
        )
        if status != DONE:
            raise Undecided(TOO_MANY_LABELS)
        return joins

    def _balance(self) -> None:
        forward, backward = (int(own.counts["work"][0]) for own in self._sides)
        if forward > 1.3 * backward:
            self._middle -= int(MIDDLE_STEP * 2 * self._middle)
        elif backward > 1.3 * forward:
            self._middle += int(MIDDLE_STEP * 2 * (self._horizon - self._middle))


def _varied(costs: np.ndarray, ceiling: int, most: int) -> np.ndarray:
    """Arcs within the ceiling. The best out of and into each node come first, as the very cheapest are much alike."""
    arcs = np.flatnonzero(costs <= ceiling)
    origins, targets = np.divmod(arcs, len(costs))
    own = costs.ravel()[arcs]
    rank = (own > costs.min(axis=1)[origins]).astype(int) + (own > costs.min(axis=0)[targets])
    return arcs[np.lexsort((own, rank))[:most]]
