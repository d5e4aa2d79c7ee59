"""The built-in objectives, all of which are minimised.

Each is defined once, by one entry in `OBJECTIVES`: what a route contributes to it, and how the contributions of all
routes are joined. The checker, the store, the measures and the commands need nothing more for a new objective.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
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

    `unit` is "count", "distance" or "time". `amounts` takes the visits of one route, from depot to depot, and the
    vehicle's capacity, and returns what they contribute. `join` names the entry of `JOINS` that turns the amounts of
    all routes into the objective's value. `only_adds` is false if the value is more than sums and differences of
    distances and times, and so has more decimals than their rounding leaves.
    """

    unit: str
    amounts: Callable[[Sequence[Visit], float], list[float]]
    join: str = "sum"
    only_adds: bool = True


def duration(visits: Sequence[Visit]) -> float:
    """Return the time from leaving the depot to being back."""
    return visits[-1].arrival - visits[0].start


def _fuel(visits: Sequence[Visit], capacity: float) -> list[float]:
    """Return each arc's distance times (1 + load on board / capacity).

    This is the linear model of Xiao, Zhao, Kaku and Xu (2012), in which a full vehicle here burns twice as much as an
    empty one. The vehicle leaves the depot with the whole demand of its route.
    """
    demand = visits[-1].load
    return [target.driven * (1 + (demand - origin.load) / capacity) for origin, target in pairwise(visits)]


# The order here is the order of `Problem.objectives`, by which fronts are sorted. It is part of stored trials' ids, so
# add a new entry at the end.
OBJECTIVES = {
    "vehicles": Objective("count", lambda visits, _: [1]),
    "distance": Objective("distance", lambda visits, _: [visit.driven for visit in visits]),
    "waiting": Objective("time", lambda visits, _: [visit.start - visit.arrival for visit in visits]),
    "makespan": Objective("time", lambda visits, _: [duration(visits)], "max"),
    "lateness": Objective("time", lambda visits, _: [max(0.0, visit.start - visit.due) for visit in visits[1:-1]]),
    "duration": Objective("time", lambda visits, _: [duration(visits)]),
    "fuel": Objective("distance", _fuel, only_adds=False),
    "imbalance": Objective("distance", lambda visits, _: [fsum(visit.driven for visit in visits)], "range"),
}
# Every checked solution has values for these five objectives of Castro-Gutierrez, Landa-Silva and Moreno Pérez (2011).
# Any other objective is computed, stored and shown only where it is named.
ALWAYS_COMPUTED = ("vehicles", "distance", "waiting", "makespan", "lateness")
# Best-known values, proofs and the paper's Table 1 are about this pair, whatever a solver was asked to optimise.
VEHICLES_AND_DISTANCE = ("vehicles", "distance")
# What is optimised where nobody names any objectives. Use it as a default only, and never to choose between cases.
DEFAULT_OBJECTIVES = VEHICLES_AND_DISTANCE
# The paper defines these three. Every `Solution` must state them, and every format of the store holds them.
PAPERS_OBJECTIVES = ("vehicles", "distance", "waiting")


def computed_with(objectives: Iterable[str]) -> list[str]:
    """Return the names of all values that a checked solution has if these objectives are named."""
    return list(dict.fromkeys([*ALWAYS_COMPUTED, *objectives]))


def is_count(name: str) -> bool:
    """Return whether the objective's values are whole numbers, as the number of vehicles is."""
    return name in OBJECTIVES and OBJECTIVES[name].unit == "count"
