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
    """Gives a run's goals to the kernels, and adapts the penalty on each bound, which starts at `penalty`."""

    def __init__(self, archive: TradeOffArchive, goals: FurtherGoals, penalty: float) -> None:
        self._terms, self._status = archive.further.terms, archive.further.status
        self._joins = archive.table.joins
        self._goals = goals
        self._penalties = {index: penalty for index, join in enumerate(self._joins) if join in (MAX, RANGE)}
        self._terms["weight"] = goals.weights
        self._terms["weight"][list(self._penalties)] *= penalty
        self._terms["bound"] = goals.bounds
        self._status["reserve"] = goals.reserve
        self._status["noise"] = 0.0

    def cost_at_stake(self, vehicles: int) -> float:
        """Return the part of the loaded solution's weighted values that counts towards the run's cost unit.

        Values count from the lowest that their function has returned, so that neither sign nor offset matters.
        """
        cost = 0.0
        for term, join in zip(self._terms, self._joins, strict=True):
            spread = term["highest"] - term["lowest"]
            at_stake = self._goals.heat * spread
            if join == SUM:
                at_stake += constants.SUM_SHARE_OF_COST_UNIT * max(0.0, term["value"] - vehicles * term["lowest"])
            elif join == WHOLE:
                at_stake += constants.WHOLE_SHARE_OF_COST_UNIT * spread
            cost += term["weight"] * at_stake
        return cost

    def start_noise(self, cost_unit: float) -> None:
        """Make the insertions noisy from now on, if the goals ask for that."""
        self._status["noise"] = self._goals.noise * cost_unit

    def adapt(self) -> None:
        """After a batch of steps, raise the penalty on each bound that is exceeded, and lower the others."""
        for index, penalty in self._penalties.items():
            term = self._terms[index]
            self._penalties[index] = adapted_excess_penalty(penalty, has_excess=term["amount"] > 0)
            term["weight"] = self._penalties[index] * self._goals.weights[index]
