"""What one tree of subproblems sets out to prove: that no solution with one of its `fleets` costs `cutoff` or less."""

import math
from fractions import Fraction

import numpy as np

from veabc.problem.proof import PROOF_TOLERANCE
from veabc.problem.solution import Solution
from veabc.solvers.exact.costs import LONGEST_ARC
from veabc.solvers.exact.duals import Fleets
from veabc.solvers.exact.front import Front, unsettled
from veabc.solvers.exact.network import Network
from veabc.solvers.exact.routes import arc_sums, as_matrix
from veabc.solvers.kernels.scaled import DEPOT

NEAREST_FOR_A_GUESS = 3


class ShortestTour:
    """`share` is about what a customer costs, and `guess` about what each one's dual will be."""

    def __init__(self, fleets: Fleets, network: Network, front: Front) -> None:
        self.fleets, self.front, self.costs = fleets, front, front.costs_within(fleets.most)
        self.cost = cost = self.costs.matrix
        self._costed: tuple[Solution | None, int] = None, 0
        self.share = max(self._cost_of_shortest(), cost.max(), 1) / network.customers
        self.guess = np.sort(np.where(network.arcs, cost, cost.max()), axis=0)[:NEAREST_FOR_A_GUESS].mean(axis=0)

    @property
    def cutoff(self) -> int:
        if self.fleets.most < self.front.smallest_fleet:
            return math.floor(Fraction(self.front.too_long[self.fleets.most]) * self.costs.scale) + 1
        cost = self._cost_of_shortest()
        return cost - max(self.costs.grain, int(cost * PROOF_TOLERANCE / 2))

    def worth_trying(self, fleets: Fleets) -> Fleets:
        """Other trees may have settled some."""
        return unsettled(fleets, self.front.bounds >= self.costs.as_distance(self.cutoff + 1))

    def allowed(self, fleets: Fleets) -> Fleets:
        return fleets

    def record(self, bound: int) -> None:
        self.front.raise_bound(self.fleets, self.costs.as_distance(bound))

    def _cost_of_shortest(self) -> int:
        if (point := self.front.shortest(self.fleets.most)) is not self._costed[0]:
            self._costed = point, int(arc_sums(self.cost, as_matrix(point.routes)).sum())
        return self._costed[1]


class SmallerFleet:
    """Each route costs the same, so a bound is one on the fleet. That rules fleets out soonest, but finds few."""

    def __init__(self, fleets: Fleets, network: Network, front: Front) -> None:
        self.fleets, self.front, self.cost = Fleets(1, fleets.most), front, np.zeros_like(network.time)
        self.cost[DEPOT, 1:] = LONGEST_ARC
        self.share = self.cutoff / network.customers
        self.guess = np.full(len(self.cost), self.share)

    @property
    def cutoff(self) -> int:
        return min(self.fleets.most, self.front.smallest_fleet - 1) * LONGEST_ARC

    def worth_trying(self, fleets: Fleets) -> Fleets:
        return fleets

    def allowed(self, fleets: Fleets) -> Fleets:
        """In the master. Where the fleet is the cost, a limit on it would only make the program infeasible."""
        return Fleets(1, len(self.cost))

    def record(self, bound: int) -> None:
        self.front.raise_bound(Fleets(1, -(-bound // LONGEST_ARC) - 1), math.inf)


Goal = ShortestTour | SmallerFleet
