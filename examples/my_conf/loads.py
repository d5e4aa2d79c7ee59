"""Objectives of your own: one that is defined for a route, and one that takes a whole solution."""

import numpy as np

from veabc import Problem, route_objective


@route_objective(join="range")
def load_range(problem: Problem, route: np.ndarray) -> float:
    """The heaviest load of any vehicle, less the lightest."""
    return problem.demand[route].sum()


def largest_load(problem: Problem, routes: list[list[int]]) -> float:
    return max(problem.demand[route].sum() for route in routes)
