"""The loop that every bee runs: ruin a solution, recreate it, and accept the result as in simulated annealing.

If the fleet is capped, customers may be left unassigned. Each has a penalty that grows while it is unassigned, so the
customers that are hard to place get inserted, and easier ones are left out instead.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from veabc.search.kernels.compiled import inlined, kernel, signed
from veabc.search.kernels.random_stream import new_stream, random_below, random_fraction
from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.ruin_recreate.controls import StepControls
from veabc.solvers.hybrid.ruin_recreate.ejection import EjectionBuffers, insert_with_ejections, new_ejection_buffers
from veabc.solvers.hybrid.ruin_recreate.linked_routes import (
    LinkedRoutes,
    copy_changes,
    depot_stop,
    mark_unassigned,
    new_linked_routes,
    read_nodes,
    record_gap,
    write_nodes,
)
from veabc.solvers.hybrid.ruin_recreate.network import NeighbourNetwork
from veabc.solvers.hybrid.ruin_recreate.pool import RoutePool, add_to_pool, new_pool
from veabc.solvers.hybrid.ruin_recreate.recreate import (
    NO_COST_LIMIT,
    Insertion,
    insert_cheapest,
    insertion_order_keys,
    sort_unassigned,
)
from veabc.solvers.hybrid.ruin_recreate.ruin import ruin
from veabc.solvers.hybrid.ruin_recreate.schedules import (
    max_saving,
    penalised_cost,
    reschedule_all,
    reschedule_touched,
    total_overtime,
)
from veabc.solvers.hybrid.ruin_recreate.trade_off_front import TradeOffFront, offer_to_front

ANNEALING_STATUS = np.dtype(
    [
        ("best_unassigned", np.int64),  # The number of customers that the best solution leaves unassigned
        ("best_distance", np.int64),
        ("best_length", np.int64),  # The length of its node array
        ("steps", np.int64),  # All the steps that have been taken with this state
        ("incomplete_steps", np.int64),  # The steps that began with a customer unassigned, since Python reset this
    ]
)


class AnnealingState(NamedTuple):
    """Everything that the kernels change while one bee searches.

    Attributes:
        current: The last solution that was accepted.
        candidate: The solution that a step changes. It equals `current` between steps.
        unassigned_penalties: For each customer, the cost of leaving it unassigned.
        best_nodes: The node array of the best solution since `load_solution`. Among those without overload or
            overtime, it has the fewest unassigned customers, and then the least distance.
        status: One ANNEALING_STATUS record.
        order_keys: The sort keys of the orders in which customers are inserted.
        ejection_buffers: The working memory for ejections.
        pool: The routes that are kept for recombination.
        stream: The state of the random number generator.
        schedules: The RouteSchedules of `candidate`, or None if they are not tracked.
        front: The front to which complete solutions are offered. It is None if `schedules` is.
    """

    current: LinkedRoutes
    candidate: LinkedRoutes
    unassigned_penalties: np.ndarray
    best_nodes: np.ndarray
    status: np.ndarray
    order_keys: np.ndarray
    ejection_buffers: EjectionBuffers
    pool: RoutePool
    stream: np.ndarray
    schedules: Any = None
    front: TradeOffFront | None = None


def new_annealing_state(network: NeighbourNetwork, seed: int) -> AnnealingState:
    """Allocate a state without schedules, to be filled by `load_solution`."""
    customers = len(network.nodes) - 1
    return AnnealingState(
        current=new_linked_routes(customers),
        candidate=new_linked_routes(customers),
        unassigned_penalties=np.zeros(customers + 1),
        best_nodes=np.zeros(2 * customers, dtype=np.uint32),
        status=np.zeros(1, dtype=ANNEALING_STATUS),
        order_keys=insertion_order_keys(network),
        ejection_buffers=new_ejection_buffers(customers),
        pool=new_pool(customers),
        stream=new_stream(seed),
    )


@kernel
def load_solution(network: NeighbourNetwork, state: AnnealingState, controls: StepControls, nodes: np.ndarray) -> None:
    """Make a node array the current and the best solution, and insert the customers that it lacks where they fit."""
    solution = state.candidate
    totals, status = solution.totals[0], state.status[0]
    read_nodes(network, solution, nodes)
    reschedule_all(network, solution, state.schedules, controls)
    sort_unassigned(solution, state.order_keys, state.stream)
    # The list of the unassigned is refilled from its start, with the customers that still do not fit.
    to_insert = totals.unassigned
    totals.unassigned = 0
    for index in range(to_insert):
        customer = solution.unassigned[index]
        insertion = Insertion(network, solution, state.schedules, customer, controls, state.stream)
        if not insert_cheapest(insertion, NO_COST_LIMIT):
            mark_unassigned(solution, customer)
    copy_changes(solution, state.current, solution)
    offer_to_front(state.front, solution, state.schedules)
    # A violated constraint counts as one more unassigned customer, so that the solution does not pass for complete.
    status.best_unassigned = totals.unassigned + _violates_constraint(state)
    status.best_distance = totals.distance
    status.best_length = write_nodes(solution, state.best_nodes)


@kernel
def take_steps(network: NeighbourNetwork, state: AnnealingState, controls: StepControls, steps: int) -> int:
    """Take up to `steps` steps at one temperature, and return the number taken.

    If ejections are on, this ends as soon as the best solution is complete.
    """
    current, candidate = state.current, state.candidate
    status, totals = state.status[0], candidate.totals[0]
    # New best solutions often follow one another, so only the last of such a series is written out.
    is_best_unwritten = False
    taken = 0
    while taken < steps and not (controls.ejection_increment and not status.best_unassigned):
        taken += 1
        status.steps += 1
        status.incomplete_steps += totals.unassigned > 0
        if not _try_step(network, state, controls):
            touched = totals.touched
            copy_changes(current, candidate, candidate)
            reschedule_touched(network, candidate, state.schedules, controls, touched)
            continue
        is_new_best = not _violates_constraint(state) and _improves_on_best(totals, status)
        if is_new_best:
            status.best_unassigned = totals.unassigned
            status.best_distance = totals.distance
        elif is_best_unwritten:
            status.best_length = write_nodes(current, state.best_nodes)
        is_best_unwritten = is_new_best
        is_good = penalised_cost(candidate, state.schedules, controls) < controls.pool_threshold
        if is_good and not totals.unassigned + total_overtime(state.schedules):
            add_to_pool(state.pool, candidate, state.schedules, network.capacity)
        copy_changes(candidate, current, candidate)
    if is_best_unwritten:
        status.best_length = write_nodes(current, state.best_nodes)
    return taken


@inlined
def _violates_constraint(state: AnnealingState) -> bool:
    """Return whether the candidate has overload or overtime."""
    return state.candidate.totals[0].overload + total_overtime(state.schedules) > 0


@inlined
def _improves_on_best(totals: Any, status: Any) -> bool:
    return (totals.unassigned, totals.distance) < (status.best_unassigned, status.best_distance)


@inlined
def _try_step(network: NeighbourNetwork, state: AnnealingState, controls: StepControls) -> bool:
    """Change the candidate by an ejection or by ruin and recreate, and return whether the result is accepted."""
    candidate, penalties, stream = state.candidate, state.unassigned_penalties, state.stream
    steps = state.status[0].steps
    unassigned = candidate.totals[0].unassigned
    if unassigned and controls.ejection_increment and steps % constants.STEPS_PER_EJECTION == 0:
        forced = insert_with_ejections(network, candidate, penalties, state.ejection_buffers, stream)
        penalties[forced] += controls.ejection_increment
        reschedule_touched(network, candidate, state.schedules, controls, candidate.totals[0].touched)
        return not total_overtime(state.schedules)

    # The highest cost to accept is drawn first, so that a step that cannot meet it is abandoned early.
    cost = penalised_cost(candidate, state.schedules, controls)
    threshold = cost - controls.temperature * math.log(random_fraction(stream))
    for index in range(unassigned):
        penalties[candidate.unassigned[index]] += controls.unassigned_increment
        threshold += penalties[candidate.unassigned[index]]

    ruin(network, candidate, _draw_centre(candidate, network.capacity, controls, steps, stream), controls, stream)
    reschedule_touched(network, candidate, state.schedules, controls, candidate.totals[0].touched)
    return not candidate.totals[0].is_late and _recreate(network, state, controls, threshold)


@inlined
def _draw_centre(solution: LinkedRoutes, capacity: int, controls: StepControls, steps: int, stream: np.ndarray) -> int:
    """Return the customer around whom the next ruin is made, which is often one where a constraint is violated."""
    totals, customers = solution.totals[0], len(solution.routes)
    if totals.unassigned and random_fraction(stream) < constants.RUIN_NEAR_VIOLATION_RATE:
        return signed(solution.unassigned[random_below(stream, totals.unassigned)])
    if totals.overload and random_fraction(stream) < controls.overload_focus:
        route = random_below(stream, totals.slots)
        while solution.routes[route].load <= capacity:
            route = route + 1 if route + 1 < totals.slots else 0
        stop = depot_stop(solution, route)
        for _ in range(1 + random_below(stream, solution.routes[route].size)):
            stop = solution.stops[stop].next
        return signed(stop)
    range_start = steps // constants.STEPS_PER_RUIN_RANGE_MOVE
    return 1 + (range_start + random_below(stream, min(customers, constants.RUIN_RANGE))) % customers


@inlined
def _recreate(network: NeighbourNetwork, state: AnnealingState, controls: StepControls, threshold: float) -> bool:
    """Insert the unassigned customers, and return whether the cost, with all penalties, is within `threshold`.

    This gives up as soon as the cost is sure to exceed the threshold.
    """
    solution, schedules = state.candidate, state.schedules
    totals = solution.totals[0]
    sort_unassigned(solution, state.order_keys, state.stream)
    to_insert = totals.unassigned
    totals.unassigned = 0
    for index in range(to_insert):
        customer = solution.unassigned[index]
        allowance = threshold - penalised_cost(solution, schedules, controls) + max_saving(schedules, controls)
        cost_limit = int(max(-NO_COST_LIMIT, min(allowance, NO_COST_LIMIT))) + 1
        if insert_cheapest(Insertion(network, solution, schedules, customer, controls, state.stream), cost_limit):
            record_gap(solution, customer)
            continue
        threshold -= state.unassigned_penalties[customer]
        # Without either increment, no customer may stay unassigned.
        if not (controls.unassigned_increment or controls.ejection_increment):
            return False
        if penalised_cost(solution, schedules, controls) > threshold:
            return False
        mark_unassigned(solution, customer)
    offer_to_front(state.front, solution, schedules)
    return penalised_cost(solution, schedules, controls) <= threshold
