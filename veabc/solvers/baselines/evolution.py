"""Run one of pymoo's algorithms on routes.

pymoo selects the parents and the survivors. Its sampling and mating are replaced by ones that evaluate each solution as
soon as it is made. So the budget can end anywhere in a generation, and the archive sees every solution.
"""

import math
import operator
import time
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from pymoo.core.duplicate import NoDuplicateElimination
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem

from veabc.problem.problem import Problem
from veabc.search.archive import Archive
from veabc.search.budget import Budget
from veabc.search.evaluator import Evaluator
from veabc.solvers.baselines.breeding import Breeder, Rates
from veabc.solvers.protocol import Finding

# The search for a first solution within `max_vehicles` may take this many steps for each evaluation of the budget,
# which is about as long as the evaluations take. It gets the least number under any budget but that of time.
FLEET_STEPS_PER_EVALUATION, LEAST_FLEET_STEPS = 10, 50_000

_NO_VIOLATION = np.zeros(1)
_PYMOO_CONFIG = Individual.default_config()


class _SearchEnded(Exception):
    """This leaves pymoo's loop when the budget is spent, or when no solution within `max_vehicles` was found."""


class Evolution:
    """One trial of a baseline. The clock starts when it is made."""

    def __init__(
        self,
        problem: Problem,
        rates: Rates,
        seed: int,
        seconds: float | None,
        iterations: int | None,
        evaluations: int | None,
    ) -> None:
        self._started = time.perf_counter()
        self._evaluate = Evaluator(problem)
        self._budget = Budget(self._evaluate, seconds, iterations, evaluations)
        self._seconds, self._iterations, self._evaluations = (
            limit or math.inf for limit in (seconds, iterations, evaluations)
        )
        self._problem = problem
        self._archive = Archive(problem)
        self._pymoo_seed, own_seed = np.random.SeedSequence(seed).generate_state(2).tolist()
        self._breeder = Breeder(problem, rates, np.random.default_rng(own_seed), lambda: self._budget.is_spent)
        # The products of these numbers over a solution's arcs add up to a key that ignores the order of its routes.
        self._origin_keys, self._target_keys = np.random.default_rng(0).integers(2**63, size=(2, len(problem.demand)))
        self._origin_keys[0] = self._target_keys[0] = 0
        self._slowest_survival = 0.0

    def run(self, algorithm: Any) -> Iterator[Finding]:
        """Run the algorithm until the budget is spent. Its first population is its first generation, as in pymoo."""
        algorithm.initialization.sampling = self._first_population
        algorithm.mating.do = lambda *arguments, **keywords: self._mate(algorithm.mating, *arguments, **keywords)
        algorithm.mating.crossover.n_parents = 2
        algorithm.initialization.eliminate_duplicates = NoDuplicateElimination()
        algorithm.setup(_Routing(self), seed=self._pymoo_seed, termination=("n_gen", 1))
        for generation in self._budget:
            algorithm.termination.n_max_gen = self._expected_generations(algorithm, generation)
            try:
                # pymoo changes the filters of warnings for good, and its normalisations divide by zero harmlessly.
                with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
                    self._run_generation(algorithm)
            except _SearchEnded:
                break
            yield self._budget.progress()
            yield from self._archive.take_new()
        yield self._budget.progress()
        yield from self._archive.take_new()

    def evaluate(self, vector: np.ndarray, parent: Individual | None = None) -> np.ndarray:
        """Return a solution's values, and offer it to the archive unless its parent is at least as good."""
        if self._evaluate.calls and self._budget.is_spent:
            raise _SearchEnded
        values = self._evaluate(vector)
        if parent is None or any(map(operator.lt, values.tolist(), parent.F.tolist())):
            self._archive.add(vector, values)
        return values

    def _run_generation(self, algorithm: Any) -> None:
        # MOEA/D asks for one offspring at a time, and the others for a whole generation.
        generation = algorithm.n_iter or 1
        while (algorithm.n_iter or 1) == generation:
            offspring = algorithm.ask()
            asked = time.perf_counter()
            # Survival cannot be interrupted. If it might overrun the time limit, the rest goes to more offspring.
            while isinstance(offspring, Population) and asked + self._slowest_survival > self._started + self._seconds:
                algorithm.ask()
            if self._budget.is_spent:
                raise _SearchEnded
            algorithm.tell(infills=offspring)
            if isinstance(offspring, Population):
                self._slowest_survival = max(self._slowest_survival, time.perf_counter() - asked)

    def _expected_generations(self, algorithm: Any, done: int) -> int:
        """Return the generations that the budget allows, by which RVEA paces itself. A count goes before the clock."""
        expected = min(self._iterations, self._evaluations / algorithm.n_offsprings)
        if expected == math.inf:
            expected = done * self._seconds / (time.perf_counter() - self._started)
        return max(math.ceil(expected), done + 2)

    def _first_population(self, _: Any, size: int, **keywords: Any) -> Population:
        steps = FLEET_STEPS_PER_EVALUATION * min(self._evaluations, self._iterations * size, 10**12)
        vectors = [self._breeder.first_founder(max(LEAST_FLEET_STEPS, int(steps)))]
        members = [self._individual(vectors[0])]
        if not len(self._archive):
            raise _SearchEnded
        while len(members) < size:
            vectors.append(self._breeder.later_founder(vectors))
            members.append(self._individual(vectors[-1]))
        return _population_of(members)

    def _mate(
        self, mating: Any, problem: Any, population: Any, n_offsprings: int, parents: Any = None, **keywords: Any
    ) -> Population:
        """Return an offspring of each pair of parents. Unless they are given, selection chooses them.

        In that case copies of members, and of one another, are left out. They still count as evaluations, so even a
        problem that has only one solution uses up its budget.
        """
        if parents is not None:
            return _population_of([self._child(*pair) for pair in parents])
        pairs = mating.selection(problem, population, n_offsprings, n_parents=2, **keywords)
        children = [self._child(*pair) for pair in pairs.tolist()]
        known = {member.data.get("key") for member in population.tolist()}
        new = {key: child for child in children if (key := child.data["key"]) not in known}
        return _population_of(list(new.values()) or children[:1])

    def _child(self, parent: Individual, mate: Individual) -> Individual:
        return self._individual(self._breeder.offspring(parent.X, parent.F, mate.X), parent)

    def _individual(self, vector: np.ndarray, parent: Individual | None = None) -> Individual:
        individual = Individual(_PYMOO_CONFIG)
        individual.F, individual.CV = self.evaluate(vector, parent), _NO_VIOLATION
        individual.evaluated.update("FGH")
        # Some algorithms stack the vectors, so all have one length.
        individual.X = padded = np.zeros(2 * self._problem.customers, np.int64)
        padded[: len(vector)] = vector
        individual.data["key"] = int(self._origin_keys[vector[:-1]].dot(self._target_keys[vector[1:]]))
        return individual


class _Routing(ElementwiseProblem):
    """The problem as pymoo sees it. It has no constraints, since the operators keep to all of them."""

    def __init__(self, evolution: Evolution) -> None:
        problem = evolution._problem
        super().__init__(n_var=2 * problem.customers, n_obj=len(problem.objectives), xl=0, xu=problem.customers)
        self._evolution = evolution

    def _evaluate(self, vector: np.ndarray, out: dict[str, Any], *arguments: Any, **keywords: Any) -> None:
        # Only the algorithms for dynamic problems come here, to see whether a member's values have changed.
        out["F"] = self._evolution.evaluate(vector)


def _population_of(members: list[Individual]) -> Population:
    return np.fromiter(members, object, len(members)).view(Population)
