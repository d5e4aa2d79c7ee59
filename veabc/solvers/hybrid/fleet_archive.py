"""The Pareto front on vehicles and distance: the shortest solution that has been found for each fleet size."""

import threading
from typing import NamedTuple

import numpy as np

from veabc.search.kernels.scaled import DEPOT


class EncodedSolution(NamedTuple):
    """A feasible solution in the search's own customer numbers, with its scaled distance.

    `nodes` is a *node array*: it lists the routes one after another, each ending in a zero.
    """

    nodes: np.ndarray
    distance: int

    @property
    def vehicles(self) -> int:
        """The number of routes."""
        return count_routes(self.nodes)

    def routes(self) -> list[np.ndarray]:
        """Return the routes, each with its closing zero."""
        return split_routes(self.nodes)


def count_routes(nodes: np.ndarray) -> int:
    """Return the number of routes in a node array."""
    return int(np.count_nonzero(nodes == DEPOT))


def split_routes(nodes: np.ndarray) -> list[np.ndarray]:
    """Return the routes of a node array, each with its closing zero."""
    return np.split(nodes, np.flatnonzero(nodes == DEPOT)[:-1] + 1)


class FleetArchive:
    """The solutions that are non-dominated on vehicles and distance. `changes` counts those that were ever added.

    Colonies on several threads may share an archive. Reading needs no lock, because a change replaces the dictionary
    of solutions and never alters it in place.
    """

    def __init__(self) -> None:
        self.changes = 0
        self._lock = threading.Lock()
        self._by_fleet: dict[int, EncodedSolution] = {}
        self._unreported: dict[int, EncodedSolution] = {}

    def offer(self, solution: EncodedSolution) -> None:
        """Add a solution unless a known one is at least as good, and drop those that it dominates."""
        vehicles = solution.vehicles
        with self._lock:
            front = self._by_fleet.items()
            if any(fleet <= vehicles and known.distance <= solution.distance for fleet, known in front):
                return
            kept = {fleet: known for fleet, known in front if fleet < vehicles or known.distance < solution.distance}
            self._by_fleet = kept | {vehicles: solution}
            self._unreported[vehicles] = solution
            self.changes += 1

    def shortest(self, fleet: int) -> EncodedSolution:
        """Return the shortest solution with at most `fleet` vehicles, of which there must be one."""
        front = self._by_fleet
        return front[max(vehicles for vehicles in front if vehicles <= fleet)]

    @property
    def solutions(self) -> list[EncodedSolution]:
        """The solutions, from the one with the fewest vehicles to the shortest."""
        front = self._by_fleet
        return [front[fleet] for fleet in sorted(front)]

    @property
    def fleets(self) -> range:
        """The fleet sizes from the smallest that has been found to that of the shortest solution."""
        front = self._by_fleet
        return range(min(front), max(front) + 1)

    def take_unreported(self) -> list[EncodedSolution]:
        """Return, for each fleet size, the last solution that has been added since the previous call."""
        with self._lock:
            solutions = list(self._unreported.values())
            self._unreported = {}
        return solutions
