"""The built-in objectives, all of which are minimised.

Each is defined once, by one entry in `OBJECTIVES`: what a route contributes to it, and how the contributions of all
routes are joined. The checker, the store, the measures and the commands need nothing more for a new objective.
"""

from collections.abc import Callable, Iterable, Sequence
from math import fsum
from typing import NamedTuple


class Visit(NamedTuple):
    """One stop in the schedule of a route.

    `start` is when service starts, and `due` when the stop's window closes. `load` is the demand served so far on the
    route, including this stop. `driven` is the distance from the previous stop.
    """

    node: int
    arrival: float
    start: float
    load: float
    driven: float
    due: float


class Objective(NamedTuple):
    """The definition of an objective.

    `unit` is "count", "distance" or "time". `amounts` takes the visits of one route, from depot to depot, and returns
    what they contribute. `join` turns the amounts of all routes into the objective's value.
    """

    unit: str
    amounts: Callable[[Sequence[Visit]], list[float]]
    join: Callable[[Iterable[float]], float] = fsum


def duration(visits: Sequence[Visit]) -> float:
    """Return the time from leaving the depot to being back."""
    return visits[-1].arrival - visits[0].start


# These are the five objectives of Castro-Gutierrez, Landa-Silva and Moreno Pérez (2011). Their order here is the order
# of `Problem.objectives`, by which fronts are sorted. It is part of stored trials' ids, so add a new entry at the end.
OBJECTIVES = {
    "vehicles": Objective("count", lambda visits: [1], sum),
    "distance": Objective("distance", lambda visits: [visit.driven for visit in visits]),
    "waiting": Objective("time", lambda visits: [visit.start - visit.arrival for visit in visits]),
    "makespan": Objective("time", lambda visits: [duration(visits)], lambda amounts: max(amounts, default=0.0)),
    "lateness": Objective("time", lambda visits: [max(0.0, visit.start - visit.due) for visit in visits[1:-1]]),
}
# Best-known values, proofs and the paper's Table 1 are about this pair, whatever a solver was asked to optimise.
VEHICLES_AND_DISTANCE = ("vehicles", "distance")
# What is optimised where nobody names any objectives. Use it as a default only, and never to choose between cases.
DEFAULT_OBJECTIVES = VEHICLES_AND_DISTANCE
# The paper defines these three. Every `Solution` must state them, and every format of the store holds them.
PAPERS_OBJECTIVES = ("vehicles", "distance", "waiting")


def is_count(name: str) -> bool:
    """Return whether the objective's values are whole numbers, as the number of vehicles is."""
    return name in OBJECTIVES and OBJECTIVES[name].unit == "count"
