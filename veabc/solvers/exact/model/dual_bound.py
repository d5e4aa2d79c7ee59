"""The Lagrangian lower bound, on which every proof rests. It is computed in integers, and holds for any dual values.

A solution visits each customer once, and pays each cut's penalty at most once. So it costs at least the sum of the
customers' dual values, less the sum of the penalties, plus the reduced costs of its routes.
"""

from typing import NamedTuple

import numpy as np

from veabc.solvers.exact.model.dual_values import DualValues


class FleetRange(NamedTuple):
    """The fleet sizes from `fewest` to `most` vehicles, both included."""

    fewest: int
    most: int

    @property
    def is_empty(self) -> bool:
        """Whether the range holds no fleet size."""
        return self.fewest > self.most

    def trimmed(self, is_closed: np.ndarray) -> "FleetRange":
        """Return the range from the first to the last size k for which `is_closed[k]` is false. It may be empty."""
        sizes = self.fewest + np.flatnonzero(~is_closed[self.fewest : self.most + 1])
        return FleetRange(int(sizes[0]), int(sizes[-1])) if len(sizes) else FleetRange(self.most + 1, self.most)


class DualBound(NamedTuple):
    """Dual values, with a reduced cost that no route is below. Together they bound the cost of any solution."""

    duals: DualValues
    min_reduced_cost: int

    def lower_bound(self, fleets: FleetRange) -> int:
        """Return a lower bound on the cost of any solution with one of these fleet sizes."""
        constant = sum(self.duals.customer_duals.tolist()) - sum(self.duals.cut_penalties.tolist())
        return constant + min(fleets.fewest * self.min_reduced_cost, fleets.most * self.min_reduced_cost)

    def fixing_threshold(self, fleets: FleetRange, cutoff: int) -> int:
        """Return the highest reduced cost that a route can have in a solution that costs at most `cutoff`."""
        return self.min_reduced_cost + cutoff - self.lower_bound(fleets)
