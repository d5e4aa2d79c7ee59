"""The graph in which labelling looks for routes, and its reduction by reduced-cost fixing and route enumeration."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from veabc.search.kernels.scaled import DEPOT
from veabc.solvers.exact.budget import ProofBudget
from veabc.solvers.exact.model.dual_values import DualValues
from veabc.solvers.exact.model.network import IntegerNetwork, reversed_network
from veabc.solvers.exact.model.routes import arc_flows, arc_sums, is_elementary
from veabc.solvers.exact.pricing.enumeration import enumerate_routes
from veabc.solvers.exact.pricing.labelling.bidirectional import UNLIMITED_BEAM, BidirectionalLabeller
from veabc.solvers.exact.pricing.labelling.labels import Direction
from veabc.solvers.exact.pricing.ng_routes import forbid_cycles, has_forbidden_cycle, initial_ng_sets
from veabc.solvers.exact.pricing.pool import EnumeratedRoutePool
from veabc.solvers.exact.pricing.result import MAX_HEURISTIC_ROUTES, MAX_ROUTES, PricingResult

# Heuristic pricing uses the arcs between each customer and this many of its nearest neighbours.
PROMISING_NEIGHBOURS = 14


@dataclass(frozen=True)
class PricingGraph:
    """A relaxation of the set of feasible routes: the ng-routes over some of the network's arcs.

    It is tightened only where the master's solutions call for it. The ng-sets then grow, and the capacity, which is
    ignored at first, is enforced.

    Attributes:
        arcs: For each arc, whether branching and reduced-cost fixing have left it in the graph.
        ng_sets: For each arc, the bitset of the customers that a path does not forget on it.
        enforces_capacity: Whether labelling keeps track of the load.
    """

    network: IntegerNetwork
    labeller: BidirectionalLabeller
    budget: ProofBudget
    arcs: np.ndarray
    ng_sets: np.ndarray
    enforces_capacity: bool = False

    def price(self, duals: DualValues, threshold: int, beam_width: float, max_work: float) -> PricingResult:
        """Return cheap routes whose reduced cost is at most `threshold`. Raise NodeUnresolved at a limit.

        Labelling keeps at most `beam_width` labels in a bucket, so only UNLIMITED_BEAM is sure to be exact.
        """
        max_routes = MAX_ROUTES if beam_width == UNLIMITED_BEAM else MAX_HEURISTIC_ROUTES
        return self.labeller.cheapest_routes(self._directions(duals), threshold, max_routes, beam_width, max_work)

    def promising_part(self, duals: DualValues, master_routes: np.ndarray) -> "PricingGraph":
        """Return a subgraph for heuristic pricing: the arcs of the master's routes, the depot and near neighbours."""
        promising = arc_flows(master_routes, np.ones(len(master_routes)), len(self.arcs)) > 0
        promising[DEPOT] = promising[:, DEPOT] = True
        for arcs_by_node, direction in zip((promising.T, promising), self._directions(duals), strict=True):
            np.put_along_axis(arcs_by_node, direction.predecessors[:, : PROMISING_NEIGHBOURS + 1], True, axis=1)
        return replace(self, arcs=self.arcs & promising)

    def fix_and_enumerate(self, duals: DualValues, threshold: int, max_labels: int, max_work: float) -> "RouteSource":
        """Reduce the graph to the routes whose reduced cost is at most `threshold`. Raise NodeUnresolved at a limit.

        Return the pool of those routes if `max_labels` are enough to enumerate them, and else the graph of their arcs.
        """
        graph = replace(self, arcs=self.labeller.arcs_within_threshold(self._directions(duals), threshold, max_work))
        directions = replace(graph, enforces_capacity=True)._directions(duals)
        routes = enumerate_routes(directions, self.labeller.backward_labels, threshold, max_labels, self.budget)
        return graph if routes is None else EnumeratedRoutePool(routes, self.budget)

    def without_arcs(self, forbidden: np.ndarray) -> "PricingGraph":
        """Return the graph without the forbidden arcs."""
        return replace(self, arcs=self.arcs & ~forbidden)

    def tightened_against(self, routes: list[list[int]]) -> "PricingGraph | None":
        """Return a graph that forbids these routes' shortest cycles and overloads, or None if they have neither."""
        demand, capacity = self.network.demand, self.network.capacity
        loads = (demand[list(set(route))].sum() for route in routes)
        is_overloaded = not self.enforces_capacity and any(load > capacity for load in loads)
        ng_sets = forbid_cycles(self.ng_sets, routes)
        if ng_sets is self.ng_sets and not is_overloaded:
            return None
        return replace(self, ng_sets=ng_sets, enforces_capacity=self.enforces_capacity or is_overloaded)

    def allows(self, routes: np.ndarray) -> np.ndarray:
        """Return, for each route, whether this graph's arcs, ng-sets and treatment of the capacity allow it."""
        load_is_allowed = self._within_capacity(routes) | (not self.enforces_capacity)
        return load_is_allowed & (arc_sums(~self.arcs, routes) == 0) & ~has_forbidden_cycle(self.ng_sets, routes)

    def are_feasible(self, routes: np.ndarray) -> np.ndarray:
        """Return, for each route, whether it is elementary and within the capacity, which the graph relaxes."""
        return is_elementary(routes) & self._within_capacity(routes)

    def _within_capacity(self, routes: np.ndarray) -> np.ndarray:
        return self.network.demand[routes].sum(axis=1) <= self.network.capacity

    def _directions(self, duals: DualValues) -> tuple[Direction, Direction]:
        """Return the input of forward and of backward labelling at these dual values."""
        forward, backward = self._direction_factories
        return forward(duals), backward(duals._replace(arc_costs=duals.arc_costs.T.copy()))

    @cached_property
    def _direction_factories(self) -> tuple[Callable[[DualValues], Direction], Callable[[DualValues], Direction]]:
        demand = self.network.demand if self.enforces_capacity else np.zeros_like(self.network.demand)
        network = self.network._replace(demand=demand, arcs=self.arcs)
        forward = _direction_factory(network, self.ng_sets)
        backward = _direction_factory(reversed_network(network), self.ng_sets.transpose(1, 0, 2).copy())
        return forward, backward


# A node of a search tree prices its routes from a graph until they have been enumerated, and from then on from a pool.
RouteSource = PricingGraph | EnumeratedRoutePool


def _direction_factory(network: IntegerNetwork, ng_sets: np.ndarray) -> Callable[[DualValues], Direction]:
    """Compute all that a Direction needs except the dual values, and return a function that adds those."""
    # Predecessors are sorted by the arc's time plus a fifth of the waiting that cannot be avoided, the depot first.
    remoteness = network.time + np.maximum(0, network.ready - network.due[:, None] - network.time) // 5
    remoteness[DEPOT] = -1
    return partial(
        Direction,
        time=network.time,
        ready=network.ready,
        due=network.due,
        demand=network.demand,
        capacity=network.capacity,
        predecessors=np.ascontiguousarray(np.lexsort((remoteness.T, ~network.arcs.T))),
        degrees=network.arcs.sum(axis=0),
        ng_sets=ng_sets,
        level_steps=np.maximum(1, network.time // network.level_width),
        level_width=network.level_width,
    )


def new_pricing_graph(network: IntegerNetwork, budget: ProofBudget) -> PricingGraph:
    """Return the graph of all the network's arcs, with the initial ng-sets."""
    return PricingGraph(network, BidirectionalLabeller(network, budget), budget, network.arcs, initial_ng_sets(network))
