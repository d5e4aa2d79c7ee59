"""Lower bounds on an instance's solutions, and what they prove about a front."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from veabc.errors import CheckError
from veabc.problem.solution import Solution

# A tour is proved if none is shorter by more than this share. Under trunc1 that leaves no room below 1,000,000.
PROOF_TOLERANCE = 1e-7
_FLOAT_NOISE = 1e-9


@dataclass(frozen=True)
class Bounds:
    """No solution has fewer than `vehicles`, and none with at most k vehicles is shorter than `distances[k]`.

    `stopped_because` is why the prover gave up, if it did so before its budget was spent.
    """

    vehicles: int
    distances: Sequence[float]
    stopped_because: str | None = None


@dataclass(frozen=True)
class Proof:
    """For each point of a front: with fewer vehicles than the next point has, nothing is shorter than its bound.

    The front is proved if each point meets its bound, and no smaller fleet than the first point's will do. If not,
    `stopped_because` is why the prover gave up before its budget was spent, or None if it did not.
    """

    fewest_vehicles_bound: int
    bounds: list[float]
    points_proved: list[bool]
    proved: bool
    stopped_because: str | None = None


def proof_of(front: Sequence[Solution], bounds: Bounds) -> Proof:
    """For a checked front, fewest vehicles first. Raises CheckError if one of its points refutes the bounds."""
    for point in front:
        bound = max(bounds.distances[point.vehicles :])
        if point.vehicles < bounds.vehicles or bound > point.distance * (1 + _FLOAT_NOISE):
            raise CheckError(f"the solver's bounds are wrong: {point.vehicles} vehicles drive {point.distance}")
    caps = [*(point.vehicles - 1 for point in front[1:]), len(bounds.distances) - 1]
    lowest = [min(bounds.distances[cap], point.distance) for point, cap in zip(front, caps, strict=False)]
    met = [is_met(bound, point.distance) for point, bound in zip(front, lowest, strict=True)]
    proved = bool(front) and all(met) and front[0].vehicles == bounds.vehicles
    return Proof(bounds.vehicles, lowest, met, proved, None if proved else bounds.stopped_because)


def bounds_of_points(fewest: int, fleets: Sequence[int], bounds: Sequence[float], customers: int) -> Bounds:
    """What a stored proof still says: the points' fleets, fewest first, and their bounds."""
    of_point = (max(0, bisect_right(fleets, fleet) - 1) for fleet in range(customers + 1))
    return Bounds(fewest, [max(bounds[point:], default=0.0) for point in of_point])


def is_met(bound: Any, distance: Any) -> Any:
    """Of numbers, or of columns of them."""
    return bound >= distance * (1 - PROOF_TOLERANCE)
