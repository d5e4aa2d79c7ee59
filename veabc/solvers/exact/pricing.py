"""Where new routes come from: a graph that labelling searches, or, once there are few enough, a list of them all."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from veabc.solvers.exact.budget import Budget
from veabc.solvers.exact.enumeration import list_routes
from veabc.solvers.exact.labeller import EXACT, Found, Labeller
from veabc.solvers.exact.labels import Direction
from veabc.solvers.exact.network import Network, mirrored
from veabc.solvers.exact.ng_sets import first_ng_sets, has_cycle_in, remembering_cycles
from veabc.solvers.exact.routes import Prices, arc_flows, arc_sums, is_elementary, reduced_costs
from veabc.solvers.kernels.scaled import DEPOT

# From a quick search of a graph, and from any other.
FEW_ROUTES, MANY_ROUTES = 40, 150
LIKELY_ROUTES, LIKELY_NEIGHBOURS = 3000, 14


@dataclass(frozen=True)
class RouteList:
    """Holds the routes of a best solution, if any is within the cutoff."""

    routes: np.ndarray
    budget: Budget

    def cheapest(self, prices: Prices, ceiling: int, beam: float, most_work: float) -> Found:
        costs = reduced_costs(prices, self.routes)
        self.budget.spend(3 * self.routes.size)
        below = np.flatnonzero(costs <= ceiling)
        chosen = below[np.argsort(costs[below], kind="stable")[:MANY_ROUTES]]
        return Found(self.routes[chosen], int(costs.min(initial=ceiling + 1)), is_exact=True)

    def likeliest(self, prices: Prices, known: np.ndarray) -> "RouteList":
        if len(self.routes) <= LIKELY_ROUTES:
            return self
        self.budget.spend(3 * self.routes.size)
        cheapest = np.argpartition(reduced_costs(prices, self.routes), LIKELY_ROUTES)[:LIKELY_ROUTES]
        return replace(self, routes=self.routes[np.sort(cheapest)])

    def within(self, prices: Prices, ceiling: int) -> "RouteList":
        return replace(self, routes=self.routes[reduced_costs(prices, self.routes) <= ceiling])

    def without(self, forbidden: np.ndarray) -> "RouteList":
        return replace(self, routes=self.routes[arc_sums(forbidden, self.routes) == 0])


@dataclass(frozen=True)
class RouteGraph:
    """A relaxation, which is tightened only where solutions need it: ng-sets grow, and loads at first do not count."""

    network: Network
    labeller: Labeller
    budget: Budget
    arcs: np.ndarray
    ng_sets: np.ndarray
    counts_load: bool = False

    def cheapest(self, prices: Prices, ceiling: int, beam: float, most_work: float) -> Found:
        """May raise Undecided, as may `narrowed`."""
        most = MANY_ROUTES if beam == EXACT else FEW_ROUTES
        return self.labeller.cheapest(self._directions(prices), ceiling, most, beam, most_work)

    def likeliest(self, prices: Prices, known: np.ndarray) -> "RouteGraph":
        """A part that is quick to search: the arcs of the known routes, of the depot, and to near neighbours."""
        likely = arc_flows(known, np.ones(len(known)), len(self.arcs)) > 0
        likely[DEPOT] = likely[:, DEPOT] = True
        for side, way in zip((likely.T, likely), self._directions(prices), strict=True):
            np.put_along_axis(side, way.origins[:, : LIKELY_NEIGHBOURS + 1], True, axis=1)
        return replace(self, arcs=self.arcs & likely)

    def narrowed(self, prices: Prices, ceiling: int, room: int, most_work: float) -> "RouteGraph | RouteList":
        """To the routes within the ceiling: the list of them if `room` labels make it, or else their arcs."""
        graph = replace(self, arcs=self.labeller.usable_arcs(self._directions(prices), ceiling, most_work))
        directions = replace(graph, counts_load=True)._directions(prices)
        routes = list_routes(directions, self.labeller.backward_labels, ceiling, room, self.budget)
        return graph if routes is None else RouteList(routes, self.budget)

    def without(self, forbidden: np.ndarray) -> "RouteGraph":
        return replace(self, arcs=self.arcs & ~forbidden)

    def tightened_against(self, routes: list[list[int]]) -> "RouteGraph | None":
        """So that it has neither their shortest cycles nor their overloads. None if they are all real routes."""
        demand, capacity = self.network.demand, self.network.capacity
        is_overloaded = not self.counts_load and any(demand[list(set(route))].sum() > capacity for route in routes)
        ng_sets = remembering_cycles(self.ng_sets, routes)
        if ng_sets is self.ng_sets and not is_overloaded:
            return None
        return replace(self, ng_sets=ng_sets, counts_load=self.counts_load or is_overloaded)

    def has(self, routes: np.ndarray) -> np.ndarray:
        fits = self._fit(routes) | (not self.counts_load)
        return fits & (arc_sums(~self.arcs, routes) == 0) & ~has_cycle_in(self.ng_sets, routes)

    def are_real(self, routes: np.ndarray) -> np.ndarray:
        return is_elementary(routes) & self._fit(routes)

    def _fit(self, routes: np.ndarray) -> np.ndarray:
        return self.network.demand[routes].sum(axis=1) <= self.network.capacity

    def _directions(self, prices: Prices) -> tuple[Direction, Direction]:
        forward, backward = self._unpriced
        return forward(prices), backward(prices._replace(cost=prices.cost.T.copy()))

    @cached_property
    def _unpriced(self) -> tuple[Callable[[Prices], Direction], Callable[[Prices], Direction]]:
        network = self.network._replace(demand=self.network.demand * self.counts_load, arcs=self.arcs)
        return _one_way(network, self.ng_sets), _one_way(mirrored(network), self.ng_sets.transpose(1, 0, 2).copy())


def _one_way(network: Network, ng_sets: np.ndarray) -> Callable[[Prices], Direction]:
    # A wait that cannot be avoided counts for a fifth of a drive.
    remoteness = network.time + np.maximum(0, network.ready - network.due[:, None] - network.time) // 5
    remoteness[DEPOT] = -1
    return partial(
        Direction,
        **{name: getattr(network, name) for name in ("time", "ready", "due", "demand", "capacity")},
        origins=np.ascontiguousarray(np.lexsort((remoteness.T, ~network.arcs.T))),
        degrees=network.arcs.sum(axis=0),
        ng_sets=ng_sets,
        steps=np.maximum(1, network.time // network.level_width),
        width=network.level_width,
    )


def new_graph(network: Network, budget: Budget) -> RouteGraph:
    return RouteGraph(network, Labeller(network, budget), budget, network.arcs, first_ng_sets(network))
