"""The best solutions found, and what has been proved about the best that exist."""

import math
from itertools import pairwise

import numpy as np

from veabc.problem.checker import ABSOLUTE_TOLERANCE, Checker
from veabc.problem.instance import as_instance
from veabc.problem.problem import Problem
from veabc.problem.proof import Bounds, is_met
from veabc.problem.solution import Routes, Solution
from veabc.solvers.exact.costs import Costs, as_costs
from veabc.solvers.exact.duals import Fleets
from veabc.solvers.exact.network import Network
from veabc.solvers.kernels.scaled import DEPOT

# Far above the error of adding floats, here or in the checker.
_MARGIN = 1e-8


class Front:
    """No solution with exactly k vehicles is shorter than `bounds[k]`, which is infinite if there is none.

    Any that there is, is shorter than `too_long[k]`.
    """

    def __init__(self, problem: Problem, network: Network) -> None:
        self.unreported: list[Solution] = []
        self._checker, self._distance = Checker(as_instance(problem)), np.where(network.arcs, problem.distance, 0)
        self._longest_arc = float(self._distance.max())
        self._points: dict[int, Solution] = {}
        self._to_beat = np.full(network.customers + 1, math.inf)
        self._costs: dict[float, Costs] = {}
        self.offer([[customer] for customer in range(1, network.customers + 1)])
        self.too_long = _too_long(problem, network)
        self.bounds = _first_bounds(network, self.costs_within(0))
        self.raise_bound(Fleets(1, network.customers), 0)

    @property
    def smallest_fleet(self) -> int:
        return min(self._points)

    @property
    def fewest(self) -> int:
        """No solution has fewer vehicles."""
        return int(np.argmax(self.bounds < math.inf))

    def offer(self, routes: Routes) -> bool:
        """False if the checker refuses them, as it may where the network's rounding has given way."""
        verdict = self._checker.check(routes)
        if verdict.violations:
            return False
        if (new := verdict.solution).distance < self.distance_within(new.vehicles):
            kept = (old for old in self._points.values() if old.vehicles < new.vehicles or old.distance < new.distance)
            self._points = {point.vehicles: point for point in (*kept, new)}
            self._to_beat[new.vehicles :] = np.minimum(self._to_beat[new.vehicles :], new.distance)
            self.unreported.append(new)
        return True

    def shortest(self, cap: int) -> Solution:
        """Within the cap, or else the solution with the fewest vehicles."""
        return self._points[max((fleet for fleet in self._points if fleet <= cap), default=self.smallest_fleet)]

    def distance_within(self, cap: int) -> float:
        return float(self._to_beat[cap])

    def costs_within(self, cap: int) -> Costs:
        """An arc that is longer than the whole tour to beat counts as shorter, so that the others keep their digits."""
        tour = self.distance_within(cap)
        limit = 2.0 ** math.ceil(math.log2(tour)) if 0 < 2 * tour < self._longest_arc else math.inf
        if limit not in self._costs:
            self._costs[limit] = as_costs(np.minimum(self._distance, limit))
        return self._costs[limit]

    def open_fleets(self, fleets: Fleets) -> Fleets:
        """Those that may yet have a better solution."""
        return unsettled(fleets, is_met(self.bounds, self._to_beat))

    def fleets_of_points(self) -> list[Fleets]:
        """Those below the first point's, and then for each point those from its own up to the next one's."""
        return [Fleets(own, following - 1) for own, following in pairwise([1, *sorted(self._points), len(self.bounds)])]

    def raise_bound(self, fleets: Fleets, distance: float) -> None:
        own = self.bounds[fleets.fewest : fleets.most + 1]
        np.maximum(own, distance, out=own)
        self.bounds[self.bounds >= self.too_long] = math.inf

    def proved(self, stopped_because: str | None = None) -> Bounds:
        return Bounds(self.fewest, tuple(np.minimum.accumulate(self.bounds).tolist()), stopped_because)


def unsettled(fleets: Fleets, is_settled: np.ndarray) -> Fleets:
    """From the first to the last of them that is not settled, by size. May be empty."""
    sizes = fleets.fewest + np.flatnonzero(~is_settled[fleets.fewest : fleets.most + 1])
    return Fleets(int(sizes[0]), int(sizes[-1])) if len(sizes) else Fleets(fleets.most + 1, fleets.most)


def _first_bounds(network: Network, costs: Costs) -> np.ndarray:
    """Each customer is entered once. With k routes, k of them are entered from the depot, and k left for it."""
    matrix = np.where(network.arcs, costs.matrix, costs.matrix.max())
    cheapest_in = matrix[:, 1:].min(axis=0)
    extras = np.sort(matrix[DEPOT, 1:] - cheapest_in) + np.sort(matrix[1:, DEPOT])
    bounds = np.array([math.inf, *map(costs.as_distance, (cheapest_in.sum() + extras.cumsum()).tolist())])
    bounds[: -(-int(network.demand.sum()) // network.capacity)] = math.inf
    return bounds


def _too_long(problem: Problem, network: Network) -> np.ndarray:
    """Each customer is entered by one arc, and each vehicle drives no more of its day than service leaves it."""
    distance, fleets = np.where(network.arcs, problem.distance, 0), np.arange(network.customers + 1)
    longest = distance[:, 1:].max(axis=0).sum() + fleets * distance[:, DEPOT].max()
    times = problem.travel_time[distance > 0]
    if len(times) and times.min() > 0 and math.isfinite(closing := problem.due[DEPOT]):
        day = closing - problem.ready[DEPOT] + ABSOLUTE_TOLERANCE + _MARGIN * abs(closing)
        driving = fleets * day - problem.service[1:].sum()
        longest = np.minimum(longest, (distance[distance > 0] / times).max() * driving)
    return np.nextafter(longest * (1 + _MARGIN), math.inf)
