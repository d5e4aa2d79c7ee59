"""An objective of your own: the largest load of any vehicle."""

from veabc import Problem


def largest_load(problem: Problem, routes: list[list[int]]) -> float:
    return max(problem.demand[route].sum() for route in routes)
