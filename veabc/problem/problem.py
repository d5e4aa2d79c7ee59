"""What a solver is given: the numbers of an instance, without its name."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES

DEPARTURES = LATEST, OPENING = "latest", "opening"


@dataclass(frozen=True, eq=False)
class Problem:
    """The numbers that a solver works with. It holds neither the instance's name nor any best-known value.

    Index 0 of every array is the depot, and the customers are 1 to n. Every customer can be served by a vehicle of its
    own, so a feasible solution exists unless `max_vehicles` is too small.

    Attributes:
        distance: The matrix of distances. It is already rounded, and may be asymmetric.
        travel_time: The matrix of travel times, likewise. A forbidden arc takes longer than the depot is open.
        demand: The demand of each customer.
        ready: The earliest start of service at each customer. For the depot, it is the opening time.
        due: The latest start of service that is on time, which may be infinite. For the depot, it is the closing time.
        service: The duration of service at each customer.
        capacity: The capacity of each vehicle.
        fleet: The number of vehicles that the instance states, or None. A solution with more is flagged, not refused.
        coordinates: The x and y of each stop, or None. Degrees have been projected onto a plane, in kilometres.
        objectives: The names of the objectives to minimise.
        max_duration: The longest that a vehicle may be away from the depot, or None for no limit.
        max_lateness: How long after a customer's `due` service may still start.
        departure: "opening" if every vehicle leaves when the depot opens, or "latest" if it leaves later where that
            saves waiting.
        max_vehicles: The most vehicles that a solution may use, or None. A solver may yield solutions with more, but
            they are dropped.

    Example:
        >>> problem = veabc.read_instance("R101.25").problem()
        >>> problem.customers, problem.capacity, float(problem.distance[0, 1])
        (25, 200.0, 15.2)
    """

    distance: np.ndarray
    travel_time: np.ndarray
    demand: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    capacity: float
    fleet: int | None
    coordinates: np.ndarray | None
    objectives: tuple[str, ...] = DEFAULT_OBJECTIVES
    max_duration: float | None = None
    max_lateness: float = 0.0
    departure: str = LATEST
    max_vehicles: int | None = None

    @property
    def customers(self) -> int:
        """The number of customers, without the depot.

        Example:
            >>> veabc.read_instance("R101.25").problem().customers
            25
        """
        return len(self.demand) - 1

    def subset(self, customers: Sequence[int]) -> "Problem":
        """Return the subproblem that has only some of the customers.

        Args:
            customers: The customers to keep.

        Returns:
            A problem with the same depot, in which those customers are numbered from 1 in the order given.

        Example:
            >>> problem = veabc.read_instance("R101.25").problem()
            >>> problem.subset([5, 3]).demand.tolist()
            [0.0, 26.0, 13.0]
        """
        nodes = np.array([0, *customers])
        arcs = np.ix_(nodes, nodes)
        distance = self.distance[arcs]
        return replace(
            self,
            distance=distance,
            travel_time=distance if self.travel_time is self.distance else self.travel_time[arcs],
            demand=self.demand[nodes],
            ready=self.ready[nodes],
            due=self.due[nodes],
            service=self.service[nodes],
            coordinates=None if self.coordinates is None else self.coordinates[nodes],
        )


def latest_starts(problem: Problem) -> np.ndarray:
    """Return the latest feasible start of service at each stop. `max_lateness` does not extend the depot's hours."""
    return np.append(problem.due[0], problem.due[1:] + problem.max_lateness)
