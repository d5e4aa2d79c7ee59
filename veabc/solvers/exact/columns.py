"""Column generation: the master suggests prices, and pricing finds better routes or shows that there are none."""

import math
from collections.abc import Generator

import numpy as np

from veabc.solvers.exact.budget import Budget, Undecided
from veabc.solvers.exact.duals import Certificate
from veabc.solvers.exact.goal import Goal
from veabc.solvers.exact.labeller import EXACT, Found, Looping
from veabc.solvers.exact.master import Relaxation
from veabc.solvers.exact.pricing import RouteGraph, RouteList
from veabc.solvers.exact.routes import as_lists, reduced_costs
from veabc.solvers.exact.subproblem import Subproblem

# How far the duals may move in a round, in what a customer costs. It doubles while that gains more than new routes do.
FIRST_REACH, LEAST_REACH, MOST_REACH, SHRINKING = 0.3, 0.05, 1e6, 0.9
MOST_IDLE_ROUNDS = 200
MOST_COLUMNS, KEPT_SHARE = 500, 0.7
QUICK_BEAM = 8
# Exact pricing comes when so many times its last work have gone by, so that the bound rises on the way.
WORK_BETWEEN_BOUNDS = 4
# A relaxation is near enough if in doubt by no more than these shares of its gap to the cutoff and of its value.
NEAR_IN_GAP, NEAR_IN_VALUE = 0.1, 0.002
# By how much its routes may then miss a row: to grow ng-sets, to cut or branch, and if they look like a solution.
ROUGH_SHORTFALL, NEAR_SHORTFALL, NO_SHORTFALL = 0.3, 0.02, 1e-9
# While a relaxation goes mostly in cycles, ng-sets grow so many times before its bound is worth proving. Each makes
# pricing dearer by an unknown factor, so the dearer it is, the fewer they are.
GROWTHS, WORK_PER_GROWTH_LESS = 3, 4 * 10**7
# On long routes a few cuts can make labelling a thousand times dearer, and then it is better to do with fewer.
MOST_WORK_WITH_CUTS = 2 * 10**9


def generate_columns(
    node: Subproblem, goal: Goal, budget: Budget
) -> Generator[None, None, tuple[Relaxation, Certificate] | None]:
    """Raises the node's bound to near its relaxation's, pausing after each round. None once it passes the cutoff."""
    master, pricer, reach, idle_rounds = node.master, _Pricer(node, budget), FIRST_REACH, 0
    # The first bound should come soon.
    growths = GROWTHS - node.pricing_work // WORK_PER_GROWTH_LESS if node.pricing_work else 0
    while node.bound <= goal.cutoff:
        budget.spend(0, rounds=1)
        relaxation = master.solve(goal.allowed(node.fleets), reach)
        try:
            found = pricer.quickly(relaxation)
            if growths > 0 and _shows_its_cycles(relaxation, found):
                node.tighten_against(as_lists(relaxation.routes))
                growths, reach = growths - 1, FIRST_REACH
                continue
            may_close = Certificate(relaxation.prices, found.least).bound(node.fleets) > goal.cutoff
            if not found.is_exact and (may_close or pricer.is_overdue or _is_solved(relaxation, found, goal)):
                found = pricer.exactly(relaxation)
        except Looping as looping:
            node.tighten_against([looping.path])
            continue
        certificate = Certificate(relaxation.prices, found.least)
        if found.is_exact:
            node.bound = max(node.bound, certificate.bound(node.fleets))
        _drop_dearest_columns(node, relaxation, goal.share)
        master.add(found.routes)
        yield
        if found.is_exact and _is_solved(relaxation, found, goal):
            return (relaxation, certificate) if node.bound <= goal.cutoff else None
        reach *= 2 if _missed(relaxation, found) <= relaxation.progress else SHRINKING
        reach, idle_rounds = min(max(reach, LEAST_REACH), MOST_REACH), 0 if len(found.routes) else idle_rounds + 1
        if idle_rounds > MOST_IDLE_ROUNDS:
            raise Undecided("the prices did not settle")
    return None


class _Pricer:
    """Most rounds search only a likely part of the node's source, which is chosen anew after each exact search."""

    def __init__(self, node: Subproblem, budget: Budget) -> None:
        self._node, self._budget = node, budget
        self._likely = node.source
        self._chosen_from: RouteGraph | RouteList | None = None
        self._work_since_exact = 0

    @property
    def is_overdue(self) -> bool:
        return self._work_since_exact > WORK_BETWEEN_BOUNDS * self._node.pricing_work

    def quickly(self, relaxation: Relaxation) -> Found:
        source, before = self._node.source, self._budget.work
        if self._chosen_from is not source:
            self._likely, self._chosen_from = source.likeliest(relaxation.prices, self._node.master.routes), source
        found = self._likely.cheapest(relaxation.prices, relaxation.entry_cost, QUICK_BEAM, math.inf)
        self._work_since_exact += self._budget.work - before
        return found._replace(is_exact=found.is_exact and self._likely is source)

    def exactly(self, relaxation: Relaxation) -> Found:
        before, most_work = self._budget.work, MOST_WORK_WITH_CUTS if relaxation.prices.penalties.any() else math.inf
        found = self._node.source.cheapest(relaxation.prices, relaxation.entry_cost, EXACT, most_work)
        self._node.pricing_work, self._work_since_exact, self._chosen_from = self._budget.work - before, 0, None
        return found


def _missed(relaxation: Relaxation, found: Found) -> float:
    """By how much the routes that were found could lower the relaxation's value."""
    return max(1.0, relaxation.amounts.sum()) * (relaxation.entry_cost + 1 - found.least)


def _shows_its_cycles(relaxation: Relaxation, found: Found) -> bool:
    is_near = _missed(relaxation, found) + relaxation.progress <= NEAR_IN_VALUE * relaxation.value
    return is_near and relaxation.shortfall < ROUGH_SHORTFALL and relaxation.is_mostly_cycles


def _is_solved(relaxation: Relaxation, found: Found, goal: Goal) -> bool:
    if not len(found.routes) and relaxation.shortfall < NO_SHORTFALL:
        return True
    near = min(NEAR_IN_GAP * (goal.cutoff - relaxation.value), NEAR_IN_VALUE * relaxation.value)
    is_near = _missed(relaxation, found) + relaxation.progress <= near and relaxation.shortfall < NEAR_SHORTFALL
    return is_near and bool((np.abs(relaxation.amounts - 0.5) < 0.4).any())


def _drop_dearest_columns(node: Subproblem, relaxation: Relaxation, share: float) -> None:
    if len(node.master.routes) > MOST_COLUMNS:
        costs = reduced_costs(relaxation.prices, node.master.routes)
        node.master.keep(costs <= max(np.quantile(costs, KEPT_SHARE), relaxation.entry_cost + share / 1000))
