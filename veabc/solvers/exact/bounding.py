"""The work on one subproblem: whatever raises its bound, until it is closed or must be split."""

from collections.abc import Generator
from contextlib import suppress

import numpy as np

from veabc.solvers.exact.branching import best_arc_branch, fleet_branch
from veabc.solvers.exact.budget import Budget, Undecided
from veabc.solvers.exact.columns import generate_columns
from veabc.solvers.exact.cover import Question, cheapest_cover
from veabc.solvers.exact.cuts import with_violated_cuts
from veabc.solvers.exact.duals import Certificate
from veabc.solvers.exact.goal import Goal, ShortestTour
from veabc.solvers.exact.master import Relaxation
from veabc.solvers.exact.pricing import RouteGraph, RouteList
from veabc.solvers.exact.routes import as_lists, is_elementary, reduced_costs
from veabc.solvers.exact.subproblem import Subproblem

# Routes are listed in so many labels, and one more for so much work of pricing, which a list would save.
LEAST_ROOM, LISTING_ROOM, WORK_PER_ROOM = 100_000, 2_000_000, 100
# That is not tried again until the gap has shrunk to this share.
NARROW_AGAIN_AT = 0.75
# As shares of the bound: a gap above the first is probed in steps that grow from it, and one above the second
# rules out no route.
FIRST_PROBE, HOPELESS_GAP = 0.015, 0.2
# For trying every combination of a list of routes, and for a glance at the master's own.
THOROUGH_WORK, GLANCE_WORK = 5 * 10**7, 2 * 10**6
# Cuts end after this many rounds that each closed less than this share of the gap.
MOST_STALLS, LEAST_GAIN = 2, 0.04
# The most for each pass of narrowing, beyond so many times the last exact pricing.
NARROWING_WORK, NARROWING_PRICINGS = 5 * 10**8, 10
_WORK_OF_CUTTING = 6 * 10**6


class Bounding:
    def __init__(self, node: Subproblem, goal: Goal, budget: Budget) -> None:
        self._node, self._master, self._goal, self._budget = node, node.master, goal, budget
        self._stalls = 0

    def run(self) -> Generator[None, None, list[Subproblem]]:
        """Returns the halves of the subproblem, or none if it is closed."""
        node, master, last_gap = self._node, self._master, np.inf
        while solved := (yield from self._relax()):
            relaxation, certificate = solved
            self._look_for_solution(relaxation, certificate)
            before = node.source
            self._narrow(certificate)
            if self._gap < 0:
                break
            master.keep_cuts(relaxation.prices.penalties[: master.cuts.size] > 0)
            if isinstance(node.source, RouteList) and isinstance(before, RouteGraph):
                master.keep(before.are_real(master.routes))
                master.extend_cuts(master.cuts.with_full_memory())
                self._stalls = 0
                continue
            if isinstance(self._goal, ShortestTour) and (halves := fleet_branch(node.fleets, relaxation)):
                return [node.with_fleets(fleets) for fleets in halves]
            self._stalls, last_gap = self._stalls + (self._gap > (1 - LEAST_GAIN) * last_gap), self._gap
            if not self._strengthen(relaxation, with_cuts=self._stalls < MOST_STALLS):
                branches = best_arc_branch(master, self._goal.allowed(node.fleets), relaxation)
                return [node.without(arcs) for arcs in branches]
        return []

    def _relax(self) -> Generator[None, None, tuple[Relaxation, Certificate] | None]:
        """Where labelling cannot cope with the cuts, it goes on with the older half, and adds no more."""
        try:
            return (yield from generate_columns(self._node, self._goal, self._budget))
        except Undecided:
            if not self._master.cuts.size:
                raise
        self._master.keep_cuts(np.arange(self._master.cuts.size) < self._master.cuts.size // 2)
        self._stalls = MOST_STALLS
        return (yield from self._relax())

    @property
    def _gap(self) -> int:
        """Negative once the subproblem is closed."""
        return self._goal.cutoff - self._node.bound

    def _narrowed(self, graph: RouteGraph, certificate: Certificate, cutoff: int) -> RouteGraph | RouteList:
        work, ceiling = self._node.pricing_work, certificate.ceiling(self._node.fleets, cutoff)
        room = min(LISTING_ROOM, LEAST_ROOM + work // WORK_PER_ROOM)
        return graph.narrowed(certificate.prices, ceiling, room, NARROWING_WORK + NARROWING_PRICINGS * work)

    def _look_for_solution(self, relaxation: Relaxation, certificate: Certificate) -> None:
        if relaxation.is_whole:
            self._goal.front.offer(as_lists(relaxation.routes))
        else:
            routes = self._master.routes
            self._combine(routes[is_elementary(routes)], certificate, self._goal.cutoff, GLANCE_WORK)

    def _narrow(self, certificate: Certificate) -> None:
        """Drop the routes that are too dear for any solution within the cutoff, and try all that are left."""
        node = self._node
        if is_due := 0 <= self._gap < NARROW_AGAIN_AT * node.narrowed_at:
            self._probe(certificate)
            node.narrowed_at = self._gap
        cutoff = self._goal.cutoff
        ceiling = certificate.ceiling(node.fleets, cutoff)
        if isinstance(node.source, RouteList):
            node.source = node.source.within(certificate.prices, ceiling)
            self._master.keep(reduced_costs(certificate.prices, self._master.routes) <= ceiling)
        elif is_due and 0 <= self._gap <= HOPELESS_GAP * node.bound + self._goal.share:
            with suppress(Undecided):
                node.source = self._narrowed(node.source, certificate, cutoff)
            if isinstance(node.source, RouteGraph):
                self._master.keep(node.source.has(self._master.routes))
        if is_due and isinstance(node.source, RouteList):
            self._exhaust(node.source, certificate, cutoff)

    def _probe(self, certificate: Certificate) -> None:
        """A wide gap may mean a poor solution. A better one is then found by acting as if the cutoff were lower."""
        node, step = self._node, FIRST_PROBE * max(self._node.bound, self._goal.share)
        with suppress(Undecided):
            while isinstance(node.source, RouteGraph) and 2 * step < self._gap:
                target = node.bound + int(step)
                few = self._narrowed(node.source, certificate, target)
                if not (isinstance(few, RouteList) and self._exhaust(few, certificate, target)):
                    return
                step *= 1.5

    def _exhaust(self, listed: RouteList, certificate: Certificate, cutoff: int) -> bool:
        """If every combination within the cutoff can be tried, nothing better is left there."""
        if is_done := self._combine(listed.routes, certificate, cutoff, THOROUGH_WORK):
            self._node.bound = max(self._node.bound, min(cutoff, self._goal.cutoff) + 1)
        return is_done

    def _combine(self, routes: np.ndarray, certificate: Certificate, cutoff: int, work: int) -> bool:
        """Offers the best solution of these routes to the front. True if that is known to be their best."""
        fleets, cost = self._node.fleets, self._goal.cost
        excesses = reduced_costs(certificate.prices, routes) - certificate.least
        question = Question(fleets.most, cutoff, cutoff - certificate.bound(fleets))
        best, tried_all = cheapest_cover(routes, cost, excesses, question, work, self._budget)
        return (not len(best) or self._goal.front.offer(as_lists(best))) and tried_all

    def _strengthen(self, relaxation: Relaxation, with_cuts: bool) -> bool:
        """Cut the solution off without branching. False if that cannot be done, or no longer pays."""
        node, master = self._node, self._master
        with_cuts &= not node.is_dear
        is_tighter = (with_cuts or relaxation.is_whole) and node.tighten_against(as_lists(relaxation.routes))
        if with_cuts and not relaxation.is_mostly_cycles:
            full_memory = isinstance(node.source, RouteList)
            if cuts := with_violated_cuts(master.cuts, relaxation.routes, relaxation.amounts, full_memory):
                master.extend_cuts(cuts)
                self._budget.spend(_WORK_OF_CUTTING)
                return True
        return is_tighter
