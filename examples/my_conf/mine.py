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
    # Reversing the whole stretch exchanges the tails. Reversing each of its three parts then restores their direction.
    reverse(vector, left, right_end)
    middle, middle_end = left + right_end - right, left + right_end - left_end
    reverse(vector, left, middle)
    reverse(vector, middle, middle_end)
    reverse(vector, middle_end, right_end)
    return vector


def reverse(vector: np.ndarray, start: int, end: int) -> None:
    for offset in range((end - start) // 2):
        vector[start + offset], vector[end - 1 - offset] = vector[end - 1 - offset], vector[start + offset]


def route_end(vector: np.ndarray, position: int) -> int:
    """Return the position of the next 0, or the vector's length if there is none."""
    while position < len(vector) and vector[position] != 0:
        position += 1
    return position
