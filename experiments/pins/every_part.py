"""A solver that uses every part of `veabc.search`, so that its results change if those of any part do."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from veabc import Problem, Progress, Solution, search

CROSSOVERS = ("best_cost_route_crossover", "order_crossover")
MUTATIONS = (
    *("relocate", "swap", "two_opt", "two_opt_star", "cut_route", "remove_route"),
    *("ruin_and_recreate", "local_search"),
)
POPULATION = 8


@dataclass
class EveryPart:
    """Applies every operator to its population in each iteration, and reports a checksum of each one's results."""

    iterations: int = 5

    def solve(self, problem: Problem, seed: int) -> Iterator[Progress | Solution]:
        rng = np.random.default_rng(seed)
        evaluate, operators, archive = search.Evaluator(problem), search.Operators(problem), search.Archive(problem)
        population = [operators.construct(rng) for _ in range(POPULATION - 1)]
        population.append(operators.split(rng.permutation(problem.customers) + 1, rng))
        checksums = dict.fromkeys([*CROSSOVERS, *MUTATIONS], 0)
        budget = search.Budget(evaluate, iterations=self.iterations)
        for _ in budget:
            for first, second in zip(population[:], population[::-1], strict=True):
                for name in checksums:
                    parents = (first, second) if name in CROSSOVERS else (first,)
                    population.append(getattr(operators, name)(*parents, rng))
                    vector = search.as_vector(population[-1], problem.customers)
                    checksums[name] += int(vector @ np.arange(len(vector)))
            points = evaluate.batch(population)
            for routes, point in zip(population, points, strict=True):
                archive.add(routes, point)
            survivors = search.select_survivors(points, POPULATION, list(map(evaluate.violation, population)))
            population = [population[row] for row in survivors]
            yield from archive.take_new()
        yield Progress(self.iterations, evaluate.calls, {name: (total, 0) for name, total in checksums.items()})
