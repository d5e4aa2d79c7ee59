"""A solution with its objective values, and the Pareto front of a set of solutions.

Inside veabc, a solution's values are one vector, read and written by the objectives' names through the functions here.
No other module needs to know which objectives have a field of their own in `Solution`.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.objectives.pareto import non_dominated_rows

Routes = Sequence[Sequence[int]]


@dataclass(frozen=True)
class Solution:
    """A set of routes that serves every customer, with its objective values.

    A solver may yield bare routes instead. If it yields a `Solution`, it may leave out the values that follow `routes`,
    and the checker computes them.

    Attributes:
        vehicles: The number of routes.
        distance: The total distance of all routes.
        waiting: The total time that vehicles wait for time windows to open.
        routes: Each vehicle's customers in the order of its visits, without the depot. Customers are numbered from 1 to
            n, in the order of the instance's file.
        makespan: The duration of the longest route, or NaN if it is not stated.
        lateness: The total time by which services start after their windows close, or NaN if it is not stated.
        further: The value of any other objective, such as a user's own, by its name.

    Example:
        >>> solution = veabc.solve("R101.5", iterations=1000).front[0]
        >>> solution.vehicles, solution.distance, sorted(solution.routes)
        (2, 156.2, [[2, 4], [5, 3, 1]])
    """

    vehicles: int
    distance: float
    waiting: float
    routes: list[list[int]]
    makespan: float = field(default=math.nan, compare=False)
    lateness: float = field(default=math.nan, compare=False)
    further: Mapping[str, float] = field(default_factory=dict, compare=False)


_VALUE_FIELDS = {entry.name for entry in fields(Solution)} - {"routes", "further"}


def solution_of(values: Mapping[str, float], routes: list[list[int]]) -> Solution:
    """Return the solution with these routes and these values, which are given by the objectives' names."""
    in_fields: dict[str, Any] = {name: values.get(name, math.nan) for name in _VALUE_FIELDS}
    further = {name: value for name, value in values.items() if name not in _VALUE_FIELDS}
    return Solution(**in_fields, routes=routes, further=further)


def values_of(solution: Solution, objectives: Iterable[str]) -> list[float]:
    """Return the solution's value for each objective, with NaN for one that it does not state."""
    return [
        getattr(solution, name) if name in _VALUE_FIELDS else solution.further.get(name, math.nan)
        for name in objectives
    ]


def as_points(solutions: Sequence[Solution], objectives: Sequence[str]) -> np.ndarray:
    """Return the solutions as points in objective space: a row for each solution and a column for each objective."""
    return np.array([values_of(solution, objectives) for solution in solutions], float).reshape(-1, len(objectives))


def non_dominated(solutions: Iterable[Solution], objectives: Sequence[str] = DEFAULT_OBJECTIVES) -> list[Solution]:
    """Return the Pareto front, sorted by the first objective. Of solutions with equal values, the first is kept."""
    candidates = list(solutions)
    return [candidates[row] for row in non_dominated_rows(as_points(candidates, objectives))]
