"""The Pareto front that the kernels keep for the trade-off phase. Every complete solution is offered to it."""

import math
from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import compiled, inlined
from veabc.solvers.hybrid.objectives import (
    DISTANCE,
    FIRST_FURTHER,
    LATENESS,
    MAKESPAN,
    OBJECTIVE_COLUMNS,
    VEHICLES,
    WAITING,
    further_objectives,
)
from veabc.solvers.hybrid.ruin_recreate.further_costs import FurtherCosts
from veabc.solvers.hybrid.ruin_recreate.linked_routes import LinkedRoutes, write_nodes
from veabc.solvers.hybrid.ruin_recreate.schedules import RouteSchedules

# A further objective keeps this many digits, so that floating-point error does not pass for an improvement.
SIGNIFICANT_DIGITS = 13

FRONT_STATUS = np.dtype(
    [
        ("members", np.int64),  # The number of rows in use
        ("last_dominator", np.int64),  # The member that last dominated a candidate, and is likely to do so again
        ("changes", np.int64),  # The number of solutions that have ever been added
        ("max_vehicles", np.int64),  # The most vehicles that a member may have
        ("wanted_fleet", np.int64),  # The first solution within this replaces all members, and lowers `max_vehicles`
    ]
)


class TradeOffFront(NamedTuple):
    """Non-dominated solutions, the *members*, with one row for each in the first four arrays.

    Attributes:
        points: The objective values, in the columns that objectives.py gives them. Distances and times are scaled
            to whole numbers, and an objective that is not optimised is 0.
        nodes: The node arrays.
        lengths: The length of each node array.
        is_unreported: Whether Python has yet to report the member.
        status: One FRONT_STATUS record.
        is_optimised: For each objective, 1 if it is optimised and otherwise 0.
        margins: For each objective, the difference within which a candidate is close to a member. A close candidate
            is added only if it dominates some member or improves on `ideal`.
        ideal: The lowest value of each objective so far.
        rates: For each objective, the weight of its differences in the distance between two members.
        candidate: Working memory for the values of the solution that is being offered.
    """

    points: np.ndarray
    nodes: np.ndarray
    lengths: np.ndarray
    is_unreported: np.ndarray
    status: np.ndarray
    is_optimised: np.ndarray
    margins: np.ndarray
    ideal: np.ndarray
    rates: np.ndarray
    candidate: np.ndarray


def new_front(objectives: tuple[str, ...], customers: int, capacity: int) -> TradeOffFront:
    """Allocate an empty front on these objectives, for at most `capacity` members."""
    columns = FIRST_FURTHER + len(further_objectives(objectives))
    is_optimised = np.ones(columns, dtype=np.int64)
    for name, column in OBJECTIVE_COLUMNS.items():
        is_optimised[column] = name in objectives
    return TradeOffFront(
        points=np.zeros((capacity, columns)),
        nodes=np.zeros((capacity, 2 * customers), dtype=np.uint16),
        lengths=np.zeros(capacity, dtype=np.int64),
        is_unreported=np.zeros(capacity, dtype=np.bool_),
        status=np.zeros(1, dtype=FRONT_STATUS),
        is_optimised=is_optimised,
        margins=np.zeros(columns),
        ideal=np.full(columns, np.inf),
        rates=np.ones(columns),
        candidate=np.zeros(columns),
    )


@inlined
def offer_to_front(front: TradeOffFront | None, solution: LinkedRoutes, schedules: RouteSchedules) -> None:
    """Add a solution to the front, if there is one with rows, provided it is complete, feasible and not dominated."""
    if front is not None:  # noqa: SIM102 (numba removes a test for None only if it stands alone)
        if len(front.lengths):
            _offer(front, solution, schedules)


@compiled
def _offer(front: TradeOffFront, solution: LinkedRoutes, schedules: RouteSchedules) -> None:
    totals, times = solution.totals[0], schedules.totals[0]
    makespan = 0
    for route in range(totals.slots):
        makespan = max(makespan, schedules.routes[route].duration)
    if totals.unassigned or totals.overload or totals.is_late or makespan > schedules.max_duration:
        return
    candidate = front.candidate
    candidate[VEHICLES] = totals.vehicles
    candidate[DISTANCE] = totals.distance
    candidate[WAITING] = times.waiting
    candidate[MAKESPAN] = makespan
    candidate[LATENESS] = times.lateness
    # An objective that is not optimised becomes 0, so that the tests of dominance can compare all columns.
    for column in range(FIRST_FURTHER):
        candidate[column] *= front.is_optimised[column]
    _read_further_values(schedules.further, candidate)
    status = front.status[0]
    if totals.vehicles <= status.wanted_fleet < status.max_vehicles:
        status.max_vehicles = status.wanted_fleet
        status.members = 0
        for column in range(len(front.candidate)):
            front.ideal[column] = candidate[column]
            front.margins[column] = 0
    if totals.vehicles <= status.max_vehicles and _accepts_candidate(front):
        _remove_dominated(front)
        _add_candidate(front, solution)


@inlined
def _read_further_values(further: FurtherCosts | None, candidate: np.ndarray) -> None:
    if further is not None:
        for objective in range(len(further.terms)):
            term = further.terms[objective]
            decimals = SIGNIFICANT_DIGITS - np.ceil(math.log10(max(term.magnitude, 1e-290)))
            candidate[FIRST_FURTHER + objective] = np.rint(term.value * 10.0**decimals) / 10.0**decimals


@inlined
def _add_candidate(front: TradeOffFront, solution: LinkedRoutes) -> None:
    """Make the candidate a member, unless the front is full."""
    status = front.status[0]
    row = status.members
    if row < len(front.lengths):
        for column in range(len(front.candidate)):
            front.points[row, column] = front.candidate[column]
            front.ideal[column] = min(front.ideal[column], front.candidate[column])
        front.lengths[row] = write_nodes(solution, front.nodes[row])
        front.is_unreported[row] = True
        status.members += 1
        status.changes += 1


@inlined
def _accepts_candidate(front: TradeOffFront) -> bool:
    """Return whether no member weakly dominates the candidate, and it is either an improvement or close to none."""
    status, candidate = front.status[0], front.candidate
    if status.last_dominator < status.members and _weakly_dominates(front.points[status.last_dominator], candidate):
        return False
    for row in range(status.members):
        if _weakly_dominates(front.points[row], candidate):
            status.last_dominator = row
            return False
    # Few candidates get this far, so these tests have a pass of their own.
    is_crowded = is_improvement = False
    for row in range(status.members):
        member = front.points[row]
        is_close = True
        for column in range(len(candidate)):
            is_close &= member[column] - front.margins[column] <= candidate[column]
        is_crowded |= is_close
        is_improvement |= _weakly_dominates(candidate, member)
    for column in range(len(front.candidate)):
        is_improvement |= candidate[column] < front.ideal[column]
    return is_improvement or not is_crowded


@inlined
def _remove_dominated(front: TradeOffFront) -> None:
    """Remove each member that the candidate dominates, by moving the last member into its row."""
    status = front.status[0]
    for row in range(status.members - 1, -1, -1):
        if _weakly_dominates(front.candidate, front.points[row]):
            status.members -= 1
            last = status.members
            for column in range(len(front.candidate)):
                front.points[row, column] = front.points[last, column]
            for position in range(front.lengths[last]):
                front.nodes[row, position] = front.nodes[last, position]
            front.lengths[row] = front.lengths[last]
            front.is_unreported[row] = front.is_unreported[last]


@inlined
def _weakly_dominates(point: np.ndarray, other: np.ndarray) -> bool:
    is_no_worse = True
    # The first loop has a constant length, which the compiler unrolls.
    for column in range(FIRST_FURTHER):
        is_no_worse &= point[column] <= other[column]
    for column in range(FIRST_FURTHER, len(point)):
        is_no_worse &= point[column] <= other[column]
    return is_no_worse
