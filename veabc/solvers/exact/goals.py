"""What one search tree is to prove: that no solution with a fleet size in `fleets` costs `cutoff` or less.

The two types of goal differ in what a cost is, and offer the same attributes:

- `arc_costs` is the integer cost of each arc.
- `cutoff` is the highest cost that would still improve the Pareto front. It falls as better solutions are found.
- `cost_per_customer` is roughly what one customer adds to the cost, which sets the scale of the master problem.
- `initial_duals` is a guess at each customer's dual value.
"""

import math
from fractions import Fraction

import numpy as np

from veabc.problem.proof import PROOF_TOLERANCE
from veabc.problem.solution import Solution
from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.exact.bounded_front import BoundedFront
from veabc.solvers.exact.model.costs import MAX_ARC_COST
from veabc.solvers.exact.model.dual_bound import FleetRange
from veabc.solvers.exact.model.network import IntegerNetwork
from veabc.solvers.exact.model.routes import arc_sums, as_matrix

# A customer's initial dual value is the mean cost of this many of the cheapest arcs into it.
ARCS_FOR_INITIAL_DUAL = 3


class DistanceGoal:
    """The goal of minimising the total distance over a range of fleet sizes."""

    def __init__(self, fleets: FleetRange, network: IntegerNetwork, front: BoundedFront) -> None:
        self.fleets = fleets
        self.front = front
        self.costs = front.costs_for(fleets.most)
        self.arc_costs = self.costs.matrix
        self._cached_incumbent: Solution | None = None
        self._cached_incumbent_cost = 0
        self.cost_per_customer = max(self._incumbent_cost(), self.arc_costs.max(), 1) / network.customers
        usable_costs = np.where(network.arcs, self.arc_costs, self.arc_costs.max())
        self.initial_duals = np.sort(usable_costs, axis=0)[:ARCS_FOR_INITIAL_DUAL].mean(axis=0)

    @property
    def cutoff(self) -> int:
        """A cost just below the incumbent's or, if these fleets have none, above that of any feasible solution."""
        if self.fleets.most < self.front.smallest_fleet_found:
            return math.floor(Fraction(self.front.distance_limits[self.fleets.most]) * self.costs.scale) + 1
        cost = self._incumbent_cost()
        return cost - max(self.costs.granularity, int(cost * PROOF_TOLERANCE / 2))

    def open_fleets(self, fleets: FleetRange) -> FleetRange:
        """Return the part of the range whose bounds are within the cutoff. Other trees may have raised them."""
        return fleets.trimmed(self.front.lower_bounds >= self.costs.as_distance(self.cutoff + 1))

    def fleets_in_master(self, fleets: FleetRange) -> FleetRange:
        """Return the limits on the number of routes in the master problem of a node with these fleet sizes."""
        return fleets

    def record_bound(self, bound: int) -> None:
        """Pass a proved lower bound on the cost to the front."""
        self.front.raise_bound(self.fleets, self.costs.as_distance(bound))

    def _incumbent_cost(self) -> int:
        incumbent = self.front.best_solution(self.fleets.most)
        if incumbent is not self._cached_incumbent:
            self._cached_incumbent = incumbent
            self._cached_incumbent_cost = int(arc_sums(self.arc_costs, as_matrix(incumbent.routes)).sum())
        return self._cached_incumbent_cost


class FleetGoal:
    """The goal of minimising the number of vehicles.

    Every route costs the same, so a bound on the cost is a bound on the fleet. This is the quickest way to rule a fleet
    size out, but it seldom finds a solution.
    """

    def __init__(self, fleets: FleetRange, network: IntegerNetwork, front: BoundedFront) -> None:
        self.fleets = FleetRange(1, fleets.most)
        self.front = front
        self.arc_costs = np.zeros_like(network.time)
        self.arc_costs[DEPOT, 1:] = MAX_ARC_COST
        self.cost_per_customer = self.cutoff / network.customers
        self.initial_duals = np.full(len(self.arc_costs), self.cost_per_customer)

    @property
    def cutoff(self) -> int:
        """The cost of the largest of these fleets that is smaller than every incumbent's."""
        return min(self.fleets.most, self.front.smallest_fleet_found - 1) * MAX_ARC_COST

    def open_fleets(self, fleets: FleetRange) -> FleetRange:
        """Return the whole range, which only the cutoff limits."""
        return fleets

    def fleets_in_master(self, fleets: FleetRange) -> FleetRange:
        """Return every fleet size. Where the fleet is the cost, a limit on it would only make the master infeasible."""
        return FleetRange(1, len(self.arc_costs))

    def record_bound(self, bound: int) -> None:
        """Rule out every fleet size that costs less than a proved lower bound."""
        fewest_vehicles = -(-bound // MAX_ARC_COST)
        self.front.raise_bound(FleetRange(1, fewest_vehicles - 1), math.inf)


Goal = DistanceGoal | FleetGoal
