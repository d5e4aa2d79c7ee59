"""MOEA/D's decomposition. pymoo's own take the objectives in their units, so distance would outweigh vehicles."""

from functools import cache
from typing import Any

import numpy as np

from veabc.search.kernels.compiled import compiling, kernel

# This share of all objectives is added to each, so that of two solutions the one that dominates always wins.
AUGMENTATION = 0.01
# An objective's range is taken to be at least this share of its best value, even if the population has converged.
LEAST_RANGE = 0.01


class NormalisedTchebycheff:
    """The augmented Tchebycheff function, on objectives scaled from the ideal point to the population's worst."""

    def __init__(self, algorithm: Any) -> None:
        _compile_kernel()
        self._algorithm = algorithm
        self._generation = 0
        self._ranges = np.ones(0)

    def do(self, points: np.ndarray, weights: np.ndarray, ideal_point: np.ndarray) -> np.ndarray:
        """Return the value of each vector of weights, at its own point or at the only one."""
        if self._generation != self._algorithm.n_iter:
            self._generation = self._algorithm.n_iter
            worst = np.array([member.F for member in self._algorithm.pop.tolist()]).max(axis=0)
            ranges = np.maximum(worst - ideal_point, LEAST_RANGE * np.abs(ideal_point))
            self._ranges = np.where(ranges > 0, ranges, 1.0)
        values = np.empty(len(weights))
        _scalarise(points, weights, ideal_point, self._ranges, values)
        return values


@kernel
def _scalarise(
    points: np.ndarray, weights: np.ndarray, ideal_point: np.ndarray, ranges: np.ndarray, values: np.ndarray
) -> None:
    for row in range(len(weights)):
        point, total, largest = points[row % len(points)], 0.0, 0.0
        for column in range(len(ranges)):
            total += (point[column] - ideal_point[column]) / ranges[column]
        for column in range(len(ranges)):
            scaled = (point[column] - ideal_point[column]) / ranges[column]
            largest = max(largest, weights[row, column] * (scaled + AUGMENTATION * total))
        values[row] = largest


@cache
def _compile_kernel() -> None:
    with compiling("moead"):
        _scalarise(np.ones((1, 1)), np.ones((1, 1)), np.ones(1), np.ones(1), np.ones(1))
