"""Runs a colony on each thread, and reports what they find."""

from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from veabc.problem.problem import Problem
from veabc.solvers.hybrid import constants
from veabc.solvers.hybrid.archive import Archive, Tour
from veabc.solvers.hybrid.bee import Bee
from veabc.solvers.hybrid.budget import Budget
from veabc.solvers.hybrid.colony import Aim, Colony
from veabc.solvers.hybrid.numbering import Renumbered
from veabc.solvers.hybrid.parameters import HybridParameters
from veabc.solvers.hybrid.recombination.cover import cheapest_cover
from veabc.solvers.hybrid.recombination.partition import recombine
from veabc.solvers.hybrid.search.network import network_of
from veabc.solvers.hybrid.search.pool import new_pool
from veabc.solvers.kernels.compiled import compiling
from veabc.solvers.kernels.scaled import smallest_problem
from veabc.solvers.protocol import Finding, Progress

# Tours are reported once this many steps a customer have gone by, since turning them into routes takes time too.
_STEPS_BETWEEN_REPORTS = 10


def search(
    parameters: HybridParameters, problem: Problem, seed: int, threads: int = 1, fleet: int | None = None
) -> Iterator[Finding]:
    """With a `fleet`, the effort goes to solutions of at most so many vehicles."""
    budget, archive, renumbered = Budget(parameters.iterations, parameters.seconds), Archive(), Renumbered(problem)
    network = network_of(renumbered.problem)
    # Side by side, colonies take one end of the front each.
    shares = [constants.DISTANCE_SHARE] if threads == 1 else [constants.SOLE_SHARE, 1 - constants.SOLE_SHARE]
    first, *others = colonies = [
        Colony(
            Bee(network, archive, budget, parameters.mean_removed, seed + (thread << 32)),
            parameters,
            Aim(fleet or problem.customers, shares[thread % len(shares)]),
        )
        for thread in range(threads)
    ]

    def news() -> Iterator[Finding]:
        yield _progress(colonies, budget)
        yield from map(renumbered.as_solution, archive.take_unreported())

    with ThreadPoolExecutor(threads) as pool:
        try:
            helpers, next_report = [pool.submit(list, colony.search()) for colony in others], 0
            for _ in first.search():
                if budget.steps_taken >= next_report:
                    next_report = budget.steps_taken + _STEPS_BETWEEN_REPORTS * problem.customers
                    yield from news()
        finally:
            budget.end()
        for helper in helpers:
            helper.result()
    yield from news()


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
