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
from veabc.solvers.hybrid.ruin_recreate.network import NeighbourNetwork

# The number of steps in each batch of route elimination.
ELIMINATION_BATCH_STEPS = 500


class EliminationStage(NamedTuple):
    """A stage of route elimination: the load penalty of each batch, and the initial penalty for being unassigned."""

    load_penalties: np.ndarray
    unassigned_penalty: float


def elimination_stages(network: NeighbourNetwork, fleet: int, steps: int) -> Iterator[EliminationStage]:
    """Yield the stages of an attempt to reach `fleet` vehicles.

    The last stage has `steps` steps and allows no overload. If the demand nearly fills the fleet, a shorter packing
    stage comes first, which allows overload at a rising penalty and hardly any unassigned customers.
    """
    demand = network.nodes["demand"][1:]
    batches = math.ceil(steps / ELIMINATION_BATCH_STEPS)
    if demand.sum() >= constants.PACKING_LOAD_SHARE * fleet * network.capacity:
        packing_steps = constants.PACKING_STEPS_PER_CUSTOMER * len(demand)
        packing_batches = math.ceil(min(batches / 2, packing_steps / ELIMINATION_BATCH_STEPS))
        penalties = np.geomspace(constants.INITIAL_LOAD_PENALTY, constants.MAX_LOAD_PENALTY, packing_batches)
        yield EliminationStage(
            load_penalties=penalties / max(1.0, demand.mean()),
            unassigned_penalty=constants.MAX_LOAD_PENALTY * constants.ELIMINATION_UNASSIGNED_PENALTY,
        )
    yield EliminationStage(np.broadcast_to(PROHIBITIVE_PENALTY, batches), constants.ELIMINATION_UNASSIGNED_PENALTY)


class AdaptivePenalties:
    """The penalties of one annealing run, which starts at `temperature` from a solution with `vehicles` routes.

    Attributes:
        load_penalty: The penalty for each unit of overload. It is prohibitive if overload is not allowed.
        unassigned_increment: The growth of an unassigned customer's penalty in each step. It is 0 if none is allowed.
        awaits_feasibility: Whether the run has yet to become feasible again after its relaxed part.
    """

    def __init__(self, network: NeighbourNetwork, fleet: int, temperature: float, vehicles: int) -> None:
        demand = network.nodes["demand"][1:]
        self._mean_demand = max(1.0, float(demand.mean()))
        is_capped = fleet < len(demand)
        available = fleet if is_capped else vehicles

        # A cool run is meant to polish its solution, and would not find its way back from far outside the constraints.
        relative_temperature = temperature / constants.HIGH_TEMPERATURE
        overloaded_routes = relative_temperature * constants.OVERLOADED_ROUTE_SHARE * available
        self._tolerated_overload = overloaded_routes * self._mean_demand

        # Only the binding constraint is relaxed. If both are, each penalty drives the other up and ruins the solution.
        self.load_penalty = PROHIBITIVE_PENALTY
        self.unassigned_increment = 0.0
        tight_share = constants.TIGHT_LOAD_SHARE if is_capped else constants.TIGHT_UNCAPPED_LOAD_SHARE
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
            is_too_overloaded = overload > relaxation * self._tolerated_overload
            self._set_load_penalty(_adjusted(self.load_penalty, rise=is_too_overloaded))
        if self.unassigned_increment:
            increment = _adjusted(self.unassigned_increment, rise=was_never_complete and not relaxation)
            increment = max(increment, constants.MIN_UNASSIGNED_INCREMENT)
            self.unassigned_increment = min(increment, constants.MAX_UNASSIGNED_INCREMENT)
        if relaxation:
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
