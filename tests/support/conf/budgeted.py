"""Solvers that differ in the budgets that they take. Each gives every customer a vehicle."""

import veabc


class Unbudgeted:
    def __init__(self, time_limit: float | None = None):
        self.time_limit = time_limit

    def solve(self, problem, seed):
        yield [[customer] for customer in range(1, problem.customers + 1)]


class Budgeted(Unbudgeted):
    """It claims to have used all its evaluations."""

    def __init__(self, time_limit: float | None = 7, iterations=None, evaluations=None, width: int = 1):
        self.time_limit, self.evaluations = time_limit, evaluations

    def solve(self, problem, seed):
        yield veabc.Progress(evaluations=self.evaluations or 0)
        yield from super().solve(problem, seed)


class AlwaysIterating(Unbudgeted):
    def __init__(self, iterations: int = 10, evaluations: int | None = None):
        self.time_limit = None
