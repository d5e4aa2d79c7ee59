"""Combine one solution of each sector into solutions of the whole problem, and keep those on the Pareto front.

Sectors are added one at a time, so combinations must be compared before they are complete. They are compared on
*criteria*, which add up or take a maximum over the sectors, so that a dominated combination stays dominated however it
is completed. An objective that is a sum or a maximum is its own criterion. A range has two, which add up to it: the
largest value of a route, and the negative of the smallest.

A user's function of a whole solution has no such criterion. It is called on each combination, with a route of its own
for every customer of the later sectors. That is only a guide until the last sector is added, so with such a function
no combination is dropped unless there are too many.
"""

from collections.abc import Sequence
from functools import cache
from math import fsum
from typing import NamedTuple

import numpy as np

from veabc.problem.checker import schedule
from veabc.problem.instance import as_instance
from veabc.problem.objectives.built_in import ALWAYS_COMPUTED, OBJECTIVES, computed_with, is_count
from veabc.problem.objectives.calling import call_objective
from veabc.problem.objectives.names import import_objective, user_objectives_among
from veabc.problem.objectives.pareto import non_dominated_rows, spread_rows
from veabc.problem.objectives.per_route import join_of
from veabc.problem.problem import Problem
from veabc.problem.solution import Solution, solution_of, values_of

# Two fronts are thinned until they form at most this many pairs of solutions.
MOST_PAIRS = 20_000
# A function of a whole solution is called for every pair. Then the limit is this number divided by the number of
# sectors squared, since both the number of additions and the time of a call grow with the sectors.
MOST_PAIRS_WITH_CALLS = 20_000
FEWEST_PAIRS_WITH_CALLS = 25


class _Parts(NamedTuple):
    """Solutions for some of the customers. `criteria` has a row for each solution, and a column for each criterion."""

    routes: list[list[list[int]]]
    criteria: np.ndarray

    def at(self, rows: np.ndarray) -> "_Parts":
        return _Parts([self.routes[row] for row in rows], self.criteria[rows])


class Combinations:
    """The combinations of the sectors that have been added so far. Their routes have the problem's own numbers."""

    def __init__(self, problem: Problem, sector_count: int) -> None:
        self._problem = problem
        self._instance = as_instance(problem)
        self._functions = {name: import_objective(name) for name in user_objectives_among(problem.objectives)}
        self._joins = {
            name: OBJECTIVES[name].join if name in OBJECTIVES else join_of(self._functions[name])
            for name in computed_with(problem.objectives)
        }
        # This names the objective of each criterion.
        self._names = np.array([name for name, join in self._joins.items() for _ in range(2 if join == "range" else 1)])
        self._compared = np.concatenate([np.flatnonzero(self._names == name) for name in problem.objectives])
        self._is_summed = np.array([self._joins[name] == "sum" for name in self._names])
        self._on_whole_solutions = [name for name, join in self._joins.items() if join is None]
        self._most_pairs = MOST_PAIRS
        if self._on_whole_solutions:
            self._most_pairs = max(FEWEST_PAIRS_WITH_CALLS, MOST_PAIRS_WITH_CALLS // sector_count**2)
        self._later_customers = set(range(1, problem.customers + 1))
        # The first combination has no routes.
        self._parts = _Parts([[]], np.where(self._is_summed, 0.0, -np.inf)[None])

    def add(self, sector: Sequence[int], solutions: Sequence[Solution]) -> None:
        """Pair the combinations with a sector's solutions, which number its customers from 1 in the sector's order."""
        earlier, added = self._few_enough(self._parts, self._as_parts(sector, solutions))
        routes = [first + second for first in earlier.routes for second in added.routes]
        left, right = earlier.criteria[:, None], added.criteria[None]
        criteria = np.where(self._is_summed, left + right, np.maximum(left, right)).reshape(-1, len(self._names))
        self._later_customers -= set(sector)
        alone = [[customer] for customer in sorted(self._later_customers)]
        for name in self._on_whole_solutions:
            for row, part in enumerate(routes):
                # The function gets copies, since it may change its argument.
                completed = [list(route) for route in part + alone]
                value = call_objective(name, self._functions[name], self._problem, completed)
                criteria[row, self._names == name] = value
        self._parts = _Parts(routes, criteria)

    def front(self) -> list[Solution]:
        """Return the Pareto front of the whole problem. Every sector must have been added."""
        values = {name: self._parts.criteria[:, self._names == name].sum(axis=1) for name in self._joins}
        front = []
        for row in non_dominated_rows(np.column_stack([values[name] for name in self._problem.objectives])):
            stated = {name: (int if is_count(name) else float)(column[row]) for name, column in values.items()}
            front.append(solution_of(stated, self._parts.routes[row]))
        return front

    def _as_parts(self, sector: Sequence[int], solutions: Sequence[Solution]) -> _Parts:
        """Renumber a sector's solutions, and compute their criteria on the whole problem."""
        route_amounts = cache(self._route_amounts)
        all_routes, rows = [], []
        for solution in solutions:
            routes = [[sector[customer - 1] for customer in route] for route in solution.routes if len(route)]
            row: list[float] = []
            for name, join in self._joins.items():
                # The five standard values are the same in the sector as in the whole problem, and may be NaN if they
                # are not optimised. A function of a whole solution has only the sector's value until it is paired.
                if name in ALWAYS_COMPUTED or join is None:
                    row += values_of(solution, [name])
                    continue
                amounts = [amount for route in routes for amount in route_amounts(name, tuple(route))]
                row += {"sum": [fsum(amounts)], "max": [max(amounts)], "range": [max(amounts), -min(amounts)]}[join]
            all_routes.append(routes)
            rows.append(row)
        return _Parts(all_routes, np.array(rows, dtype=float).reshape(-1, len(self._names)))

    def _route_amounts(self, name: str, route: tuple[int, ...]) -> list[float]:
        if name in OBJECTIVES:
            return OBJECTIVES[name].amounts(schedule(self._instance, route), self._problem.capacity)
        return [call_objective(name, self._functions[name], self._problem, np.array(route))]

    def _few_enough(self, *sides: _Parts) -> tuple[_Parts, ...]:
        """Drop the dominated solutions of both sides, and then thin them evenly until they form few enough pairs."""

        def are_too_many() -> bool:
            return len(sides[0].routes) * len(sides[1].routes) > self._most_pairs

        if are_too_many() or not self._on_whole_solutions:
            sides = tuple(side.at(non_dominated_rows(side.criteria[:, self._compared])) for side in sides)
        while are_too_many():
            most = max(len(side.routes) for side in sides) * 3 // 4
            sides = tuple(side.at(spread_rows(side.criteria[:, self._compared], most)) for side in sides)
        return sides
