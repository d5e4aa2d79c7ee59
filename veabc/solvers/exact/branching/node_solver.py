"""The work on one branch-and-bound node, which raises its lower bound until it is pruned or must be branched on.

Each pass solves the linear relaxation by column generation, looks for a better solution, applies reduced-cost fixing
and route enumeration, and then strengthens the relaxation with cuts and larger ng-sets. The gap of a node is the cutoff
less its lower bound.
"""

from collections.abc import Generator
from contextlib import suppress

import numpy as np

from veabc.solvers.exact.branching.column_generation import generate_columns
from veabc.solvers.exact.branching.node import TreeNode
from veabc.solvers.exact.branching.rules import branch_on_arc, branch_on_fleet
from veabc.solvers.exact.budget import NodeUnresolved, ProofBudget
from veabc.solvers.exact.cuts.separation import separate_cuts
from veabc.solvers.exact.goals import DistanceGoal, Goal
from veabc.solvers.exact.master.restricted import MasterSolution
from veabc.solvers.exact.master.set_partitioning import PartitionLimits, cheapest_partition
from veabc.solvers.exact.model.dual_bound import DualBound
from veabc.solvers.exact.model.dual_values import reduced_costs
from veabc.solvers.exact.model.routes import as_lists, is_elementary
from veabc.solvers.exact.pricing.graph import PricingGraph, RouteSource
from veabc.solvers.exact.pricing.pool import EnumeratedRoutePool

# Route enumeration may use the first number of labels, and up to the second where pricing is slow, since a pool would
# save that work. It gets one more label for each such amount of work in exact pricing.
MIN_ENUMERATION_LABELS = 100_000
MAX_ENUMERATION_LABELS = 2_000_000
WORK_PER_ENUMERATION_LABEL = 100
# Reduced-cost fixing is tried again only once the gap has shrunk to this share of what it was.
FIX_AGAIN_AT_GAP_SHARE = 0.75
# With a gap above this share of the lower bound, fixing would rule out no route, and is not tried.
MAX_GAP_FOR_FIXING = 0.2
# Each pass of labelling for reduced-cost fixing may take this much work, plus that of this many exact pricings.
FIXING_WORK = 5 * 10**8
FIXING_PRICINGS = 10
# The first trial cutoff is this share above the lower bound.
FIRST_TRIAL_GAP = 0.015
# Set partitioning may take this much work on a pool, and as a primal heuristic on the master's routes.
POOL_SEARCH_WORK = 5 * 10**7
PRIMAL_HEURISTIC_WORK = 2 * 10**6
# Cutting ends after this many passes that each closed less than this share of the gap.
MAX_STALLS = 2
MIN_GAP_CLOSED = 0.04
_WORK_PER_SEPARATION = 6 * 10**6


class NodeSolver:
    """Solves one node of a search tree, and offers the solutions that it finds to the goal's front."""

    def __init__(self, node: TreeNode, goal: Goal, budget: ProofBudget) -> None:
        self._node = node
        self._master = node.master
        self._goal = goal
        self._budget = budget
        self._stalls = 0

    def run(self) -> Generator[None, None, list[TreeNode]]:
        """Return the node's two children, or none if it is pruned. Yield after each round of column generation."""
        node, master = self._node, self._master
        last_gap = np.inf
        while solved := (yield from self._solve_relaxation()):
            solution, dual_bound = solved
            self._look_for_solution(solution, dual_bound)
            source_before = node.route_source
            self._fix_by_reduced_cost(dual_bound)
            if self._gap < 0:
                break
            master.keep_cuts(solution.duals.cut_penalties[: master.cuts.size] > 0)
            if isinstance(node.route_source, EnumeratedRoutePool) and isinstance(source_before, PricingGraph):
                # The routes have just been enumerated. Without labelling, cuts can have full memory at no cost.
                master.keep_routes(source_before.are_feasible(master.routes))
                master.extend_cuts(master.cuts.with_full_memory())
                self._stalls = 0
                continue
            if isinstance(self._goal, DistanceGoal) and (fleet_ranges := branch_on_fleet(node.fleets, solution)):
                return [node.child_with_fleets(fleets) for fleets in fleet_ranges]
            if self._gap > (1 - MIN_GAP_CLOSED) * last_gap:
                self._stalls += 1
            last_gap = self._gap
            if not self._strengthen(solution, with_cuts=self._stalls < MAX_STALLS):
                forbidden_arcs = branch_on_arc(master, self._goal.fleets_in_master(node.fleets), solution)
                return [node.child_without_arcs(arcs) for arcs in forbidden_arcs]
        return []

    def _solve_relaxation(self) -> Generator[None, None, tuple[MasterSolution, DualBound] | None]:
        """Run column generation. If it meets a limit, try again with the older half of the cuts, and stop cutting."""
        try:
            return (yield from generate_columns(self._node, self._goal, self._budget))
        except NodeUnresolved:
            if not self._master.cuts.size:
                raise
        self._master.keep_cuts(np.arange(self._master.cuts.size) < self._master.cuts.size // 2)
        self._stalls = MAX_STALLS
        return (yield from self._solve_relaxation())

    @property
    def _gap(self) -> int:
        """The cutoff less the node's lower bound. The node is pruned once this is negative."""
        return self._goal.cutoff - self._node.lower_bound

    def _look_for_solution(self, solution: MasterSolution, dual_bound: DualBound) -> None:
        """Offer the master's solution if it is integral, and else try set partitioning on the master's routes."""
        if solution.is_integral:
            self._goal.front.offer(as_lists(solution.routes))
        else:
            routes = self._master.routes
            self._partition(routes[is_elementary(routes)], dual_bound, self._goal.cutoff, PRIMAL_HEURISTIC_WORK)

    def _fix_by_reduced_cost(self, dual_bound: DualBound) -> None:
        """Drop the arcs or routes that no solution within the cutoff can use. If a pool is left, try to solve it."""
        node = self._node
        is_due = 0 <= self._gap < FIX_AGAIN_AT_GAP_SHARE * node.gap_at_last_fixing
        if is_due:
            self._try_lower_cutoffs(dual_bound)
            node.gap_at_last_fixing = self._gap
        cutoff = self._goal.cutoff
        threshold = dual_bound.fixing_threshold(node.fleets, cutoff)
        if isinstance(node.route_source, EnumeratedRoutePool):
            node.route_source = node.route_source.within_threshold(dual_bound.duals, threshold)
            self._master.keep_routes(reduced_costs(dual_bound.duals, self._master.routes) <= threshold)
        elif is_due and 0 <= self._gap <= MAX_GAP_FOR_FIXING * node.lower_bound + self._goal.cost_per_customer:
            with suppress(NodeUnresolved):
                node.route_source = self._fix_and_enumerate(node.route_source, dual_bound, cutoff)
            if isinstance(node.route_source, PricingGraph):
                self._master.keep_routes(node.route_source.allows(self._master.routes))
        if is_due and isinstance(node.route_source, EnumeratedRoutePool):
            self._solve_pool(node.route_source, dual_bound, cutoff)

    def _fix_and_enumerate(self, graph: PricingGraph, dual_bound: DualBound, cutoff: int) -> RouteSource:
        """Return the graph reduced for this cutoff, within limits that grow with the work of exact pricing."""
        pricing_work = self._node.pricing_work
        threshold = dual_bound.fixing_threshold(self._node.fleets, cutoff)
        max_labels = min(MAX_ENUMERATION_LABELS, MIN_ENUMERATION_LABELS + pricing_work // WORK_PER_ENUMERATION_LABEL)
        max_work = FIXING_WORK + FIXING_PRICINGS * pricing_work
        return graph.fix_and_enumerate(dual_bound.duals, threshold, max_labels, max_work)

    def _try_lower_cutoffs(self, dual_bound: DualBound) -> None:
        """Enumerate and solve the node under trial cutoffs that rise from its lower bound, for as long as that works.

        A wide gap may be due to a poor incumbent. Each trial either finds a better one or raises the lower bound.
        """
        node = self._node
        trial_gap = FIRST_TRIAL_GAP * max(self._node.lower_bound, self._goal.cost_per_customer)
        with suppress(NodeUnresolved):
            while isinstance(node.route_source, PricingGraph) and 2 * trial_gap < self._gap:
                trial_cutoff = node.lower_bound + int(trial_gap)
                reduced = self._fix_and_enumerate(node.route_source, dual_bound, trial_cutoff)
                if not (
                    isinstance(reduced, EnumeratedRoutePool) and self._solve_pool(reduced, dual_bound, trial_cutoff)
                ):
                    return
                trial_gap *= 1.5

    def _solve_pool(self, pool: EnumeratedRoutePool, dual_bound: DualBound, cutoff: int) -> bool:
        """Solve set partitioning over the pool, and return whether that succeeded.

        If it did, no better solution within `cutoff` is left in the node, so its lower bound rises.
        """
        is_solved = self._partition(pool.routes, dual_bound, cutoff, POOL_SEARCH_WORK)
        if is_solved:
            self._node.lower_bound = max(self._node.lower_bound, min(cutoff, self._goal.cutoff) + 1)
        return is_solved

    def _partition(self, routes: np.ndarray, dual_bound: DualBound, cutoff: int, max_work: int) -> bool:
        """Offer the front the best solution within `cutoff` that is found among these routes.

        Return whether the search was complete, and the checker accepted its solution if there was one.
        """
        fleets, arc_costs = self._node.fleets, self._goal.arc_costs
        excesses = reduced_costs(dual_bound.duals, routes) - dual_bound.min_reduced_cost
        limits = PartitionLimits(fleets.most, cutoff, cutoff - dual_bound.lower_bound(fleets))
        best, is_complete = cheapest_partition(routes, arc_costs, excesses, limits, max_work, self._budget)
        return (not len(best) or self._goal.front.offer(as_lists(best))) and is_complete

    def _strengthen(self, solution: MasterSolution, with_cuts: bool) -> bool:
        """Cut off the master's solution by a tighter graph or by cuts. Return False if that fails or does not pay."""
        node, master = self._node, self._master
        with_cuts = with_cuts and not node.has_slow_pricing
        is_tighter = (with_cuts or solution.is_integral) and node.tighten_against(as_lists(solution.routes))
        if with_cuts and not solution.has_many_cycles:
            full_memory = isinstance(node.route_source, EnumeratedRoutePool)
            if cuts := separate_cuts(master.cuts, solution.routes, solution.weights, full_memory):
                master.extend_cuts(cuts)
                self._budget.spend(_WORK_PER_SEPARATION)
                return True
        return is_tighter
