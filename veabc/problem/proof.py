"""Lower bounds on the number of vehicles and the total distance, and what they prove about a Pareto front."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from veabc.errors import CheckError
from veabc.problem.solution import Solution

# A total distance counts as optimal if its lower bound is within this share of it. Under the rounding trunc1, distances
# differ by at least 0.1, so the proof is exact for total distances below 1,000,000.
PROOF_TOLERANCE = 1e-7
_FLOAT_NOISE = 1e-9


@dataclass(frozen=True)
class Bounds:
    """The lower bounds that an exact solver has established.

    No solution has fewer vehicles than `vehicles`, and none with at most k vehicles is shorter than `distances[k]`.
    If the solver gave up before its budget was spent, `stopped_because` says why. Without `minimises_vehicles`, the
    front is the shortest solution alone. Under `max_vehicles`, `distances` ends at that cap.
    """

    vehicles: int
    distances: Sequence[float]
    stopped_because: str | None = None
    minimises_vehicles: bool = True


@dataclass(frozen=True)
class Proof:
    """What `solver=exact` has proved about a Pareto front of vehicles and total distance.

    Attributes:
        fewest_vehicles_bound: No feasible solution has fewer vehicles than this.
        bounds: For each point of the front, a lower bound on the total distance of all solutions that have fewer
            vehicles than the next point. The last bound holds for any number of vehicles.
        points_proved: For each point, whether its total distance meets its bound.
        proved: Whether the front is the true Pareto front. That is so if every point meets its bound, and the first
            point has `fewest_vehicles_bound` vehicles or vehicles are no objective. An empty front is proved if
            `fewest_vehicles_bound` is above `max_vehicles`.
        stopped_because: Why the solver gave up before its budget was spent, or None if it did not.

    Example:
        >>> proof = veabc.solve("R101.25", "exact", iterations=1000).proof
        >>> proof.proved, proof.fewest_vehicles_bound, [round(bound, 1) for bound in proof.bounds]
        (True, 8, [617.1])
    """

    fewest_vehicles_bound: int
    bounds: list[float]
    points_proved: list[bool]
    proved: bool
    stopped_because: str | None = None


def proof_of(front: Sequence[Solution], bounds: Bounds) -> Proof:
    """Return what the bounds prove about a checked front, which is sorted by the number of vehicles.

    Raises CheckError if a point of the front is better than the bounds allow, since they must then be wrong.
    """
    for point in front:
        bound = max(bounds.distances[point.vehicles :])
        if point.vehicles < bounds.vehicles or bound > point.distance * (1 + _FLOAT_NOISE):
            raise CheckError(f"the solver's bounds are wrong: {point.vehicles} vehicles drive {point.distance}")
    # Each point must be the shortest for all fleets below that of the next point.
    largest_fleets = [*(point.vehicles - 1 for point in front[1:]), len(bounds.distances) - 1]
    point_bounds = [
        min(bounds.distances[fleet], point.distance) for point, fleet in zip(front, largest_fleets, strict=False)
    ]
    points_proved = [meets_bound(bound, point.distance) for point, bound in zip(front, point_bounds, strict=True)]
    if front:
        proved = all(points_proved) and (front[0].vehicles == bounds.vehicles or not bounds.minimises_vehicles)
    else:
        proved = bounds.vehicles >= len(bounds.distances)
    return Proof(bounds.vehicles, point_bounds, points_proved, proved, None if proved else bounds.stopped_because)


def bounds_of_points(fewest: int, fleets: Sequence[int], bounds: Sequence[float], customers: int) -> Bounds:
    """Rebuild the bounds for every fleet size from a stored proof, which has only one bound for each point.

    `fleets` are the numbers of vehicles of the front's points, in ascending order, and `bounds` are their bounds.
    """
    covering_points = (max(0, bisect_right(fleets, fleet) - 1) for fleet in range(customers + 1))
    return Bounds(fewest, [max(bounds[point:], default=0.0) for point in covering_points])


def meets_bound(bound: Any, distance: Any) -> Any:
    """Return whether a lower bound proves a total distance optimal. Both may be numbers, or columns of numbers."""
    return bound >= distance * (1 - PROOF_TOLERANCE)
