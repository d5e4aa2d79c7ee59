"""Time `veabc.search.Evaluator` against the checker, on solutions of 100 customers that neither has seen before.

Run it as `python -m experiments.speed.evaluator`. The target is 30 times the checker's speed for routes given as lists.
"""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd

import veabc
from veabc.problem.checker import Checker
from veabc.search import Evaluator, Operators, as_vector

INSTANCES = ("C102", "R102", "RC207")
OBJECTIVES = [("vehicles", "distance"), ("vehicles", "distance", "waiting", "makespan", "fuel", "imbalance")]
SOLUTIONS = 500
REPEATS = 5


def microseconds_per_solution(work: Callable[[], object]) -> float:
    """Return the best of several timings of work that covers all solutions."""
    timings = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        work()
        timings.append(time.perf_counter() - started)
    return min(timings) / SOLUTIONS * 1e6


def timings(name: str, objectives: tuple[str, ...]) -> dict[str, float]:
    """Return the microseconds that one solution takes in each form."""
    instance = veabc.read_instance(name)
    problem = instance.problem(objectives)
    operators, rng = Operators(problem), np.random.default_rng(1)
    solutions = [operators.construct(rng) for _ in range(SOLUTIONS)]
    vectors = [as_vector(routes, problem.customers) for routes in solutions]
    matrix = np.array([np.pad(vector, (0, 2 * problem.customers - len(vector))) for vector in vectors])
    evaluate = Evaluator(problem)
    return {
        # A new checker has no routes in its cache.
        "checker": microseconds_per_solution(lambda: list(map(Checker(instance, objectives).check, solutions))),
        "lists": microseconds_per_solution(lambda: list(map(evaluate, solutions))),
        "vector": microseconds_per_solution(lambda: list(map(evaluate, vectors))),
        "batch": microseconds_per_solution(lambda: evaluate.batch(matrix)),
        "violation of lists": microseconds_per_solution(lambda: list(map(evaluate.violation, solutions))),
    }


if __name__ == "__main__":
    rows = {(name, len(objectives)): timings(name, objectives) for objectives in OBJECTIVES for name in INSTANCES}
    table = pd.DataFrame(rows).T.rename_axis(["instance", "objectives"])
    print("Microseconds for one solution")
    print(table.assign(**{"checker / lists": table["checker"] / table["lists"]}).round(1).to_string())
