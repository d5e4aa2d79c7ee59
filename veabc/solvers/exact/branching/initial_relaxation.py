"""The first linear relaxation, which bounds the distance for all allowed fleet sizes at once.

Each search tree starts from the ng-sets, routes and dual values that it leaves.
"""

from collections.abc import Iterator
from contextlib import suppress
from copy import copy

from veabc.solvers.exact.bounded_front import BoundedFront
from veabc.solvers.exact.branching.column_generation import generate_columns
from veabc.solvers.exact.branching.node import TreeNode, new_root
from veabc.solvers.exact.budget import NodeUnresolved, ProofBudget
from veabc.solvers.exact.goals import DistanceGoal, Goal
from veabc.solvers.exact.model.network import IntegerNetwork
from veabc.solvers.exact.model.routes import as_lists
from veabc.solvers.exact.pricing.graph import new_pricing_graph

# The ng-sets stop growing here after this much work, or within this relative gap of the cutoff. They then grow in each
# tree separately, where reduced-cost fixing keeps pricing quick.
MAX_WORK = 3 * 10**9
SMALL_GAP = 0.02


class InitialRelaxation:
    """Column generation over all fleet sizes, with growing ng-sets but without cuts or branching."""

    def __init__(self, network: IntegerNetwork, front: BoundedFront, budget: ProofBudget) -> None:
        self._goal = DistanceGoal(front.allowed_fleets, network, front)
        self._budget = budget
        self._node = new_root(self._goal, new_pricing_graph(network, budget), budget)

    def run(self) -> Iterator[None]:
        """Solve the relaxation. After each round of column generation, record its bound on the front and yield."""
        if not self._node.fleets.is_empty:
            with suppress(NodeUnresolved):
                for _ in self._rounds():
                    self._goal.record_bound(self._lower_bound)
                    yield

    def root_for(self, goal: Goal) -> TreeNode:
        """Return a root node with this relaxation's graph and, if the goal has the same costs, its master and bound."""
        root = new_root(goal, self._node.route_source, self._budget)
        if isinstance(goal, DistanceGoal) and goal.costs is self._goal.costs:
            incumbent_routes = root.master.routes
            root.master = copy(self._node.master)
            root.lower_bound = self._lower_bound
            root.master.add_routes(incumbent_routes)
        return root

    @property
    def _lower_bound(self) -> int:
        """A bound for all fleet sizes. The node leaves out those whose bound was known to pass the cutoff."""
        return min(self._node.lower_bound, self._goal.cutoff + 1)

    def _rounds(self) -> Iterator[None]:
        while solved := (yield from generate_columns(self._node, self._goal, self._budget)):
            solution, _ = solved
            if solution.is_integral:
                self._goal.front.offer(as_lists(solution.routes))
            has_small_gap = solution.value > (1 - SMALL_GAP) * self._goal.cutoff
            if has_small_gap or self._budget.work > MAX_WORK or not solution.has_many_cycles:
                return
            self._node.tighten_against(as_lists(solution.routes))
