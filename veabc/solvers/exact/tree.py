"""Branch and bound for one goal."""

from collections.abc import Iterator

from veabc.solvers.exact.bounding import Bounding
from veabc.solvers.exact.budget import Budget, Undecided
from veabc.solvers.exact.duals import Fleets
from veabc.solvers.exact.goal import Goal, ShortestTour
from veabc.solvers.exact.pricing import RouteList
from veabc.solvers.exact.subproblem import Subproblem
from veabc.solvers.exact.survey import Survey

# Beyond this many open subproblems the search goes depth first, so that they cannot fill the memory.
MOST_WAITING = 300


class Tree:
    """Any solution within the goal's fleets and cutoff has a rival, no worse, in one of the open subproblems."""

    def __init__(self, goal: Goal, survey: Survey, budget: Budget) -> None:
        self.goal, self.work, self.has_ended = goal, 0, False
        self.reasons: set[str] = set()
        self._budget, self._open = budget, [survey.root_for(goal)]
        self._undecided_bounds: list[int] = []
        self._steps = self._search()

    def serves(self, kind: type[Goal], fleets: Fleets) -> bool:
        """Whether it would settle these fleets of one point, as the front now stands."""
        goal, front = self.goal, self.goal.front
        covers = isinstance(goal, kind) and goal.fleets.fewest <= fleets.fewest and fleets.most <= goal.fleets.most
        if not covers or not isinstance(goal, ShortestTour):
            return covers
        has_its_cutoff = front.distance_within(goal.fleets.most) == front.distance_within(fleets.most)
        return has_its_cutoff and goal.costs is front.costs_within(fleets.most)

    def step(self) -> None:
        """A little more work, and then the lowest bound of all that is open holds for the goal."""
        before = self._budget.work
        self.has_ended = next(self._steps, True) is True
        self.work += self._budget.work - before
        self.goal.record(min([self.goal.cutoff + 1, *self._undecided_bounds, *(node.bound for node in self._open)]))

    def _search(self) -> Iterator[None]:
        while self._open:
            node = self._next_node()
            node.fleets = self.goal.worth_trying(node.fleets)
            try:
                if node.fleets.fewest <= node.fleets.most and node.bound <= self.goal.cutoff:
                    self._open += yield from Bounding(node, self.goal, self._budget).run()
            except Undecided as reason:
                self.reasons.add(str(reason))
                self._undecided_bounds.append(node.bound)
            self._open.remove(node)
            yield

    def _next_node(self) -> Subproblem:
        """The lowest bound first. Lists of routes are large, and a smaller fleet is found sooner by diving."""
        newest = self._open[-1]
        if (
            isinstance(newest.source, RouteList)
            or len(self._open) > MOST_WAITING
            or not isinstance(self.goal, ShortestTour)
        ):
            return newest
        return min(reversed(self._open), key=lambda node: node.bound)
