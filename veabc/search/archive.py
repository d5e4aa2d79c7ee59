"""A Pareto archive, which keeps the non-dominated solutions among all that a search has evaluated."""

import reprlib
from dataclasses import replace
from typing import Any

import numpy as np

from veabc.errors import InputError
from veabc.problem.objectives.built_in import computed_with
from veabc.problem.problem import Problem
from veabc.problem.solution import Solution, solution_of
from veabc.search.evaluator import Evaluator, require_problem
from veabc.search.sorting import NonDominatedSet
from veabc.search.vectors import AnySolution, as_routes, unchecked_vector


class Archive:
    """The feasible solutions that no other one added so far matches or beats in every objective.

    Args:
        problem: The problem whose objectives and constraints apply.

    Example:
        >>> problem = veabc.read_instance("R101.3").problem()
        >>> evaluate, archive = veabc.search.Evaluator(problem), veabc.search.Archive(problem)
        >>> for routes in [[1], [2], [3]], [[2], [3, 1]]:
        ...     archive.add(routes, evaluate(routes))
        True
        True
        >>> len(archive)
        1
    """

    def __init__(self, problem: Problem) -> None:
        require_problem(problem)
        self._problem = problem
        self._stated_names = computed_with(problem.objectives)
        self._evaluate = Evaluator(replace(problem, objectives=tuple(self._stated_names)))
        # Each member is a vector, with the number of members that had ever joined before it.
        self._members: NonDominatedSet[tuple[int, np.ndarray]] = NonDominatedSet(len(problem.objectives))
        self._joined = 0
        self._joined_when_taken = 0

    def __len__(self) -> int:
        return len(self._members.items)

    def add(self, solution: AnySolution, values: Any) -> bool:
        """Offer a solution to the archive, which keeps a copy of it.

        Args:
            solution: A list of routes, or a vector. One that is infeasible, or above `max_vehicles`, is ignored.
            values: Its objective values, as the `Evaluator` gave them.

        Returns:
            Whether the solution has joined the archive.

        Example:
            >>> archive = veabc.search.Archive(veabc.read_instance("R101.3").problem())
            >>> archive.add([[1, 2, 3]], [1, 104.5])  # This route misses two windows.
            False
        """
        point = self._checked_point(values)
        vector = unchecked_vector(solution)
        if self._evaluate.violation(vector) or self._members.dominates_or_equals(point):
            return False
        self._members.add(point, (self._joined, vector.copy()))
        self._joined += 1
        return True

    @property
    def points(self) -> np.ndarray:
        """The members' objective values, with a row for each member, from the oldest to the newest.

        Example:
            >>> archive = veabc.search.Archive(veabc.read_instance("R101.3").problem())
            >>> _ = archive.add([[2], [3, 1]], [2, 88.0])
            >>> archive.points.tolist()
            [[2.0, 88.0]]
        """
        return self._members.points.copy()

    @property
    def solutions(self) -> list[list[list[int]]]:
        """The members' routes, in the same order as `points`.

        Example:
            >>> archive = veabc.search.Archive(veabc.read_instance("R101.3").problem())
            >>> _ = archive.add([[2], [3, 1]], [2, 88.0])
            >>> archive.solutions
            [[[2], [3, 1]]]
        """
        return [as_routes(vector) for _, vector in self._members.items]

    def take_new(self) -> list[Solution]:
        """Hand over the members that have joined since the last call, for a solver to yield.

        Returns:
            Solutions that state their values. veabc then checks only those that are still on the front when the search
            has ended, so the solver is not charged for that time.

        Example:
            >>> archive = veabc.search.Archive(veabc.read_instance("R101.3").problem())
            >>> _ = archive.add([[2], [3, 1]], [2, 88.0])
            >>> [solution.distance for solution in archive.take_new()], archive.take_new()
            ([88.0], [])
        """
        new = [vector for number, vector in self._members.items if number >= self._joined_when_taken]
        self._joined_when_taken = self._joined
        return [self._with_values(vector) for vector in new]

    def _with_values(self, vector: np.ndarray) -> Solution:
        routes = as_routes(vector)
        values = dict(zip(self._stated_names, self._evaluate(vector).tolist(), strict=True))
        return solution_of(values | {"vehicles": len(routes)}, routes)

    def _checked_point(self, values: Any) -> np.ndarray:
        names = self._problem.objectives
        try:
            point = np.array(values, dtype=float)
        except (TypeError, ValueError):
            point = np.array([])
        if point.shape != (len(names),) or not np.isfinite(point).all():
            raise InputError(f"values must be a number for each of {', '.join(names)}, not {reprlib.repr(values)}")
        return point
