"""The limits, temperature, weights and penalties under which a batch of annealing steps is taken."""

import math
from typing import NamedTuple

from veabc.search.kernels.scaled import UNLIMITED

# A penalty so high that the constraint is never violated.
PROHIBITIVE_PENALTY = 1e30


class StepControls(NamedTuple):
    """What a step may do, and what its result costs. The temperature, weights and penalties are in scaled distance.

    Attributes:
        fleet: The most vehicles that a solution may use.
        mean_removed: The mean number of customers that a step removes.
        temperature: The temperature of the acceptance test.
        load_penalty: The cost of each unit of load above a vehicle's capacity, times the route's `load_weight`.
        overload_focus: The probability that a ruin is centred on an overloaded route, if there is one.
        unassigned_increment: How much the penalty of an unassigned customer grows at each step.
        ejection_increment: How much a customer's penalty grows whenever it is forced into a route. If both increments
            are zero, a step may leave no customer unassigned.
        route_reward: What each route in use takes off the cost.
        pool_threshold: A complete solution that costs less than this adds its routes to the pool.
        waiting_weight: The cost of each unit of waiting. This and the next three apply only if schedules are tracked.
        lateness_weight: The cost of each unit of lateness.
        overtime_penalty: The cost of each unit of overtime, which is the time that a route lasts beyond `duration_cap`.
        duration_cap: The longest that a route may last without overtime.
    """

    fleet: int
    mean_removed: float
    temperature: float = 0.0
    load_penalty: float = PROHIBITIVE_PENALTY
    overload_focus: float = 0.0
    unassigned_increment: float = 0.0
    ejection_increment: float = 0.0
    route_reward: float = 0.0
    pool_threshold: float = -math.inf
    waiting_weight: float = 0.0
    lateness_weight: float = 0.0
    overtime_penalty: float = PROHIBITIVE_PENALTY
    duration_cap: int = UNLIMITED
