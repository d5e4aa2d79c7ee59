"""A region: a few neighbouring routes of a solution, which are searched as a small instance of their own.

A run on a large solution gains in some places and loses in others. A region can be heated, or given a vehicle more or
fewer, while the rest stays as it is, and the result is kept only if it is better.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.bee import Bee, Effort
from veabc.solvers.hybrid.fleet_archive import EncodedSolution
from veabc.solvers.hybrid.penalties import fleet_lower_bound
from veabc.solvers.hybrid.recombination.partition import neighbouring_routes
from veabc.solvers.hybrid.scalarisation import draw_between


class Region:
    """The routes of `solution` whose indices are in `part`, with a bee that knows only their customers."""

    def __init__(self, bee: Bee, solution: EncodedSolution, part: Sequence[int]) -> None:
        routes = solution.routes()
        inside = np.concatenate([routes[index] for index in part])
        self._outside = [route for index, route in enumerate(routes) if index not in part]
        self._numbers = np.unique(inside)
        self._bee = bee.for_nodes(self._numbers)
        distance = int(bee.network.distance[np.roll(inside, 1), inside].sum())
        self._outside_distance = solution.distance - distance
        self._start = EncodedSolution(np.searchsorted(self._numbers, inside), distance)
        self._bee.archive.offer(self._start)

    def search(self, fleet: int, recombine: bool) -> Iterator[None]:
        """Anneal the region, so that the whole solution has at most `fleet` vehicles.

        If that takes a route fewer and none can be eliminated, the region keeps its number of vehicles.
        """
        bee, solution = self._bee, self._start
        effort = Effort(round(draw_between(bee.rng, *constants.REGION_STEPS_RANGE) * bee.customers), share=1.0)
        temperature = draw_between(bee.rng, constants.MILD_TEMPERATURE, constants.HIGH_TEMPERATURE)
        fleet = min(fleet - len(self._outside), bee.customers)
        if fleet_lower_bound(bee.network) <= fleet < solution.vehicles:
            solution = (yield from bee.eliminate_route(solution, effort)) or solution
        fleet = max(fleet, solution.vehicles)
        solution = yield from bee.anneal(solution, fleet, temperature, effort, pooling=recombine)
        if recombine:
            yield from bee.recombine(solution, fleet)

    def improved_solutions(self) -> Iterator[EncodedSolution]:
        """Yield the whole solution with each new point of the region's own front in place of the region's routes."""
        for found in self._bee.archive.solutions:
            if found is not self._start:
                nodes = np.concatenate([*self._outside, self._numbers[found.nodes]])
                yield EncodedSolution(nodes, self._outside_distance + found.distance)


def draw_region(bee: Bee, front: Sequence[EncodedSolution]) -> tuple[Region, int]:
    """Draw a region of a solution on a front, which starts at its fewest vehicles, and the fleet for a search of it.

    That is the solution's own fleet, or one vehicle more or fewer. The extreme points are drawn most often, and so are
    the neighbours of a fleet that has no solution.
    """
    rng = bee.rng
    into_gaps = [
        move
        for smaller, larger in pairwise(front)
        if larger.vehicles > smaller.vehicles + 1
        for move in ((smaller, 1), (larger, -1))
    ]
    if into_gaps and rng.random() < constants.GAP_RATE:
        solution, extra_vehicles = into_gaps[rng.integers(len(into_gaps))]
    else:
        solution = front[rng.choice([0, -1, int(rng.integers(len(front)))], p=constants.REGION_RATES)]
        extra_vehicles = int(rng.choice(constants.EXTRA_VEHICLE_CHOICES))
    customers = draw_between(rng, *constants.REGION_CUSTOMERS_RANGE)
    if extra_vehicles:
        # Very few routes can seldom do with one fewer, or gain by one more.
        customers = max(customers, 2 * constants.MIN_PART_ROUTES * bee.customers / solution.vehicles)
    part = neighbouring_routes(solution, bee.network.distance, customers, rng)
    return Region(bee, solution, part), solution.vehicles + extra_vehicles
