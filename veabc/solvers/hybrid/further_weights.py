"""The weights of the further objectives during one annealing run of the trade-off phase."""

from typing import NamedTuple

import numpy as np

from veabc.search.user_code.objectives import SUM, WHOLE
from veabc.solvers.hybrid.penalties import adapted_overtime_penalty
from veabc.solvers.hybrid.ruin_recreate.further_costs import FurtherCosts


class FurtherGoals(NamedTuple):
    """What a subproblem asks of the further objectives. Each array has an entry for each objective.

    Attributes:
        joins: How each objective joins its routes' values.
        weights: The weight of a sum or of a function of a whole solution. For a maximum or a range, it is the rate that
            converts an excess to distance, before the penalty is applied.
        bounds: The epsilon-constraint on a maximum or a range.
        penalty: The initial penalty for exceeding such a bound.
        noise: The noise on the costs of insertions, in cost units.
        reserve: The share of their usual value that a range's band keeps free for the customers yet to be inserted.
    """

    joins: list[int]
    weights: np.ndarray
    bounds: np.ndarray
    penalty: float
    noise: float
    reserve: float


class FurtherWeights:
    """Gives a run's goals to the kernels, and adapts its penalties. Without further objectives it does nothing."""

    def __init__(self, costs: FurtherCosts | None, goals: FurtherGoals | None) -> None:
        self._costs = costs
        self._goals = goals
        self._penalties: dict[int, float] = {}
        if costs is not None and goals is not None:
            self._penalties = {index: goals.penalty for index, join in enumerate(goals.joins) if join not in (SUM, WHOLE)}
            costs.terms["weight"] = goals.weights
            costs.terms["bound"] = goals.bounds
            costs.status["noise"] = 0.0
            costs.status["reserve"] = goals.reserve
            for index in self._penalties:
                costs.terms["weight"][index] *= goals.penalty

    def cost_level(self, vehicles: int) -> float:
        if self._costs is None or self._goals is None:
            return 0.0
        level = 0.0
        for term, join in zip(self._costs.terms, self._goals.joins, strict=True):
            if join == SUM:
                level += term["weight"] * max(0.0, term["value"] - vehicles * term["lowest"])
            elif join == WHOLE:
                level += term["weight"] * (term["highest"] - term["lowest"]) * X["whole"]
        return level * X["level"]

    def set_noise(self, unit: float) -> None:
        if self._costs is not None and self._goals is not None:
            self._costs.status["noise"] = self._goals.noise * unit

    def adapt(self) -> None:
        for index, penalty in self._penalties.items():
            term = self._costs.terms[index]
            self._penalties[index] = adapted_overtime_penalty(penalty, has_overtime=term["amount"] > 0)
            term["weight"] = self._penalties[index] * self._goals.weights[index]

X = {"whole": 0.3, "level": 1.0, "mix": 0.5, "reserve": 1.0}
