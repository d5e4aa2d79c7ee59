"""A whole multi-objective evolutionary algorithm, in the manner of NSGA-II, built from the parts in `veabc.search`."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from veabc import Problem, Progress, Solution
from veabc.search import Archive, Budget, Evaluator, Operators, select_survivors


@dataclass
class Evolution:
    population: int = 50
    crossover_rate: float = 0.5
    time_limit: float | None = None
    iterations: int | None = None
    evaluations: int | None = None

    def solve(self, problem: Problem, seed: int) -> Iterator[Progress | Solution]:
        rng = np.random.default_rng(seed)
        evaluate, operators, archive = Evaluator(problem), Operators(problem), Archive(problem)
        budget = Budget(evaluate, self.time_limit, self.iterations, self.evaluations)
        # Cutting a route adds a vehicle and removing one saves it, so the population spreads along the Pareto front.
        mutations = [operators.ruin_and_recreate, operators.two_opt_star, operators.cut_route, operators.remove_route]
        parents: list[list[list[int]]] = []
        points: list[np.ndarray] = []

        def offspring() -> list[list[int]]:
            if not parents:
                return operators.construct(rng)
            # The parents are sorted from best to worst, so the smaller of two indices wins a binary tournament.
            first, second = rng.integers(len(parents), size=(2, 2)).min(axis=1)
            child = parents[first]
            if rng.random() < self.crossover_rate:
                child = operators.best_cost_route_crossover(child, parents[second], rng)
            return mutations[rng.integers(len(mutations))](child, rng)

        for _ in budget:
            children = [offspring() for _ in budget.up_to(self.population)]
            for child in children:
                points.append(evaluate(child))
                archive.add(child, points[-1])
            candidates = parents + children
            # The operators keep to every constraint, except that a first solution may be above `max_vehicles`.
            violations = [evaluate.violation(candidate) for candidate in candidates]
            survivors = select_survivors(points, self.population, violations)
            parents, points = [candidates[row] for row in survivors], [points[row] for row in survivors]
            yield budget.progress()
            yield from archive.take_new()
