"""Each built-in objective, as what a route's schedule adds to it and how those amounts join. Less is better."""

from collections.abc import Callable, Iterable, Sequence
from math import fsum
from typing import NamedTuple


class Visit(NamedTuple):
    """One stop. `load` is the demand served so far on the route, this stop included, and `driven` the arc into it."""

    node: int
    arrival: float
    start: float
    load: float
    driven: float
    due: float


class Objective(NamedTuple):
    """`amounts` takes the visits from depot to depot. `unit` is count, distance or time."""

    unit: str
    amounts: Callable[[Sequence[Visit]], list[float]]
    join: Callable[[Iterable[float]], float] = fsum


def duration(visits: Sequence[Visit]) -> float:
    return visits[-1].arrival - visits[0].start


# The five of Castro-Gutierrez, Landa-Silva and Moreno Pérez (2011). Fronts are sorted in this order.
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
# Every release has stored these, and every Solution states them.
PAPERS_OBJECTIVES = ("vehicles", "distance", "waiting")


def is_count(name: str) -> bool:
    return name in OBJECTIVES and OBJECTIVES[name].unit == "count"
