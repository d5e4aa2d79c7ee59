"""How the baselines make their first solutions and their offspring, from the operators of `veabc.search`."""

from bisect import bisect
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from veabc.problem.problem import Problem
from veabc.search.evaluator import Evaluator
from veabc.search.operators import Operators

CROSSOVERS = BEST_COST_ROUTE, ORDER = "best_cost_route", "order"

# These are the mutations, with their chances in thousandths. Each is some operators in a row.
MUTATIONS = {
    ("ruin_and_recreate",): 600,
    ("two_opt_star", "ruin_and_recreate"): 100,
    ("cut_route", "ruin_and_recreate"): 100,
    ("relocate",): 40,
    ("swap",): 40,
    ("two_opt",): 40,
    ("two_opt_star",): 40,
    ("cut_route",): 30,
    ("remove_route",): 10,
}
MOST_REMOVED = 20
# Removing a route may take this many steps of ruin and recreate if vehicles are an objective, and otherwise this many.
STEPS_FOR_FEWEST_VEHICLES, STEPS_FOR_OTHER_OBJECTIVES = 2000, 30
# A founder is a member of the first population. Each after the first may take this many steps to meet `max_vehicles`.
# If it fails, an earlier one stands in, after this many mutations.
STEPS_FOR_A_LATER_FOUNDER, MUTATIONS_OF_A_STAND_IN = 300, 5

# The operators insert customers by distance, which would undo every gain in an objective of time. So a share of the
# offspring is made under a limit on the duration of routes. The share is the largest that any objective has here.
LIMITED_SHARES = {"vehicles": 0.1, "distance": 0.1, "fuel": 0.1, "imbalance": 0.1, "makespan": 0.9}
LIMITED_SHARE_OF_OTHERS = 0.5
# Half of those limits are the parent's makespan, and the others differ from it by up to this share.
MOST_STRETCH = 0.1


class Rates(NamedTuple):
    """The kind of crossover, and the chance that an offspring gets each treatment."""

    crossover: str
    crossover_rate: float
    mutation_rate: float
    local_search_rate: float


class Breeder:
    """Makes feasible vectors at random. Long searches for a smaller fleet end early when `should_stop` says so."""

    def __init__(
        self, problem: Problem, rates: Rates, rng: np.random.Generator, should_stop: Callable[[], bool]
    ) -> None:
        self._rates, self._rng, self._should_stop = rates, rng, should_stop
        self._operators = Operators(problem)
        self._makespan = Evaluator(replace(problem, objectives=("makespan",)))
        self._makespan_column = problem.objectives.index("makespan") if "makespan" in problem.objectives else None
        self._limited_share = max(LIMITED_SHARES.get(name, LIMITED_SHARE_OF_OTHERS) for name in problem.objectives)
        self._steps = STEPS_FOR_FEWEST_VEHICLES if "vehicles" in problem.objectives else STEPS_FOR_OTHER_OBJECTIVES
        self._mutations, self._cumulative_chances = list(MUTATIONS), list(accumulate(MUTATIONS.values()))

    def first_founder(self, steps: int) -> np.ndarray:
        """Return the first solution. It is above `max_vehicles` if this many steps could not bring it within."""
        return self._operators.construct(self._rng, vector=True, steps=steps, should_stop=self._should_stop)

    def later_founder(self, earlier: Sequence[np.ndarray]) -> np.ndarray:
        """Return another member of the first population. If a new one misses `max_vehicles`, an earlier is mutated."""
        rng = self._rng
        limit = self._makespan(earlier[0]).item() * rng.random() if rng.random() < self._limited_share else None
        vector = self._operators.construct(
            rng, vector=True, max_duration=limit, steps=STEPS_FOR_A_LATER_FOUNDER, should_stop=self._should_stop
        )
        if self._makespan.violation(vector):
            vector = earlier[int(rng.integers(len(earlier)))]
            for _ in range(MUTATIONS_OF_A_STAND_IN):
                vector = self._mutant(vector, None)
        return vector

    def offspring(self, parent: np.ndarray, values: np.ndarray, mate: np.ndarray) -> np.ndarray:
        """Return a child of `parent`, whose objective values are given. It is within `max_vehicles` if `parent` is."""
        operators, rates, rng = self._operators, self._rates, self._rng
        crossing, mutating, searching, limiting, stretch = rng.random(5).tolist()
        limit = None
        if limiting < self._limited_share:
            column = self._makespan_column
            limit = self._makespan(parent).item() if column is None else values.item(column)
            if limiting < self._limited_share / 2:
                limit *= 1 + MOST_STRETCH * (2 * stretch - 1)
        child = parent
        if crossing < rates.crossover_rate:
            if rates.crossover == ORDER:
                child = operators.order_crossover(parent, mate, rng)
            else:
                child = operators.best_cost_route_crossover(parent, mate, rng, max_duration=limit)
        if mutating < rates.mutation_rate:
            child = self._mutant(child, limit)
        if searching < rates.local_search_rate:
            child = operators.local_search(child, rng, max_duration=limit)
        return child

    def _mutant(self, vector: np.ndarray, limit: float | None) -> np.ndarray:
        operators, rng, chances = self._operators, self._rng, self._cumulative_chances
        for name in self._mutations[bisect(chances, rng.random() * chances[-1])]:
            if name == "ruin_and_recreate":
                removed = 1 + int(rng.random() * MOST_REMOVED)
                vector = operators.ruin_and_recreate(vector, rng, removed=removed, max_duration=limit)
            elif name == "remove_route":
                vector = operators.remove_route(vector, rng, steps=self._steps, should_stop=self._should_stop)
            else:
                vector = getattr(operators, name)(vector, rng)
        return vector
