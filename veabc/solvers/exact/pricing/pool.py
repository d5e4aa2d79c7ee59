"""Pricing by inspection of a pool of enumerated routes."""

from dataclasses import dataclass, replace

import numpy as np

from veabc.solvers.exact.budget import ProofBudget
from veabc.solvers.exact.model.dual_values import DualValues, reduced_costs
from veabc.solvers.exact.model.routes import arc_sums
from veabc.solvers.exact.pricing.result import MAX_ROUTES, PricingResult

# Heuristic pricing inspects only this many of the pool's routes.
PROMISING_ROUTES = 3000
_WORK_PER_STOP = 3


@dataclass(frozen=True)
class EnumeratedRoutePool:
    """A matrix of elementary routes. If any solution is within the cutoff, it has all the routes of a best one.

    It shares `price`, `promising_part` and `without_arcs` with PricingGraph, and ignores the arguments that only a
    graph needs.
    """

    routes: np.ndarray
    budget: ProofBudget

    def price(self, duals: DualValues, threshold: int, beam_width: float, max_work: float) -> PricingResult:
        """Return the cheapest routes whose reduced cost is at most `threshold`."""
        costs = reduced_costs(duals, self.routes)
        self.budget.spend(_WORK_PER_STOP * self.routes.size)
        within = np.flatnonzero(costs <= threshold)
        chosen = within[np.argsort(costs[within], kind="stable")[:MAX_ROUTES]]
        return PricingResult(self.routes[chosen], int(costs.min(initial=threshold + 1)), is_exact=True)

    def promising_part(self, duals: DualValues, master_routes: np.ndarray) -> "EnumeratedRoutePool":
        """Return a pool of the routes of lowest reduced cost, or this very pool if it is small."""
        if len(self.routes) <= PROMISING_ROUTES:
            return self
        self.budget.spend(_WORK_PER_STOP * self.routes.size)
        cheapest = np.argpartition(reduced_costs(duals, self.routes), PROMISING_ROUTES)[:PROMISING_ROUTES]
        return replace(self, routes=self.routes[np.sort(cheapest)])

    def within_threshold(self, duals: DualValues, threshold: int) -> "EnumeratedRoutePool":
        """Return the pool of the routes whose reduced cost is at most `threshold`."""
        return replace(self, routes=self.routes[reduced_costs(duals, self.routes) <= threshold])

    def without_arcs(self, forbidden: np.ndarray) -> "EnumeratedRoutePool":
        """Return the pool of the routes that use no forbidden arc."""
        return replace(self, routes=self.routes[arc_sums(forbidden, self.routes) == 0])
