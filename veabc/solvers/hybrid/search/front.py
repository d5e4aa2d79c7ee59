"""The front on objectives that rest on a schedule. Every complete solution that a bee passes is offered to it."""

from typing import NamedTuple

import numpy as np

from veabc.solvers.hybrid.parameters import SUPPORTED_OBJECTIVES
from veabc.solvers.hybrid.search.routes import Routes, write_tour
from veabc.solvers.hybrid.search.schedules import Schedules
from veabc.solvers.kernels.compiled import compiled, inlined

VEHICLES, DISTANCE, WAITING, MAKESPAN, LATENESS = range(WIDTH := len(SUPPORTED_OBJECTIVES))
TALLY = np.dtype([(name, np.int64) for name in ("members", "last_winner", "changes")])


class Front(NamedTuple):
    """The first `tally[0].members` rows count. `sought` is 1 or 0, and an objective that is not has the value 0.

    A newcomer within `margins` of a member must beat some member, or the `least` value of an objective. `point` is room
    for its values. `last_winner` is the member that last kept one out, and most likely does so again.
    """

    points: np.ndarray
    tours: np.ndarray
    lengths: np.ndarray
    unreported: np.ndarray
    tally: np.ndarray
    sought: np.ndarray
    margins: np.ndarray
    least: np.ndarray
    point: np.ndarray


def new_front(objectives: tuple[str, ...], customers: int, room: int) -> Front:
    margins, point = np.zeros((2, WIDTH), dtype=np.int64)
    return Front(
        points=np.zeros((room, WIDTH), dtype=np.int64),
        tours=np.zeros((room, 2 * customers), dtype=np.uint16),
        lengths=np.zeros(room, dtype=np.int64),
        unreported=np.zeros(room, dtype=np.bool_),
        tally=np.zeros(1, dtype=TALLY),
        sought=np.array([name in objectives for name in SUPPORTED_OBJECTIVES], dtype=np.int64),
        margins=margins,
        least=np.full(WIDTH, np.iinfo(np.int64).max),
        point=point,
    )


@inlined
def offer(front: Front | None, solution: Routes, schedules: Schedules) -> None:
    if front is not None:
        _offer(front, solution, schedules)


@compiled
def _offer(front: Front, solution: Routes, schedules: Schedules) -> None:
    totals, times, point = solution.totals[0], schedules.totals[0], front.point
    makespan = 0
    for route in range(totals.slots):
        makespan = max(makespan, schedules.routes[route].duration)
    if totals.absent or totals.overload or totals.is_late or makespan > schedules.max_duration:
        return
    for column, value in enumerate((totals.vehicles, totals.distance, times.waiting, makespan, times.lateness)):
        point[column] = value * front.sought[column]
    if _is_welcome(front):
        _remove_beaten(front)
        _add(front, solution)


@inlined
def _add(front: Front, solution: Routes) -> None:
    tally = front.tally[0]
    row = tally.members
    if row < len(front.lengths):
        for column in range(WIDTH):
            front.points[row, column] = front.point[column]
            front.least[column] = min(front.least[column], front.point[column])
        front.lengths[row], front.unreported[row] = write_tour(solution, front.tours[row]), True
        tally.members += 1
        tally.changes += 1


@inlined
def _is_welcome(front: Front) -> bool:
    tally, point = front.tally[0], front.point
    if tally.last_winner < tally.members and _is_as_good(front.points[tally.last_winner], point):
        return False
    is_crowded = is_gain = False
    for row in range(tally.members):
        member, is_near = front.points[row], True
        if _is_as_good(member, point):
            tally.last_winner = row
            return False
        for column in range(WIDTH):
            is_near &= member[column] - front.margins[column] <= point[column]
        is_crowded |= is_near
        is_gain |= _is_as_good(point, member)
    for column in range(WIDTH):
        is_gain |= point[column] < front.least[column]
    return is_gain or not is_crowded


@inlined
def _remove_beaten(front: Front) -> None:
    tally = front.tally[0]
    for row in range(tally.members - 1, -1, -1):
        if _is_as_good(front.point, front.points[row]):
            tally.members -= 1
            last = tally.members
            for column in range(WIDTH):
                front.points[row, column] = front.points[last, column]
            for place in range(front.lengths[last]):
                front.tours[row, place] = front.tours[last, place]
            front.lengths[row], front.unreported[row] = front.lengths[last], front.unreported[last]


@inlined
def _is_as_good(point: np.ndarray, other: np.ndarray) -> bool:
    as_good = True
    for column in range(WIDTH):
        as_good &= point[column] <= other[column]
    return as_good
