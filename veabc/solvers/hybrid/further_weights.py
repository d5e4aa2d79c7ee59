"""The weights of the further objectives during one annealing run of the trade-off phase."""

from typing import NamedTuple

import numpy as np

from veabc.search.user_code.objectives import MAX, RANGE, SUM, WHOLE
from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.penalties import adapted_excess_penalty
from veabc.solvers.hybrid.trade_off_archive import TradeOffArchive


class FurtherGoals(NamedTuple):
    """What a subproblem asks of the further objectives. Each array has an entry for each objective.

    Attributes:
        weights: The weight of a sum or of a function of a whole solution. For a maximum or a range it is the rate,
            which the penalty for exceeding the bound multiplies.
        bounds: The epsilon-constraint on a maximum or a range.
        reserve: The share of their usual value that a range's band keeps free for the customers yet to be inserted.
        noise: The noise on the costs of insertions, in cost units.
        heat: The multiple of each function's spread of values that counts towards the cost unit.
    """

    weights: np.ndarray = np.zeros(0)
    bounds: np.ndarray = np.zeros(0)
    reserve: float = 0.0
    noise: float = 0.0
    heat: float = 0.0


class FurtherWeights:
    """Gives a run's goals to the kernels, and adapts the penalty on each bound, which starts at `penalty`.

    Make this before the run's solution is loaded, and call `calibrate` after that.

    Attributes:
        emphasis: The factor by which the further objectives in the weighted sum raise the cost. Penalties rise by it
            too, or they would not hold against a heavy weight.
    """

    def __init__(self, archive: TradeOffArchive, goals: FurtherGoals, penalty: float) -> None:
        self.emphasis = 1.0
        self._terms, self._status = archive.further.terms, archive.further.status
        self._customers = len(archive.further.routes)
        self._joins = archive.table.joins
        self._goals = goals
        self._penalties = {index: penalty for index, join in enumerate(self._joins) if join in (MAX, RANGE)}
        self._terms["weight"] = goals.weights
        self._terms["bound"] = goals.bounds
        self._status["reserve"] = goals.reserve
        self._status["noise"] = 0.0
        self._apply_penalties()

    def calibrate(self, other_cost: float, vehicles: int) -> float:
        """Scale the penalties and the noise to the loaded solution, and return the run's cost unit.

        `other_cost` is what the other objectives count towards that unit, before it is divided among the customers.
        A function's values count from the lowest that it has returned, so that neither sign nor offset matters.
        """
        spreads = self._terms["highest"] - self._terms["lowest"]
        cost = 0.0
        for term, join, spread in zip(self._terms, self._joins, spreads, strict=True):
            if join == SUM:
                above_lowest = max(0.0, term["value"] - vehicles * term["lowest"])
                cost += constants.SUM_SHARE_OF_COST_UNIT * term["weight"] * above_lowest
            elif join == WHOLE:
                cost += constants.WHOLE_SHARE_OF_COST_UNIT * term["weight"] * spread
        self.emphasis = 1 + cost / max(1.0, other_cost)
        self._apply_penalties()
        cost += self._goals.heat * (self._terms["weight"] * spreads).sum()
        unit = max(1.0, float(other_cost + cost) / self._customers)
        if RANGE in self._joins:
            unit *= constants.RANGE_COST_UNIT_FACTOR
        self._status["noise"] = self._goals.noise * unit
        return unit

    def adapt(self) -> None:
        """After a batch of steps, raise the penalty on each bound that is exceeded, and lower the others."""
        for index, penalty in self._penalties.items():
            self._penalties[index] = adapted_excess_penalty(penalty, has_excess=self._terms["amount"][index] > 0)
        self._apply_penalties()

    def _apply_penalties(self) -> None:
        for index, penalty in self._penalties.items():
            self._terms["weight"][index] = penalty * self.emphasis * self._goals.weights[index]
