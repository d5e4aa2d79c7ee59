"""The branch-and-bound tree for one goal. It works in small steps, so that several trees can take turns."""

from collections.abc import Iterator

from veabc.solvers.exact.branching.initial_relaxation import InitialRelaxation
from veabc.solvers.exact.branching.node import TreeNode
from veabc.solvers.exact.branching.node_solver import NodeSolver
from veabc.solvers.exact.budget import NodeUnresolved, ProofBudget
from veabc.solvers.exact.goals import DistanceGoal, Goal
from veabc.solvers.exact.model.dual_bound import FleetRange
from veabc.solvers.exact.pricing.pool import EnumeratedRoutePool

# With more open nodes than this the search goes depth first, so that they cannot fill the memory.
MAX_OPEN_NODES = 300


class SearchTree:
    """A branch-and-bound search for one goal.

    For any solution within the goal's fleet sizes and cutoff, an open or unresolved node holds one that is no worse.

    Attributes:
        work: The work that this tree has done.
        has_ended: Whether no node is left to work on.
        unresolved_reasons: Why nodes were given up, in words for the user.
    """

    def __init__(self, goal: Goal, initial: InitialRelaxation, budget: ProofBudget) -> None:
        self.goal = goal
        self.work = 0
        self.has_ended = False
        self.unresolved_reasons: set[str] = set()
        self._budget = budget
        self._open_nodes = [initial.root_for(goal)]
        self._unresolved_bounds: list[int] = []
        self._steps = self._search()

    def covers(self, goal_type: type[Goal], fleets: FleetRange) -> bool:
        """Return whether finishing this tree would prove such a goal for these fleet sizes, as the front now stands."""
        goal, front = self.goal, self.goal.front
        has_the_fleets = goal.fleets.fewest <= fleets.fewest and fleets.most <= goal.fleets.most
        if not (isinstance(goal, goal_type) and has_the_fleets):
            return False
        if not isinstance(goal, DistanceGoal):
            return True
        has_the_same_cutoff = front.best_distance(goal.fleets.most) == front.best_distance(fleets.most)
        return has_the_same_cutoff and goal.costs is front.costs_for(fleets.most)

    def step(self) -> None:
        """Do a little more work, and then record the lowest bound of any open or unresolved node for the goal."""
        work_before = self._budget.work
        try:
            next(self._steps)
        except StopIteration:
            self.has_ended = True
        self.work += self._budget.work - work_before
        open_bounds = (node.lower_bound for node in self._open_nodes)
        self.goal.record_bound(min([self.goal.cutoff + 1, *self._unresolved_bounds, *open_bounds]))

    def _search(self) -> Iterator[None]:
        """Solve nodes until none is open, yielding after each node and each round of column generation."""
        while self._open_nodes:
            node = self._next_node()
            node.fleets = self.goal.open_fleets(node.fleets)
            try:
                if not node.fleets.is_empty and node.lower_bound <= self.goal.cutoff:
                    self._open_nodes += yield from NodeSolver(node, self.goal, self._budget).run()
            except NodeUnresolved as reason:
                self.unresolved_reasons.add(str(reason))
                self._unresolved_bounds.append(node.lower_bound)
            self._open_nodes.remove(node)
            yield

    def _next_node(self) -> TreeNode:
        """Return the open node with the lowest bound, or the newest one where the search goes depth first.

        It does so to save memory, as pools of routes are large, and because that finds a smaller fleet sooner.
        """
        newest = self._open_nodes[-1]
        if (
            isinstance(newest.route_source, EnumeratedRoutePool)
            or len(self._open_nodes) > MAX_OPEN_NODES
            or not isinstance(self.goal, DistanceGoal)
        ):
            return newest
        return min(reversed(self._open_nodes), key=lambda node: node.lower_bound)
