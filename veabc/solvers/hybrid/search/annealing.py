"""The compiled loop of every bee: ruin, recreate, and accept as in simulated annealing.

Under a cap on the fleet, customers may be left absent. Each has a penalty that grows while it stays out, so the hard
ones are placed first and easy ones are pushed out instead.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.search.ejection import Ejection, force_in, new_ejection
from veabc.solvers.hybrid.search.front import Front, offer
from veabc.solvers.hybrid.search.network import Network
from veabc.solvers.hybrid.search.pool import Pool, new_pool, pool_routes
from veabc.solvers.hybrid.search.recreate import ANY_PRICE, Insertion, order_absent, order_keys, reinsert
from veabc.solvers.hybrid.search.routes import (
    Routes,
    copy_changes,
    mark_absent,
    new_routes,
    note_gap,
    read_tour,
    write_tour,
)
from veabc.solvers.hybrid.search.ruin import ruin
from veabc.solvers.hybrid.search.schedules import (
    follow_all,
    follow_changes,
    most_saved,
    overtime,
    penalised_cost,
)
from veabc.solvers.hybrid.search.terms import Terms
from veabc.solvers.kernels.compiled import inlined, kernel, signed
from veabc.solvers.kernels.random_stream import new_stream, random_below, random_fraction

# The first three describe `best_tour`. `incomplete_steps` counts those with a customer absent.
RECORD = np.dtype([(name, np.int64) for name in ("absent", "distance", "length", "steps", "incomplete_steps")])


class State(NamedTuple):
    """`best_tour` breaks no rule, and has the fewest absent and then the least distance since `start`.

    `schedules` are those of `trial`.
    """

    current: Routes
    trial: Routes
    absence_penalties: np.ndarray
    best_tour: np.ndarray
    record: np.ndarray
    order_keys: np.ndarray
    ejection: Ejection
    pool: Pool
    stream: np.ndarray
    schedules: Any = None
    front: Front | None = None


def new_state(network: Network, seed: int) -> State:
    customers = len(network.nodes) - 1
    return State(
        current=new_routes(customers),
        trial=new_routes(customers),
        absence_penalties=np.zeros(customers + 1),
        best_tour=np.zeros(2 * customers, dtype=np.uint32),
        record=np.zeros(1, dtype=RECORD),
        order_keys=order_keys(network),
        ejection=new_ejection(customers),
        pool=new_pool(customers),
        stream=new_stream(seed),
    )


@kernel
def start(network: Network, state: State, terms: Terms, tour: np.ndarray) -> None:
    """Take on a tour, with the customers that it lacks inserted where the fleet allows."""
    solution, totals, record = state.trial, state.trial.totals[0], state.record[0]
    read_tour(network, solution, tour)
    follow_all(network, solution, state.schedules, terms)
    order_absent(solution, state.order_keys, state.stream)
    unplaced, totals.absent = totals.absent, 0
    for index in range(unplaced):
        if not reinsert(
            Insertion(network, solution, state.schedules, solution.absent[index], terms, state.stream), ANY_PRICE
        ):
            mark_absent(solution, solution.absent[index])
    copy_changes(solution, state.current, solution)
    offer(state.front, solution, state.schedules)
    # A tour that breaks a rule is no more complete than one that lacks a customer.
    record.absent, record.distance = totals.absent + _breaks_a_rule(state), totals.distance
    record.length = write_tour(solution, state.best_tour)


@kernel
def anneal(network: Network, state: State, terms: Terms, steps: int) -> int:
    """At one temperature. With ejections, it ends once nobody is absent. Returns the steps taken."""
    current, trial, record, proposed = state.current, state.trial, state.record[0], state.trial.totals[0]
    # On the way down, one record follows another, and only the last is worth writing out.
    is_unwritten, taken = False, 0
    while taken < steps and not (terms.ejection_step and not record.absent):
        taken += 1
        record.steps += 1
        record.incomplete_steps += proposed.absent > 0
        if not _step(network, state, terms):
            touched = proposed.touched
            copy_changes(current, trial, trial)
            follow_changes(network, trial, state.schedules, terms, touched)
            continue
        is_record = not _breaks_a_rule(state) and (proposed.absent, proposed.distance) < (
            record.absent,
            record.distance,
        )
        if is_record:
            record.absent, record.distance = proposed.absent, proposed.distance
        elif is_unwritten:
            record.length = write_tour(current, state.best_tour)
        is_unwritten = is_record
        if not proposed.absent and penalised_cost(trial, state.schedules, terms) <= terms.pool_below:
            pool_routes(state.pool, trial, network.capacity)
        copy_changes(trial, current, trial)
    if is_unwritten:
        record.length = write_tour(current, state.best_tour)
    return taken


@inlined
def _breaks_a_rule(state: State) -> bool:
    return state.trial.totals[0].overload + overtime(state.schedules) > 0


@inlined
def _step(network: Network, state: State, terms: Terms) -> bool:
    """Changes `trial`, and says whether that is accepted."""
    trial, penalties, stream, steps = state.trial, state.absence_penalties, state.stream, state.record[0].steps
    absent, customers = trial.totals[0].absent, len(trial.routes)
    if absent and terms.ejection_step and steps % constants.STEPS_PER_EJECTION == 0:
        forced = force_in(network, trial, penalties, state.ejection, stream)
        penalties[forced] += terms.ejection_step
        follow_changes(network, trial, state.schedules, terms, trial.totals[0].touched)
        return not overtime(state.schedules)
    ceiling = penalised_cost(trial, state.schedules, terms) - terms.temperature * math.log(random_fraction(stream))
    for index in range(absent):
        penalties[trial.absent[index]] += terms.absence_step
        ceiling += penalties[trial.absent[index]]
    if absent and random_fraction(stream) < constants.NEAR_ABSENT_RATE:
        centre = signed(trial.absent[random_below(stream, absent)])
    else:
        window_start = steps // constants.STEPS_PER_CUSTOMER_PASSED
        centre = 1 + (window_start + random_below(stream, min(customers, constants.WINDOW))) % customers
    ruin(network, trial, centre, terms, stream)
    follow_changes(network, trial, state.schedules, terms, trial.totals[0].touched)
    return not trial.totals[0].is_late and _recreate(network, state, terms, ceiling)


@inlined
def _recreate(network: Network, state: State, terms: Terms, ceiling: float) -> bool:
    """Gives up, and is False, as soon as the cost is sure to pass the ceiling."""
    solution, schedules, totals = state.trial, state.schedules, state.trial.totals[0]
    order_absent(solution, state.order_keys, state.stream)
    unplaced, totals.absent = totals.absent, 0
    for index in range(unplaced):
        customer, room = solution.absent[index], ceiling - penalised_cost(solution, schedules, terms)
        dearest = int(max(-ANY_PRICE, min(room + most_saved(schedules, terms), ANY_PRICE))) + 1
        if reinsert(Insertion(network, solution, schedules, customer, terms, state.stream), dearest):
            note_gap(solution, customer)
            continue
        ceiling -= state.absence_penalties[customer]
        if not (terms.absence_step or terms.ejection_step) or penalised_cost(solution, schedules, terms) > ceiling:
            return False
        mark_absent(solution, customer)
    offer(state.front, solution, schedules)
    return penalised_cost(solution, schedules, terms) <= ceiling
