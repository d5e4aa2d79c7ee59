"""An operator of your own for `solver=paper`, which docs/own-operators.md explains.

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
    left_tail, right_tail = vector[left:left_end], vector[right:right_end]
    return np.concatenate((vector[:left], right_tail, vector[left_end:right], left_tail, vector[right_end:]))


def route_end(vector: np.ndarray, position: int) -> int:
    """Return the position of the next 0, or the vector's length if there is none."""
    while position < len(vector) and vector[position] != 0:
        position += 1
    return position
