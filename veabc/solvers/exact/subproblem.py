"""One node of a tree."""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from veabc.solvers.exact.budget import Budget
from veabc.solvers.exact.duals import Fleets
from veabc.solvers.exact.goal import Goal
from veabc.solvers.exact.master import Master
from veabc.solvers.exact.pricing import RouteGraph, RouteList
from veabc.solvers.exact.routes import arc_sums, as_matrix

# Once exact pricing takes this much work, neither cuts nor larger ng-sets are added.
DEAREST_ROUND = 10**9


@dataclass(eq=False)
class Subproblem:
    """The solutions with so many routes, all from `source`. None within the cutoff costs less than `bound`.

    `narrowed_at` is the gap between bound and cutoff when the source was last narrowed, and `pricing_work` is what its
    last exact pricing took.
    """

    fleets: Fleets
    source: RouteGraph | RouteList
    master: Master
    bound: int = 0
    narrowed_at: float = np.inf
    pricing_work: int = 0

    @property
    def is_dear(self) -> bool:
        return self.pricing_work >= DEAREST_ROUND

    def with_fleets(self, fleets: Fleets) -> "Subproblem":
        return replace(self, fleets=fleets, master=copy(self.master))

    def without(self, forbidden: np.ndarray) -> "Subproblem":
        master = self.master.keeping(arc_sums(forbidden, self.master.routes) == 0)
        return replace(self, source=self.source.without(forbidden), master=master)

    def tighten_against(self, routes: list[list[int]]) -> bool:
        """False if they are all real routes."""
        if not isinstance(self.source, RouteGraph) or not (tighter := self.source.tightened_against(routes)):
            return False
        self.source = tighter
        self.master.keep(tighter.has(self.master.routes))
        return True


def first_subproblem(goal: Goal, source: RouteGraph | RouteList, budget: Budget) -> Subproblem:
    master = Master(goal.cost, goal.share, goal.guess, budget)
    master.add(as_matrix(goal.front.shortest(goal.fleets.most).routes))
    return Subproblem(goal.worth_trying(goal.fleets), source, master)
