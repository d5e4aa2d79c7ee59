"""Penalties for overload and for unassigned customers, which let a search on a tight fleet pass through infeasibility.

They rise during a run until the constraints hold again. All are in the cost units that constants.py defines.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.ruin_recreate.annealing import AnnealingState
from veabc.solvers.hybrid.ruin_recreate.controls import PROHIBITIVE_PENALTY
from veabc.solvers.hybrid.ruin_recreate.linked_routes import BASE_LOAD_WEIGHT
from veabc.solvers.hybrid.ruin_recreate.network import NeighbourNetwork

# The number of steps in each batch of route elimination.
ELIMINATION_BATCH_STEPS = 500


class EliminationStage(NamedTuple):
    """A stage of route elimination: its batches, its load penalty, and the initial penalty for being unassigned."""

    batches: int
    load_penalty: float
    unassigned_penalty: float


def fleet_lower_bound(network: NeighbourNetwork) -> int:
    """Return the total demand over the capacity, rounded up in whole numbers."""
    return max(1, -(-int(network.nodes["demand"].sum()) // max(1, network.capacity)))


def elimination_stages(network: NeighbourNetwork, fleet: int, steps: int) -> Iterator[EliminationStage]:
    """Yield the stages of an attempt to reach `fleet` vehicles.

    The last stage has `steps` steps and allows no overload. If the demand nearly fills the fleet, a shorter packing
    stage comes first, which allows overload and hardly any unassigned customers.
    """
    demand = network.nodes["demand"][1:]
    batches = math.ceil(steps / ELIMINATION_BATCH_STEPS)
    if demand.sum() >= constants.PACKING_LOAD_SHARE * fleet * network.capacity:
        packing_steps = constants.PACKING_STEPS_PER_CUSTOMER * len(demand)
        packing_batches = math.ceil(min(batches / 2, packing_steps / ELIMINATION_BATCH_STEPS))
        yield EliminationStage(
            batches=packing_batches,
            load_penalty=constants.PACKING_LOAD_PENALTY / max(1.0, demand.mean()),
            unassigned_penalty=constants.MAX_LOAD_PENALTY * constants.ELIMINATION_UNASSIGNED_PENALTY,
        )
    yield EliminationStage(batches, PROHIBITIVE_PENALTY, constants.ELIMINATION_UNASSIGNED_PENALTY)


class LoadWeights:
    """A factor on each route's overload, which grows while that route stays overloaded.

    The last overloads of a large solution are stubborn. One penalty that is high enough for them would freeze all the
    other routes, which need to pass through overload to make room.
    """

    def __init__(self, network: NeighbourNetwork, factor: float) -> None:
        self._capacity = network.capacity
        self._factor = factor
        self._weights = np.ones(len(network.nodes) - 1)

    def adapt(self, state: AnnealingState) -> None:
        """Raise the weights of the overloaded routes after a batch, and lower the others half as fast."""
        slots = state.current.totals["slots"][0]
        overloads = np.maximum(state.current.routes["load"][:slots] - self._capacity, 0)
        weights = self._weights[:slots]
        weights *= np.where(overloads, self._factor * self._factor, 1 / self._factor)
        np.clip(weights, 1, constants.MAX_LOAD_PENALTY, out=weights)
        whole_weights = (BASE_LOAD_WEIGHT * weights).astype(np.int64)
        for solution in (state.current, state.candidate):
            solution.routes["load_weight"][:slots] = whole_weights
            solution.totals["overload"] = overloads @ whole_weights


class AdaptivePenalties:
    """The penalties of one annealing run, which starts at `temperature` from a solution with `vehicles` routes.

    The load penalty changes by `load_factor` after each batch.

    Attributes:
        load_penalty: The penalty for each unit of overload. It is prohibitive if overload is not allowed.
        overload_focus: The probability that a ruin is centred on an overloaded route.
        unassigned_increment: The growth of an unassigned customer's penalty in each step. It is 0 if none is allowed.
        awaits_feasibility: Whether the run has yet to become feasible again after its relaxed part.
    """

    def __init__(
        self, network: NeighbourNetwork, fleet: int, temperature: float, vehicles: int, load_factor: float
    ) -> None:
        self._load_factor = load_factor
        self._load_weights = LoadWeights(network, load_factor)
        demand = network.nodes["demand"][1:]
        self._mean_demand = max(1.0, float(demand.mean()))
        is_capped = fleet < len(demand)
        available = fleet if is_capped else vehicles

        # A cool run is meant to polish its solution, and would not find its way back from far outside the constraints.
        relative_temperature = temperature / constants.HIGH_TEMPERATURE
        overloaded_routes = relative_temperature * constants.OVERLOADED_ROUTE_SHARE * available
        self._tolerated_overload = overloaded_routes * max(
            self._mean_demand, network.capacity / constants.SHORT_ROUTE_CUSTOMERS
        )

        # Only the binding constraint is relaxed. If both are, each penalty drives the other up and ruins the solution.
        self.load_penalty = PROHIBITIVE_PENALTY
        self.overload_focus = self.unassigned_increment = 0.0
        is_small = len(demand) <= constants.REGIONS_ABOVE
        tight_share = constants.TIGHT_LOAD_SHARE if is_capped and is_small else constants.FAIRLY_TIGHT_LOAD_SHARE
        if demand.sum() >= tight_share * available * network.capacity:
            self._set_load_penalty(constants.INITIAL_LOAD_PENALTY / relative_temperature / self._mean_demand)
        elif is_capped and temperature >= constants.MILD_TEMPERATURE / 2:
            self.unassigned_increment = constants.MIN_UNASSIGNED_INCREMENT
        self.awaits_feasibility = False

    def adapt(self, state: AnnealingState, steps: int, progress: float) -> None:
        """Raise or lower the penalties after a batch of `steps` steps, and reset the count of incomplete steps."""
        # This falls from 1 to 0 over the relaxed part of the run.
        relaxation = max(0.0, 1 - progress / constants.RELAXED_UNTIL)
        overload = state.current.totals["overload"][0]
        was_never_complete = state.status["incomplete_steps"][0] >= steps
        state.status["incomplete_steps"] = 0
        if self.load_penalty < PROHIBITIVE_PENALTY:
            is_repairing = progress > constants.REPAIR_FROM
            if is_repairing:
                self.overload_focus = constants.RUIN_NEAR_VIOLATION_RATE
                self._load_weights.adapt(state)
            # While the routes' own weights have time to remove the overload, the common penalty stays as it is.
            if not (is_repairing and relaxation):
                is_too_overloaded = overload > relaxation * self._tolerated_overload * BASE_LOAD_WEIGHT
                self._set_load_penalty(self.load_penalty * self._load_factor ** (1 if is_too_overloaded else -1))
        if self.unassigned_increment:
            increment = _adjusted(self.unassigned_increment, rise=was_never_complete and not relaxation)
            increment = max(increment, constants.MIN_UNASSIGNED_INCREMENT)
            self.unassigned_increment = min(increment, constants.MAX_UNASSIGNED_INCREMENT)
        if relaxation and (self.unassigned_increment or self.load_penalty < PROHIBITIVE_PENALTY):
            self.awaits_feasibility = True
        elif not was_never_complete and not overload:
            self.awaits_feasibility = False

    def forbid_violations(self) -> None:
        """Allow neither overload nor unassigned customers for the rest of the run."""
        self.load_penalty = PROHIBITIVE_PENALTY
        self.unassigned_increment = 0.0
        self.awaits_feasibility = False

    def _set_load_penalty(self, penalty: float) -> None:
        lowest = constants.MIN_LOAD_PENALTY / self._mean_demand
        highest = constants.MAX_LOAD_PENALTY / self._mean_demand
        self.load_penalty = min(max(penalty, lowest), highest)


def adapted_excess_penalty(penalty: float, has_excess: bool) -> float:
    """Return the next batch's penalty for exceeding a subproblem's bound: higher if it is exceeded now, else lower."""
    penalty = _adjusted(penalty, rise=has_excess)
    return min(max(penalty, constants.MIN_OVERTIME_PENALTY), constants.MAX_OVERTIME_PENALTY)


def _adjusted(penalty: float, rise: bool) -> float:
    return penalty * constants.PENALTY_FACTOR ** (1 if rise else -1)
