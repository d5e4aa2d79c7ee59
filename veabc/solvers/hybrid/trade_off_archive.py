"""Python's side of the Pareto front that the kernels fill in the trade-off phase."""

import numpy as np

from veabc.problem.objectives.pareto import spread_rows
from veabc.problem.problem import Problem
from veabc.search.user_code.objectives import ObjectiveTable
from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.objectives import FIRST_FURTHER, VEHICLES, further_objectives
from veabc.solvers.hybrid.ruin_recreate.further_costs import new_further_costs
from veabc.solvers.hybrid.ruin_recreate.trade_off_front import new_front

# After the first thinning, a new point must keep this margin from the members, as a share of an even spacing.
INITIAL_MARGIN = 0.2
# Each further thinning widens the margin by this factor.
MARGIN_GROWTH = 1.3


class TradeOffArchive:
    """The owner of a TradeOffFront, which reads out its members and keeps their number within a limit.

    No member exceeds the problem's `max_vehicles`. Members exceed `fleet` only until a solution within it is offered.
    `numbers` gives the problem's number for each of the search's own.

    Attributes:
        is_on_distance_and_waiting: Whether those two are the objectives, with or without vehicles.
        table: The functions of the further objectives, of which there may be none.
        further: The kernels' costs of those objectives.
    """

    def __init__(self, problem: Problem, fleet: int, numbers: np.ndarray, seed: int) -> None:
        customers = problem.customers
        self._max_points = min(constants.MAX_FRONT_POINTS, constants.MAX_FRONT_CUSTOMERS // customers)
        self.is_on_distance_and_waiting = set(problem.objectives) - {"vehicles"} == {"distance", "waiting"}
        self._margin = 0.0
        # The kernels cannot thin the front, so it needs room to grow between calls of `thin`.
        self.front = new_front(problem.objectives, customers, capacity=2 * self._max_points)
        self.front.status["max_vehicles"] = min(problem.max_vehicles or customers, customers)
        self.front.status["wanted_fleet"] = min(fleet, self.max_vehicles)
        self.table = ObjectiveTable(problem, further_objectives(problem.objectives), numbers)
        self.further = new_further_costs(self.table, customers, self.max_vehicles, seed)

    def __len__(self) -> int:
        return int(self.front.status["members"][0])

    @property
    def points(self) -> np.ndarray:
        """The members' objective values, as a view of the front's array."""
        return self.front.points[: len(self)]

    @property
    def last_offered(self) -> np.ndarray:
        """The objective values of the last solution that was offered, whether or not it became a member."""
        return self.front.candidate.copy()

    @property
    def max_vehicles(self) -> int:
        """The most vehicles that a new member may have."""
        return int(self.front.status["max_vehicles"][0])

    @property
    def changes(self) -> int:
        """The number of solutions that have ever been added."""
        return int(self.front.status["changes"][0])

    @property
    def unreported_count(self) -> int:
        """The number of members that `take_unreported` would return."""
        return int(np.count_nonzero(self.front.is_unreported[: len(self)]))

    def nodes_of(self, member: int) -> np.ndarray:
        """Return a copy of a member's node array."""
        return self.front.nodes[member, : self.front.lengths[member]].copy()

    def take_unreported(self) -> list[np.ndarray]:
        """Return the node arrays of the members that have been added since the previous call."""
        members = np.flatnonzero(self.front.is_unreported[: len(self)])
        self.front.is_unreported[:] = False
        return list(map(self.nodes_of, members.tolist()))

    def thin(self) -> None:
        """Cut a front that exceeds its limit to three quarters of it, keeping the extreme points and an even spread."""
        if len(self) <= self._max_points:
            return
        front, points = self.front, self.points
        even_spacing = self._max_points ** (-1 / max(1, front.is_optimised.sum() - 1))
        self._margin = max(INITIAL_MARGIN * even_spacing, MARGIN_GROWTH * self._margin)
        front.margins[:] = self._margin * np.ptp(points, axis=0)
        front.margins[:FIRST_FURTHER] //= 1
        front.margins[VEHICLES] = 0
        kept = spread_rows(points[:, front.is_optimised > 0], self._max_points * 3 // 4)
        for array in (front.points, front.nodes, front.lengths, front.is_unreported):
            array[: len(kept)] = array[kept]
        front.status["members"] = len(kept)
