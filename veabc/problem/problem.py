"""What a solver is given: the numbers of an instance, without its name."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES

DEPARTURES = LATEST, OPENING = "latest", "opening"


@dataclass(frozen=True, eq=False)
class Problem:
    """Index 0 of every array is the depot. The matrices are already rounded, and may be asymmetric.

    Service must start between `ready` and `due`, which may be infinite. Every customer can be served by a
    vehicle of its own. A forbidden arc takes longer than the depot is open, and `coordinates` are always planar.
    `fleet` is for information: a solution that exceeds it is flagged, not refused.

    The rules: no vehicle is out for longer than `max_duration`; service may start `max_lateness` after a customer's
    `due`; and vehicles leave when the depot opens, or as late as saves waiting, as `departure` says.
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

    @property
    def customers(self) -> int:
        return len(self.demand) - 1

    def subset(self, customers: Sequence[int]) -> "Problem":
        """The problem of these customers alone, numbered from 1 in the order given."""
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
    """The depot's closing allows no lateness."""
    return np.append(problem.due[0], problem.due[1:] + problem.max_lateness)
