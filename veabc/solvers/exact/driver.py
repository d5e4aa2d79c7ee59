"""Proves a front: a survey of all fleets, then a tree of subproblems for each point and two for smaller fleets."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache

import numpy as np

from veabc.problem.problem import Problem
from veabc.problem.solution import Routes
from veabc.solvers.exact.budget import TOO_COARSE, Budget, OutOfBudget
from veabc.solvers.exact.cover import Question, cheapest_cover
from veabc.solvers.exact.cuts import no_cuts, with_violated_cuts
from veabc.solvers.exact.duals import Fleets
from veabc.solvers.exact.front import Front
from veabc.solvers.exact.goal import Goal, ShortestTour, SmallerFleet
from veabc.solvers.exact.master import Master
from veabc.solvers.exact.network import as_network
from veabc.solvers.exact.pricing import new_graph
from veabc.solvers.exact.routes import Prices, as_matrix, reduced_costs
from veabc.solvers.exact.survey import Survey
from veabc.solvers.exact.tree import Tree
from veabc.solvers.kernels.compiled import compiling
from veabc.solvers.kernels.scaled import smallest_problem
from veabc.solvers.protocol import Finding, Progress

# A smaller fleet is often impossible and hard to rule out, and until then its trees raise no point's bound.
SHARE_OF_A_SMALLER_FLEET = 0.4
# A tree gets work in proportion to its gap, within this range of gaps: the loosest bound says least about a front.
GAPS_OF_SHARES = 0.02, 0.08
# The share of the budget in which a first bound comes before better solutions.
SURVEY_ALONE = 0.15


def prove(problem: Problem, start: Iterable[Routes], budget: Budget, later: Iterable[Routes] = ()) -> Iterator[Finding]:
    """Solutions only set the cutoffs, so they may be poor, or none. `later` ones are not sought if all is proved."""
    network = as_network(problem)
    front, later = Front(problem, network), iter(later)
    yield from _offered(start, front, budget)
    with suppress(OutOfBudget):
        survey = Survey(network, front, budget)
        for _ in survey.run():
            yield from _offered(later if budget.share_gone > SURVEY_ALONE else (), front, budget)
        yield from _offered(later if _open_goals(front) else (), front, budget)
        trees: list[Tree] = []
        while True:
            trees = [
                next((tree for tree in trees if tree.serves(kind, fleets)), None)
                or Tree(kind(fleets, network, front), survey, budget)
                for kind, fleets in _open_goals(front)
            ]
            if not (unfinished := [tree for tree in trees if not tree.has_ended]):
                reasons = sorted({reason for tree in trees for reason in tree.reasons})
                yield from _news(front, budget, " and ".join(reasons) or (TOO_COARSE if trees else None))
                return
            # Each has its share of the work, so that one hard point does not keep the others from being proved.
            min(unfinished, key=lambda tree: tree.work / _share(tree.goal)).step()
            yield from _news(front, budget)
    yield from _news(front, budget)


def _offered(solutions: Iterable[Routes], front: Front, budget: Budget) -> Iterator[Finding]:
    yield from _news(front, budget)
    for routes in solutions:
        front.offer(routes)
        yield from _news(front, budget)


def _open_goals(front: Front) -> list[tuple[type[Goal], Fleets]]:
    below, *of_points = (front.open_fleets(fleets) for fleets in front.fleets_of_points())
    goals: list[tuple[type[Goal], Fleets]] = [(ShortestTour, fleets) for fleets in reversed(of_points)]
    return [own for own in (*goals, (SmallerFleet, below), (ShortestTour, below)) if own[1].fewest <= own[1].most]


def _share(goal: Goal) -> float:
    front, (fewest, most), (narrow, wide) = goal.front, goal.fleets, GAPS_OF_SHARES
    if most < front.smallest_fleet:
        return SHARE_OF_A_SMALLER_FLEET
    gap = 1 - front.bounds[fewest : most + 1].min() / front.distance_within(most)
    return min(max(gap, narrow), wide) / narrow


def _news(front: Front, budget: Budget, stopped_because: str | None = None) -> Iterator[Finding]:
    yield Progress(budget.rounds, budget.rounds)
    while front.unreported:
        yield front.unreported.pop(0)
    yield front.proved(stopped_because)


@cache
def compile_kernels() -> None:
    with compiling("exact"):
        network, budget, cuts = as_network(smallest_problem()), Budget(None, None), no_cuts(3)
        cost = np.ones_like(network.time)
        prices = Prices(cost, np.zeros(3, np.int64), cuts.members, cuts.memory, np.zeros(1, np.int64))
        new_graph(network, budget).narrowed(prices, 0, room=9, most_work=np.inf)
        routes = as_matrix([[1, 2]])
        cheapest_cover(routes, cost, reduced_costs(prices, routes), Question(1, 0, 0), 1, budget)
        with_violated_cuts(cuts, routes, np.ones(1), full_memory=True)
        Master(cost, 1, np.ones(3), budget).solve(Fleets(1, 2), 1.0)
