"""An operator of your own for `solver=paper`, which docs/guide/add-an-objective-or-operator.md explains.

python run.py --config-dir examples/my_conf solver.operators=[mine.two_opt_star]
"""

import numpy as np

from veabc import Problem


def two_opt_star(problem: Problem, vector: np.ndarray, random: np.ndarray) -> np.ndarray:
    """Cut two routes in two and exchange their tails. This is 2-opt*, which keeps the direction of every arc."""
    one, other = int(random[0] * (len(vector) + 1)), int(random[1] * (len(vector) + 1))
    left, right = min(one, other), max(one, other)
    left_end, right_end = route_end(vector, left), route_end(vector, right)
    if left_end == right_end:  # Both cuts are in the same route.
        return vector
    # The colony would reject an infeasible result too, but it is quicker not to build one.
    if not can_link(problem, vector, left - 1, right) or not can_link(problem, vector, right - 1, left):
        return vector
    left_tail, right_tail = vector[left:left_end], vector[right:right_end]
    return np.concatenate((vector[:left], right_tail, vector[left_end:right], left_tail, vector[right_end:]))


def can_link(problem: Problem, vector: np.ndarray, start: int, end: int) -> bool:
    """Return whether the time windows allow a drive from the node at one position to the node at another."""
    origin, target = vector[start] if start >= 0 else 0, vector[end] if end < len(vector) else 0
    arrival = problem.ready[origin] + problem.service[origin] + problem.travel_time[origin, target]
    return arrival <= problem.due[target] + problem.max_lateness


def route_end(vector: np.ndarray, position: int) -> int:
    """Return the position of the next 0, or the vector's length if there is none."""
    while position < len(vector) and vector[position] != 0:
        position += 1
    return position
