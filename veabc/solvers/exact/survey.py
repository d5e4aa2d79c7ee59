"""A first bound on all fleets at once. It leaves the ng-sets, routes and duals that each tree then starts from."""

from collections.abc import Iterator
from contextlib import suppress
from copy import copy

from veabc.solvers.exact.budget import Budget, Undecided
from veabc.solvers.exact.columns import generate_columns
from veabc.solvers.exact.duals import Fleets
from veabc.solvers.exact.front import Front
from veabc.solvers.exact.goal import Goal, ShortestTour
from veabc.solvers.exact.network import Network
from veabc.solvers.exact.pricing import new_graph
from veabc.solvers.exact.routes import as_lists
from veabc.solvers.exact.subproblem import Subproblem, first_subproblem

# After so much, or this near to the cutoff, ng-sets grow in each tree apart, where narrowing keeps pricing quick.
MOST_WORK, NEAR_ENOUGH = 3 * 10**9, 0.02


class Survey:
    def __init__(self, network: Network, front: Front, budget: Budget) -> None:
        self._goal, self._budget = ShortestTour(Fleets(1, network.customers), network, front), budget
        self._node = first_subproblem(self._goal, new_graph(network, budget), budget)

    def run(self) -> Iterator[None]:
        """Pauses after each round."""
        if self._node.fleets.fewest <= self._node.fleets.most:
            with suppress(Undecided):
                for _ in self._rounds():
                    self._goal.record(self._bound)
                    yield

    def root_for(self, goal: Goal) -> Subproblem:
        root = first_subproblem(goal, self._node.source, self._budget)
        if isinstance(goal, ShortestTour) and goal.costs is self._goal.costs:
            own_routes, root.master, root.bound = root.master.routes, copy(self._node.master), self._bound
            root.master.add(own_routes)
        return root

    @property
    def _bound(self) -> int:
        """The node lacks the fleets that were known to pass the cutoff."""
        return min(self._node.bound, self._goal.cutoff + 1)

    def _rounds(self) -> Iterator[None]:
        while solved := (yield from generate_columns(self._node, self._goal, self._budget)):
            relaxation, _ = solved
            if relaxation.is_whole:
                self._goal.front.offer(as_lists(relaxation.routes))
            is_near = relaxation.value > (1 - NEAR_ENOUGH) * self._goal.cutoff
            if is_near or self._budget.work > MOST_WORK or not relaxation.is_mostly_cycles:
                return
            self._node.tighten_against(as_lists(relaxation.routes))
