"""Column generation at one node.

In each round, the restricted master problem suggests dual values, and pricing either finds routes that improve it or
shows that there are none. Most rounds price heuristically. Only exact pricing gives a lower bound.
"""

import math
from collections.abc import Generator

import numpy as np

from veabc.solvers.exact.branching.node import TreeNode
from veabc.solvers.exact.budget import NodeUnresolved, ProofBudget
from veabc.solvers.exact.goals import Goal
from veabc.solvers.exact.master.restricted import MasterSolution
from veabc.solvers.exact.model.dual_bound import DualBound
from veabc.solvers.exact.model.dual_values import reduced_costs
from veabc.solvers.exact.model.routes import as_lists
from veabc.solvers.exact.pricing.graph import RouteSource
from veabc.solvers.exact.pricing.labelling.bidirectional import UNLIMITED_BEAM, EndlessCycle
from veabc.solvers.exact.pricing.result import PricingResult

# The step size says how far the dual values may move in a round, in units of what a customer costs. It doubles while
# their move gains more than new routes could, and shrinks otherwise.
INITIAL_STEP_SIZE = 0.3
MIN_STEP_SIZE = 0.05
MAX_STEP_SIZE = 1e6
STEP_SHRINK_FACTOR = 0.9
# A node is given up after this many rounds in a row that neither find a route nor converge.
MAX_IDLE_ROUNDS = 200
# A master with more columns than this keeps only this share of them, by lowest reduced cost.
MAX_COLUMNS = 500
KEPT_COLUMN_SHARE = 0.7
HEURISTIC_BEAM_WIDTH = 8
# Exact pricing is due once heuristic pricing has done this many times its work, so that the bound rises on the way.
HEURISTIC_WORK_RATIO = 4
# A relaxation has nearly converged if its value is uncertain by at most these shares of its gap and of itself.
GAP_TOLERANCE = 0.1
VALUE_TOLERANCE = 0.002
# The master's solution must violate its rows by less than this for ng-sets to grow, for cutting or branching, and for
# the relaxation to count as solved exactly, as it must if it looks integral.
MAX_VIOLATION_FOR_NG_GROWTH = 0.3
MAX_VIOLATION_FOR_BRANCHING = 0.02
MAX_VIOLATION_AT_OPTIMUM = 1e-9
# While the solution has many cycles, the ng-sets grow up to this many times before its bound is worth proving. Each
# growth slows pricing by an unknown factor, so there is one fewer for each such amount of work in exact pricing.
MAX_NG_GROWTHS = 3
WORK_PER_SKIPPED_NG_GROWTH = 4 * 10**7
# On long routes a few cuts can make labelling a thousand times slower, and then it is better to do with fewer cuts.
MAX_PRICING_WORK_WITH_CUTS = 2 * 10**9


def generate_columns(
    node: TreeNode, goal: Goal, budget: ProofBudget
) -> Generator[None, None, tuple[MasterSolution, DualBound] | None]:
    """Raise the node's lower bound to nearly the value of its linear relaxation, yielding after each round.

    Return the master's last solution and the dual bound from pricing it exactly, or None once the node's bound passes
    the cutoff. Raise NodeUnresolved if pricing meets a limit or the dual values do not converge.
    """
    master = node.master
    pricer = _Pricer(node, budget)
    step_size = INITIAL_STEP_SIZE
    idle_rounds = 0
    # The ng-sets do not grow before the first exact pricing, so that the first bound comes soon.
    ng_growths_left = MAX_NG_GROWTHS - node.pricing_work // WORK_PER_SKIPPED_NG_GROWTH if node.pricing_work else 0
    while node.lower_bound <= goal.cutoff:
        budget.spend(0, rounds=1)
        solution = master.solve(goal.fleets_in_master(node.fleets), step_size)
        try:
            priced = pricer.price_heuristically(solution)
            if ng_growths_left > 0 and _should_grow_ng_sets(solution, priced):
                node.tighten_against(as_lists(solution.routes))
                ng_growths_left -= 1
                step_size = INITIAL_STEP_SIZE
                continue
            may_prune = DualBound(solution.duals, priced.min_reduced_cost).lower_bound(node.fleets) > goal.cutoff
            if not priced.is_exact and (may_prune or pricer.is_exact_due or _has_converged(solution, priced, goal)):
                priced = pricer.price_exactly(solution)
        except EndlessCycle as cycle:
            node.tighten_against([cycle.path])
            continue

        dual_bound = DualBound(solution.duals, priced.min_reduced_cost)
        if priced.is_exact:
            node.lower_bound = max(node.lower_bound, dual_bound.lower_bound(node.fleets))
        _drop_costly_columns(node, solution, goal.cost_per_customer)
        master.add_routes(priced.routes)
        yield

        if priced.is_exact and _has_converged(solution, priced, goal):
            return (solution, dual_bound) if node.lower_bound <= goal.cutoff else None
        step_size *= 2 if _possible_improvement(solution, priced) <= solution.dual_gain else STEP_SHRINK_FACTOR
        step_size = min(max(step_size, MIN_STEP_SIZE), MAX_STEP_SIZE)
        idle_rounds = 0 if len(priced.routes) else idle_rounds + 1
        if idle_rounds > MAX_IDLE_ROUNDS:
            raise NodeUnresolved("the prices did not settle")
    return None


class _Pricer:
    """Prices a node's routes, and keeps count of the work.

    Heuristic pricing searches only a promising part of the node's route source. That part is chosen anew after each
    exact pricing, and whenever the source has changed.
    """

    def __init__(self, node: TreeNode, budget: ProofBudget) -> None:
        self._node = node
        self._budget = budget
        self._promising_part = node.route_source
        self._part_chosen_from: RouteSource | None = None
        self._work_since_exact = 0

    @property
    def is_exact_due(self) -> bool:
        return self._work_since_exact > HEURISTIC_WORK_RATIO * self._node.pricing_work

    def price_heuristically(self, solution: MasterSolution) -> PricingResult:
        source = self._node.route_source
        work_before = self._budget.work
        if self._part_chosen_from is not source:
            self._promising_part = source.promising_part(solution.duals, self._node.master.routes)
            self._part_chosen_from = source
        priced = self._promising_part.price(solution.duals, solution.entry_threshold, HEURISTIC_BEAM_WIDTH, math.inf)
        self._work_since_exact += self._budget.work - work_before
        return priced._replace(is_exact=priced.is_exact and self._promising_part is source)

    def price_exactly(self, solution: MasterSolution) -> PricingResult:
        work_before = self._budget.work
        max_work = MAX_PRICING_WORK_WITH_CUTS if solution.duals.cut_penalties.any() else math.inf
        priced = self._node.route_source.price(solution.duals, solution.entry_threshold, UNLIMITED_BEAM, max_work)
        self._node.pricing_work = self._budget.work - work_before
        self._work_since_exact = 0
        self._part_chosen_from = None
        return priced


def _possible_improvement(solution: MasterSolution, priced: PricingResult) -> float:
    """Return by how much the routes that pricing found could lower the master's value."""
    return max(1.0, solution.weights.sum()) * (solution.entry_threshold + 1 - priced.min_reduced_cost)


def _uncertainty(solution: MasterSolution, priced: PricingResult) -> float:
    """Return an estimate of how far the master's value is from that of the node's linear relaxation."""
    return _possible_improvement(solution, priced) + solution.dual_gain


def _should_grow_ng_sets(solution: MasterSolution, priced: PricingResult) -> bool:
    is_near = _uncertainty(solution, priced) <= VALUE_TOLERANCE * solution.value
    return is_near and solution.violation < MAX_VIOLATION_FOR_NG_GROWTH and solution.has_many_cycles


def _has_converged(solution: MasterSolution, priced: PricingResult, goal: Goal) -> bool:
    """Return whether the solution is optimal, or is nearly so and clearly fractional, which is enough to branch on."""
    if not len(priced.routes) and solution.violation < MAX_VIOLATION_AT_OPTIMUM:
        return True
    tolerance = min(GAP_TOLERANCE * (goal.cutoff - solution.value), VALUE_TOLERANCE * solution.value)
    is_near = _uncertainty(solution, priced) <= tolerance and solution.violation < MAX_VIOLATION_FOR_BRANCHING
    return is_near and bool((np.abs(solution.weights - 0.5) < 0.4).any())


def _drop_costly_columns(node: TreeNode, solution: MasterSolution, cost_per_customer: float) -> None:
    """Thin out a large master. Routes whose reduced cost is about as low as the entry threshold always stay."""
    if len(node.master.routes) > MAX_COLUMNS:
        costs = reduced_costs(solution.duals, node.master.routes)
        highest_kept = max(np.quantile(costs, KEPT_COLUMN_SHARE), solution.entry_threshold + cost_per_customer / 1000)
        node.master.keep_routes(costs <= highest_kept)
