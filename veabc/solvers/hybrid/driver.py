"""Runs a colony on each thread, and reports what they find."""

from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from itertools import cycle

import numpy as np

from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.problem import Problem
from veabc.problem.solution import Routes
from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.archive import Archive, Tour
from veabc.solvers.hybrid.bee import Bee, Timing
from veabc.solvers.hybrid.budget import Budget
from veabc.solvers.hybrid.colony import Aim, Colony
from veabc.solvers.hybrid.numbering import Renumbered
from veabc.solvers.hybrid.parameters import HybridParameters
from veabc.solvers.hybrid.recombination.cover import cheapest_cover
from veabc.solvers.hybrid.recombination.partition import recombine
from veabc.solvers.hybrid.search.network import network_of
from veabc.solvers.hybrid.search.pool import new_pool
from veabc.solvers.hybrid.search.schedules import new_schedules
from veabc.solvers.hybrid.trade_offs import TradeOffs
from veabc.solvers.kernels.compiled import compiling
from veabc.solvers.kernels.scaled import smallest_problem
from veabc.solvers.protocol import Finding, Progress

# Tours are reported once this many steps a customer have gone by, since turning them into routes takes time too.
_STEPS_BETWEEN_REPORTS = 10
# Trade-offs come and go by the thousand, so they are reported when the steps have doubled, or grown by so many.
_MOST_STEPS_BETWEEN_FRONTS = 400_000
# What reporting a point takes, and each of its customers. The search ends early enough for the last report.
_SECONDS_A_POINT, _SECONDS_A_STOP = 1e-4, 1e-7


def search(
    parameters: HybridParameters,
    problem: Problem,
    seed: int,
    threads: int = 1,
    fleet: int | None = None,
    plans: Sequence[Routes] = (),
) -> Iterator[Finding]:
    """With a `fleet`, the effort goes to solutions of at most so many vehicles. `plans` are starts."""
    budget, archive, renumbered = Budget(parameters.iterations, parameters.seconds), Archive(), Renumbered(problem)
    network, objectives = network_of(renumbered.problem), problem.objectives
    # Side by side, colonies take one end of the front each.
    shares = [constants.DISTANCE_SHARE] if threads == 1 else [constants.SOLE_SHARE, 1 - constants.SOLE_SHARE]
    bees = [
        Bee(network, archive, budget, parameters.mean_removed, seed + (thread << 32), _timing(problem, renumbered))
        for thread in range(threads)
    ]
    aims = (Aim(fleet or problem.customers, share, "vehicles" in objectives) for share in cycle(shares))
    colonies = [Colony(bee, parameters, aim) for bee, aim in zip(bees, aims, strict=False)]
    trade_offs = [bee.trade_offs for bee in bees if bee.trade_offs is not None]

    def news(own_trade_offs: Sequence[TradeOffs] = ()) -> Iterator[Finding]:
        yield _progress(colonies, budget)
        yield from (renumbered.as_solution(tour.nodes) for tour in archive.take_unreported())
        yield from (renumbered.as_solution(nodes) for own in own_trade_offs for nodes in own.take_unreported())

    for colony in colonies if plans else ():
        colony.adopt(map(renumbered.as_nodes, plans))
    if trade_offs:
        share = sum(constants.SHARE_OF_TOURS.get(name, 0) for name in objectives)
        budget.allow(max(share, constants.LEAST_SHARE_OF_TOURS))
    next_report = 0
    for _ in _side_by_side([colony.search() for colony in colonies], budget):
        if budget.steps_taken >= next_report:
            next_report = budget.steps_taken + _STEPS_BETWEEN_REPORTS * problem.customers
            yield from news()
    if trade_offs:
        yield from news()
        budget.allow(1)
        for _ in _side_by_side(list(map(Colony.trade_off, colonies, trade_offs)), budget):
            unreported = sum(own.unreported for own in trade_offs)
            budget.allow(1, spared_seconds=unreported * (_SECONDS_A_POINT + _SECONDS_A_STOP * problem.customers))
            if budget.steps_taken >= next_report:
                next_report = budget.steps_taken + min(budget.steps_taken, _MOST_STEPS_BETWEEN_FRONTS)
                # Another thread's front may be changing.
                yield from news(trade_offs[:1])
    yield from news(trade_offs)


def needs_schedules(problem: Problem) -> bool:
    return problem.max_duration is not None or not set(problem.objectives) <= set(DEFAULT_OBJECTIVES)


def _timing(problem: Problem, renumbered: Renumbered) -> Timing | None:
    if not needs_schedules(problem):
        return None
    is_traded = not set(problem.objectives) <= set(DEFAULT_OBJECTIVES)
    return Timing(
        new_schedules(renumbered.problem), TradeOffs(problem.objectives, problem.customers) if is_traded else None
    )


def _side_by_side(searches: Sequence[Iterator[None]], budget: Budget) -> Iterator[None]:
    """Pauses whenever the first does. If it is abandoned, the others end too."""
    with ThreadPoolExecutor(len(searches)) as pool:
        helpers = [pool.submit(list, search) for search in searches[1:]]
        try:
            yield from searches[0]
        except BaseException:
            budget.end()
            raise
        for helper in helpers:
            helper.result()


def _progress(colonies: Sequence[Colony], budget: Budget) -> Progress:
    # Copied first, as another thread may be counting.
    uses = sum((colony.uses.copy() for colony in colonies), Counter())
    roles = {role: (uses[role], sum(colony.successes[role] for colony in colonies)) for role in uses}
    return Progress(budget.steps_taken, budget.steps_taken, roles)


@cache
def compile_kernels() -> None:
    with compiling("hybrid"):
        list(search(HybridParameters(iterations=10), smallest_problem(), seed=0))
        route = np.array([1, 0], dtype=np.int32)
        recombine(new_pool(1), np.ones((2, 2), dtype=np.int64), Tour(route, 2), freed=[0], fleet=1)
        cheapest_cover(route, np.zeros(1), customers=1, fleet=1, ceiling=1.0, most_nodes=1)


@cache
def compile_schedules() -> None:
    with compiling("hybrid"):
        problem = replace(smallest_problem(), objectives=("waiting",))
        list(search(HybridParameters(iterations=10_000), problem, seed=0))
