"""The state of a proof: the best Pareto front found so far, and a lower bound on the distance for each fleet size."""

import math
from itertools import pairwise

import numpy as np

from veabc.problem.checker import ABSOLUTE_TOLERANCE, Checker
from veabc.problem.instance import as_instance
from veabc.problem.problem import Problem
from veabc.problem.proof import Bounds, meets_bound
from veabc.problem.solution import Routes, Solution
from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.exact.model.costs import IntegerCosts, as_costs
from veabc.solvers.exact.model.dual_bound import FleetRange
from veabc.solvers.exact.model.network import IntegerNetwork

# This relative margin is far above the error of adding floats, here or in the checker.
_MARGIN = 1e-8


class BoundedFront:
    """The incumbent solutions and the lower bounds, which all search trees share.

    Incumbents over `max_vehicles` are kept too, since their routes are the first columns while no solution fits.
    Nothing is proved about such fleets.

    Attributes:
        allowed_fleets: The fleet sizes that the problem allows.
        minimises_vehicles: Whether the number of vehicles is an objective. If not, the front is a single point.
        lower_bounds: No solution with exactly k vehicles is shorter than `lower_bounds[k]`. The entry is infinite once
            it is proved that there is no such solution.
        distance_limits: Every feasible solution with k vehicles is shorter than `distance_limits[k]`.
        unreported: The new incumbents, until the driver takes them.
    """

    def __init__(self, problem: Problem, network: IntegerNetwork) -> None:
        self.unreported: list[Solution] = []
        self.allowed_fleets = FleetRange(1, min(problem.max_vehicles or network.customers, network.customers))
        self.minimises_vehicles = "vehicles" in problem.objectives
        self._checker = Checker(as_instance(problem), allows_any_fleet=True)
        self._distance = np.where(network.arcs, problem.distance, 0)
        self._longest_arc = float(self._distance.max())
        self._incumbents: dict[int, Solution] = {}
        self._best_distances = np.full(network.customers + 1, math.inf)
        self._costs_by_arc_limit: dict[float, IntegerCosts] = {}
        self.offer([[customer] for customer in range(1, network.customers + 1)])
        self.distance_limits = _distance_limits(problem, network)
        self.lower_bounds = _initial_lower_bounds(network, self.costs_for(0))
        # This rules out the fleets whose initial bound reaches their distance limit.
        self.raise_bound(FleetRange(1, network.customers), 0)

    @property
    def smallest_fleet_found(self) -> int:
        """The fewest vehicles of any incumbent."""
        return min(self._incumbents)

    @property
    def fewest_vehicles_bound(self) -> int:
        """The smallest fleet size that is not ruled out."""
        return int(np.argmax(self.lower_bounds < math.inf))

    def offer(self, routes: Routes) -> bool:
        """Add a solution to the front unless it is dominated, and return whether it is feasible.

        The checker may refuse routes that the network allows, since the network's rounding relaxes the constraints.
        """
        verdict = self._checker.check(routes)
        if verdict.violations:
            return False
        new = verdict.solution
        if new.distance < self.best_distance(new.vehicles):
            incumbents = self._incumbents.values()
            kept = (old for old in incumbents if old.vehicles < new.vehicles or old.distance < new.distance)
            self._incumbents = {solution.vehicles: solution for solution in (*kept, new)}
            self._best_distances[new.vehicles :] = np.minimum(self._best_distances[new.vehicles :], new.distance)
            self.unreported.append(new)
        return True

    def best_solution(self, max_vehicles: int) -> Solution:
        """Return the shortest incumbent within `max_vehicles`, or else the one with the fewest vehicles."""
        allowed = (fleet for fleet in self._incumbents if fleet <= max_vehicles)
        return self._incumbents[max(allowed, default=self.smallest_fleet_found)]

    def best_distance(self, max_vehicles: int) -> float:
        """Return the distance of the shortest incumbent within `max_vehicles`, or infinity if there is none."""
        return float(self._best_distances[max_vehicles])

    def costs_for(self, max_vehicles: int) -> IntegerCosts:
        """Return the integer arc costs with which to improve on the best solution within `max_vehicles`.

        Arcs that are far longer than that whole solution are shortened, so that the other arcs keep their precision.
        Equal costs are the same object, so callers may compare them with `is`.
        """
        best = self.best_distance(max_vehicles)
        arc_limit = 2.0 ** math.ceil(math.log2(best)) if 0 < 2 * best < self._longest_arc else math.inf
        if arc_limit not in self._costs_by_arc_limit:
            self._costs_by_arc_limit[arc_limit] = as_costs(np.minimum(self._distance, arc_limit))
        return self._costs_by_arc_limit[arc_limit]

    def open_fleets(self, fleets: FleetRange) -> FleetRange:
        """Return the part of the range in which a better solution may still exist."""
        most = self.allowed_fleets.most
        to_beat = self._best_distances if self.minimises_vehicles else self.best_distance(most)
        return FleetRange(fleets.fewest, min(fleets.most, most)).trimmed(meets_bound(self.lower_bounds, to_beat))

    def fleet_ranges(self) -> list[FleetRange]:
        """Return the fleet sizes below the first point's, and then those from each point up to just below the next."""
        starts = [1, *sorted(self._incumbents), len(self.lower_bounds)]
        return [FleetRange(start, next_start - 1) for start, next_start in pairwise(starts)]

    def raise_bound(self, fleets: FleetRange, distance: float) -> None:
        """Record that no solution with one of these fleet sizes is shorter than `distance`."""
        bounds = self.lower_bounds[fleets.fewest : fleets.most + 1]
        np.maximum(bounds, distance, out=bounds)
        self.lower_bounds[self.lower_bounds >= self.distance_limits] = math.inf

    def as_bounds(self, stopped_because: str | None = None) -> Bounds:
        """Return the bounds as a solver reports them, where entry k holds for at most k of the allowed vehicles."""
        distances = tuple(np.minimum.accumulate(self.lower_bounds[: self.allowed_fleets.most + 1]).tolist())
        return Bounds(self.fewest_vehicles_bound, distances, stopped_because, self.minimises_vehicles)


def _initial_lower_bounds(network: IntegerNetwork, costs: IntegerCosts) -> np.ndarray:
    """Return a simple bound for each fleet size, which is infinite where the fleet cannot carry the total demand.

    Each customer is entered by one arc. With k routes, k of those arcs leave the depot, and k more return to it.
    """
    matrix = np.where(network.arcs, costs.matrix, costs.matrix.max())
    cheapest_entry = matrix[:, 1:].min(axis=0)
    extra_per_route = np.sort(matrix[DEPOT, 1:] - cheapest_entry) + np.sort(matrix[1:, DEPOT])
    totals = cheapest_entry.sum() + extra_per_route.cumsum()
    bounds = np.array([math.inf, *map(costs.as_distance, totals.tolist())])
    vehicles_for_demand = -(-int(network.demand.sum()) // network.capacity)
    bounds[:vehicles_for_demand] = math.inf
    return bounds


def _distance_limits(problem: Problem, network: IntegerNetwork) -> np.ndarray:
    """Return, for each fleet size, a distance that no feasible solution reaches.

    Each customer is entered by one arc, at worst its longest. Also, the fleet can drive only for the part of the
    planning horizon that service leaves it, and no faster than on the fastest arc.
    """
    distance = np.where(network.arcs, problem.distance, 0)
    fleet_sizes = np.arange(network.customers + 1)
    longest = distance[:, 1:].max(axis=0).sum() + fleet_sizes * distance[:, DEPOT].max()
    travel_times = problem.travel_time[distance > 0]
    closing = problem.due[DEPOT]
    if len(travel_times) and travel_times.min() > 0 and math.isfinite(closing):
        horizon = closing - problem.ready[DEPOT] + ABSOLUTE_TOLERANCE + _MARGIN * abs(closing)
        driving_time = fleet_sizes * horizon - problem.service[1:].sum()
        top_speed = (distance[distance > 0] / travel_times).max()
        longest = np.minimum(longest, top_speed * driving_time)
    return np.nextafter(longest * (1 + _MARGIN), math.inf)
