"""On a tight fleet, a flight may break rules at a price, which rises until it keeps them again."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.search.annealing import State
from veabc.solvers.hybrid.search.network import Network
from veabc.solvers.hybrid.search.terms import FORBIDDING

ELIMINATION_STRETCH = 500


class Stage(NamedTuple):
    """Of taking a route off: a load penalty for each stretch, and the penalty with which a customer may be absent."""

    load_penalties: np.ndarray
    absence_penalty: float


def elimination_stages(network: Network, fleet: int, steps: int) -> Iterator[Stage]:
    demand, stretches = network.nodes["demand"][1:], math.ceil(steps / ELIMINATION_STRETCH)
    if demand.sum() >= constants.BRIMFUL_LOAD * fleet * network.capacity:
        packing = math.ceil(min(stretches / 2, constants.PACKING_STEPS * len(demand) / ELIMINATION_STRETCH))
        penalties = np.geomspace(constants.FIRST_LOAD_PENALTY, constants.LOAD_PENALTY_RANGE[1], packing)
        yield Stage(
            penalties / max(1.0, demand.mean()), constants.LOAD_PENALTY_RANGE[1] * constants.ELIMINATION_PENALTY
        )
    yield Stage(np.broadcast_to(FORBIDDING, stretches), constants.ELIMINATION_PENALTY)


class Penalties:
    """For one flight, in units of distance per customer. `is_stuck` until the rules hold again after being relaxed."""

    def __init__(self, network: Network, fleet: int, heat: float, vehicles: int) -> None:
        demand, is_capped = network.nodes["demand"][1:], fleet < len(network.nodes) - 1
        self._mean_demand, warmth = max(1.0, float(demand.mean())), heat / constants.HOTTEST
        # A cool flight is there to polish, and would not find its way back from far outside the rules.
        self._tolerated_overload = (
            warmth * constants.OVERLOADED_SHARE * (fleet if is_capped else vehicles) * self._mean_demand
        )
        # Only the rule that binds is relaxed. With both, each penalty drives the other up, and the tour is torn apart.
        full_vehicles = constants.TIGHT_LOAD * fleet if is_capped else constants.TIGHT_UNCAPPED_LOAD * vehicles
        is_load_tight = demand.sum() >= full_vehicles * network.capacity
        self.load = (
            self._bounded(constants.FIRST_LOAD_PENALTY / warmth / self._mean_demand) if is_load_tight else FORBIDDING
        )
        self.absence_step = constants.ABSENCE_STEP * (is_capped and not is_load_tight and heat >= constants.MILDEST / 2)
        self.is_stuck = False

    def adapt(self, state: State, steps: int, progress: float) -> None:
        """After a stretch of so many steps."""
        relaxed, overload = max(0.0, 1 - progress / constants.RELAXED_UNTIL), state.current.totals["overload"][0]
        was_incomplete = state.record["incomplete_steps"][0] >= steps
        state.record["incomplete_steps"] = 0
        if self.load < FORBIDDING:
            direction = 1 if overload > relaxed * self._tolerated_overload else -1
            self.load = self._bounded(self.load * constants.PENALTY_FACTOR**direction)
        if self.absence_step:
            self.absence_step *= constants.PENALTY_FACTOR ** (1 if was_incomplete and not relaxed else -1)
            self.absence_step = min(max(self.absence_step, constants.ABSENCE_STEP), constants.LARGEST_ABSENCE_STEP)
        self.is_stuck = bool(relaxed or (self.is_stuck and (was_incomplete or overload)))

    def forbid(self) -> None:
        self.load, self.absence_step, self.is_stuck = FORBIDDING, 0.0, False

    def _bounded(self, load_penalty: float) -> float:
        lowest, highest = (bound / self._mean_demand for bound in constants.LOAD_PENALTY_RANGE)
        return min(max(load_penalty, lowest), highest)
