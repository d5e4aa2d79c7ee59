"""Solutions, and the front that they form."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.objectives.pareto import non_dominated_rows

Routes = Sequence[Sequence[int]]


@dataclass(frozen=True)
class Solution:
    """Routes list customers numbered 1 to n in file order, without the depot.

    `further` holds any other objective by its name, such as a user's own. A solver may leave out all that follows the
    routes, and the checker then works it out.
    """

    vehicles: int
    distance: float
    waiting: float
    routes: list[list[int]]
    makespan: float = field(default=math.nan, compare=False)
    lateness: float = field(default=math.nan, compare=False)
    further: Mapping[str, float] = field(default_factory=dict, compare=False)


_NAMED = Solution.__annotations__.keys() - {"routes", "further"}


def solution_of(values: Mapping[str, float], routes: list[list[int]]) -> Solution:
    named: dict[str, Any] = {name: values.get(name, math.nan) for name in _NAMED}
    return Solution(**named, routes=routes, further={name: values[name] for name in values if name not in _NAMED})


def values_of(solution: Solution, objectives: Iterable[str]) -> list[float]:
    """Not a number where it states none."""
    return [getattr(solution, name) if name in _NAMED else solution.further.get(name, math.nan) for name in objectives]


def as_points(solutions: Sequence[Solution], objectives: Sequence[str]) -> np.ndarray:
    return np.array([values_of(solution, objectives) for solution in solutions], float).reshape(-1, len(objectives))


def non_dominated(solutions: Iterable[Solution], objectives: Sequence[str] = DEFAULT_OBJECTIVES) -> list[Solution]:
    """The front, sorted by the first objective. Of solutions that tie on every objective, the first is kept."""
    listed = list(solutions)
    return [listed[row] for row in non_dominated_rows(as_points(listed, objectives))]
