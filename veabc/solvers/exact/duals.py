"""From any prices to a bound. This is the whole of the proof: it is in whole numbers, and does not trust them.

A solution visits each customer once, and pays each cut's penalty at most once. So it costs at least the prizes, less
the penalties, plus the reduced costs of its routes.
"""

from typing import NamedTuple

from veabc.solvers.exact.routes import Prices


class Fleets(NamedTuple):
    fewest: int
    most: int


class Certificate(NamedTuple):
    """Prices, and a reduced cost that no route is below."""

    prices: Prices
    least: int

    def bound(self, fleets: Fleets) -> int:
        """On the cost of a solution with so many routes."""
        constant = sum(self.prices.prizes.tolist()) - sum(self.prices.penalties.tolist())
        return constant + min(fleets.fewest * self.least, fleets.most * self.least)

    def ceiling(self, fleets: Fleets, cutoff: int) -> int:
        """On the reduced cost of any route of a solution that costs at most `cutoff`."""
        return self.least + cutoff - self.bound(fleets)
