"""The main loop, which proves a Pareto front by sharing the work among several search trees.

An initial relaxation first bounds all fleet sizes at once. Then each point of the front gets a tree of its own, and the
fleets that are smaller than the first point's get two: one minimises the vehicles, and one the distance. No tree looks
beyond `max_vehicles`. If distance is the only objective, one tree covers all fleet sizes once a solution fits.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache

import numpy as np

from veabc.problem.problem import Problem
from veabc.problem.solution import Routes
from veabc.search.kernels.compiled import compiling
from veabc.search.kernels.scaled import smallest_problem
from veabc.solvers.exact.bounded_front import BoundedFront
from veabc.solvers.exact.branching.initial_relaxation import InitialRelaxation
from veabc.solvers.exact.branching.tree import SearchTree
from veabc.solvers.exact.budget import TOO_COARSE, OutOfBudget, ProofBudget
from veabc.solvers.exact.cuts.separation import separate_cuts
from veabc.solvers.exact.cuts.subset_row import no_cuts
from veabc.solvers.exact.goals import DistanceGoal, FleetGoal, Goal
from veabc.solvers.exact.master.restricted import RestrictedMaster
from veabc.solvers.exact.master.set_partitioning import PartitionLimits, cheapest_partition
from veabc.solvers.exact.model.dual_bound import FleetRange
from veabc.solvers.exact.model.dual_values import DualValues, reduced_costs
from veabc.solvers.exact.model.network import as_network
from veabc.solvers.exact.model.routes import as_matrix
from veabc.solvers.exact.pricing.graph import new_pricing_graph
from veabc.solvers.protocol import Finding, Progress

# The tree of a point gets work in proportion to its relative gap, because the loosest bound says least about a front.
# The gap is clipped to this range, and the lower end counts as a share of 1.
MIN_GAP_FOR_SHARE = 0.02
MAX_GAP_FOR_SHARE = 0.08
# A tree for a smaller fleet gets less. Such a fleet is often infeasible and hard to rule out, and until it is ruled out
# its trees raise no point's bound.
SMALLER_FLEET_WORK_SHARE = 0.4
# For this share of the budget, the initial relaxation has priority over the search for better solutions.
INITIAL_RELAXATION_SHARE = 0.15


def prove_front(
    problem: Problem, first_solutions: Iterable[Routes], budget: ProofBudget, later_solutions: Iterable[Routes] = ()
) -> Iterator[Finding]:
    """Yield solutions, lower bounds and progress until the front is proved, the budget is spent or the trees give up.

    The given solutions only set the cutoffs, so they may be poor, or there may be none. `later_solutions` is not read
    if the initial relaxation proves everything early.
    """
    network = as_network(problem)
    front = BoundedFront(problem, network)
    later_solutions = iter(later_solutions)
    yield from _offer_and_report(first_solutions, front, budget)
    with suppress(OutOfBudget):
        initial = InitialRelaxation(network, front, budget)
        for _ in initial.run():
            is_slow = budget.share_used > INITIAL_RELAXATION_SHARE
            yield from _offer_and_report(later_solutions if is_slow else (), front, budget)
        yield from _offer_and_report(later_solutions if _open_goals(front) else (), front, budget)
        trees: list[SearchTree] = []
        while True:
            # A new solution changes the goals. Each goal keeps a tree that still covers it, or else gets a new one.
            trees = [
                next((tree for tree in trees if tree.covers(goal_type, fleets)), None)
                or SearchTree(goal_type(fleets, network, front), initial, budget)
                for goal_type, fleets in _open_goals(front)
            ]
            unfinished = [tree for tree in trees if not tree.has_ended]
            if not unfinished:
                yield from _report(front, budget, _reason_for_stopping(trees))
                return
            # Each tree gets its share of the work, so that one hard point does not keep the others from being proved.
            min(unfinished, key=lambda tree: tree.work / _work_share(tree.goal)).step()
            yield from _report(front, budget)
    yield from _report(front, budget)


def _offer_and_report(solutions: Iterable[Routes], front: BoundedFront, budget: ProofBudget) -> Iterator[Finding]:
    yield from _report(front, budget)
    for routes in solutions:
        front.offer(routes)
        yield from _report(front, budget)


def _open_goals(front: BoundedFront) -> list[tuple[type[Goal], FleetRange]]:
    """Return the type and the fleet sizes of each goal that is still to be proved, largest fleets first."""
    smaller_fleets, *fleets_of_points = (front.open_fleets(fleets) for fleets in front.fleet_ranges())
    if not front.minimises_vehicles and front.smallest_fleet_found <= front.allowed_fleets.most:
        return [] if front.open_fleets(front.allowed_fleets).is_empty else [(DistanceGoal, front.allowed_fleets)]
    goals: list[tuple[type[Goal], FleetRange]] = [(DistanceGoal, fleets) for fleets in reversed(fleets_of_points)]
    goals += [(FleetGoal, smaller_fleets), (DistanceGoal, smaller_fleets)]
    return [(goal_type, fleets) for goal_type, fleets in goals if not fleets.is_empty]


def _work_share(goal: Goal) -> float:
    front = goal.front
    fewest, most = goal.fleets
    if most < front.smallest_fleet_found:
        return SMALLER_FLEET_WORK_SHARE
    gap = 1 - front.lower_bounds[fewest : most + 1].min() / front.best_distance(most)
    return min(max(gap, MIN_GAP_FOR_SHARE), MAX_GAP_FOR_SHARE) / MIN_GAP_FOR_SHARE


def _reason_for_stopping(ended_trees: list[SearchTree]) -> str | None:
    """Return why these trees ended with their goals still open, or None if there are none and so all is proved."""
    if not ended_trees:
        return None
    reasons = sorted({reason for tree in ended_trees for reason in tree.unresolved_reasons})
    return " and ".join(reasons) or TOO_COARSE


def _report(front: BoundedFront, budget: ProofBudget, stopped_because: str | None = None) -> Iterator[Finding]:
    """Yield the progress, the solutions found since the last report, and the current lower bounds."""
    yield Progress(budget.rounds, budget.rounds)
    while front.unreported:
        yield front.unreported.pop(0)
    yield front.as_bounds(stopped_because)


@cache
def compile_kernels() -> None:
    """Compile every kernel of this solver, or load it from the cache, by running it on a tiny problem."""
    with compiling("exact"):
        network = as_network(smallest_problem())
        budget = ProofBudget(None, None)
        cuts = no_cuts(3)
        arc_costs = np.ones_like(network.time)
        duals = DualValues(arc_costs, np.zeros(3, np.int64), cuts.members, cuts.memory, np.zeros(1, np.int64))
        new_pricing_graph(network, budget).fix_and_enumerate(duals, 0, max_labels=9, max_work=np.inf)
        routes = as_matrix([[1, 2]])
        cheapest_partition(routes, arc_costs, reduced_costs(duals, routes), PartitionLimits(1, 0, 0), 1, budget)
        separate_cuts(cuts, routes, np.ones(1), full_memory=True)
        RestrictedMaster(arc_costs, 1, np.ones(3), budget).solve(FleetRange(1, 2), 1.0)
