"""A node of a branch-and-bound tree."""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from veabc.solvers.exact.budget import ProofBudget
from veabc.solvers.exact.goals import Goal
from veabc.solvers.exact.master.restricted import RestrictedMaster
from veabc.solvers.exact.model.dual_bound import FleetRange
from veabc.solvers.exact.model.routes import as_matrix
from veabc.solvers.exact.pricing.graph import PricingGraph, RouteSource

# Once exact pricing takes this much work, a node's relaxation is not strengthened by cuts or larger ng-sets.
SLOW_PRICING_WORK = 10**9


@dataclass(eq=False)
class TreeNode:
    """The solutions that have a fleet size in `fleets` and take all their routes from `route_source`.

    Attributes:
        master: The node's restricted master problem.
        lower_bound: None of these solutions that is within the cutoff costs less than this.
        gap_at_last_fixing: The cutoff less the lower bound, when reduced-cost fixing was last tried.
        pricing_work: The work that the last exact pricing took.
    """

    fleets: FleetRange
    route_source: RouteSource
    master: RestrictedMaster
    lower_bound: int = 0
    gap_at_last_fixing: float = np.inf
    pricing_work: int = 0

    @property
    def has_slow_pricing(self) -> bool:
        """Whether exact pricing takes too much work for the relaxation to be strengthened further."""
        return self.pricing_work >= SLOW_PRICING_WORK

    def child_with_fleets(self, fleets: FleetRange) -> "TreeNode":
        """Return a child node that is limited to these fleet sizes."""
        return replace(self, fleets=fleets, master=copy(self.master))

    def child_without_arcs(self, forbidden: np.ndarray) -> "TreeNode":
        """Return a child node whose routes use no forbidden arc."""
        master = self.master.without_arcs(forbidden)
        return replace(self, route_source=self.route_source.without_arcs(forbidden), master=master)

    def tighten_against(self, routes: list[list[int]]) -> bool:
        """Forbid these routes' shortest cycles and their overloads. Return False if there are none to forbid."""
        if not isinstance(self.route_source, PricingGraph):
            return False
        tighter = self.route_source.tightened_against(routes)
        if tighter is None:
            return False
        self.route_source = tighter
        self.master.keep_routes(tighter.allows(self.master.routes))
        return True


def new_root(goal: Goal, route_source: RouteSource, budget: ProofBudget) -> TreeNode:
    """Return a root node for the goal, whose master problem starts with the routes of the incumbent."""
    master = RestrictedMaster(goal.arc_costs, goal.cost_per_customer, goal.initial_duals, budget)
    master.add_routes(as_matrix(goal.front.best_solution(goal.fleets.most).routes))
    return TreeNode(goal.open_fleets(goal.fleets), route_source, master)
