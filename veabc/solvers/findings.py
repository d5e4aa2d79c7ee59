"""Collect what a solver yields: its Pareto front, its convergence trace, its progress and its bounds."""

import math
import reprlib
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from veabc.errors import CheckError
from veabc.problem.checker import Checker
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE
from veabc.problem.objectives.names import Objectives
from veabc.problem.proof import Bounds, Proof, proof_of
from veabc.problem.solution import Solution, non_dominated, values_of
from veabc.solvers.protocol import Finding, Progress

MOST_TRACE_POINTS = 32
_EXPECTED = (
    "It must return a list of solutions, or yield each; a solution is a list of routes, and a route a list of "
    "customers. For a single solution, write `return [routes]` or `yield routes`."
)


class SelfTimed(Iterable[Solution]):
    """The solutions of a solver that keeps its own clock. This is internal, and only `solver=command` uses it.

    veabc does work of its own inside that solver's `solve`, such as writing the instance's file and starting the
    program, and the program must not be charged for it.
    """

    untimed_cpu_seconds = 0.0

    @abstractmethod
    def seconds(self) -> float:
        """Return how long the solver itself has worked so far."""


class TracePoint(NamedTuple):
    """The best value found for each objective up to one moment of the search.

    The values need not belong to the same solution. Vehicles and distance are always included.
    """

    seconds: float
    iteration: int
    best: dict[str, float]


@dataclass(frozen=True)
class Outcome:
    """The result of a search: its checked Pareto front, sorted by the first objective, and the work that it took."""

    objectives: Objectives
    front: list[Solution]
    seconds: float
    trace: list[TracePoint]
    progress: Progress
    proof: Proof | None


class Findings:
    """All that a running solver has yielded so far, with its solutions reduced to the non-dominated ones."""

    def __init__(self, instance: Instance, objectives: Objectives) -> None:
        self.objectives = objectives
        self.front: list[Solution] = []
        self.trace: list[TracePoint] = []
        self.progress = Progress()
        self._checker = Checker(instance, objectives, allows_any_fleet=True)
        self._max_vehicles = instance.max_vehicles or math.inf
        self._traced_objectives = list(dict.fromkeys([*objectives, *VEHICLES_AND_DISTANCE]))
        self._best = [math.inf] * len(self._traced_objectives)
        # Each solution of the front has a column here, not a row, which makes the tests of dominance much faster.
        self._points = np.zeros((len(objectives), 0))
        self._bounds: Bounds | None = None

    def take(self, finding: Finding, seconds: float) -> Solution | None:
        """Record what the solver yielded after `seconds`. Return it if it is a solution that joins the front."""
        if isinstance(finding, Progress):
            self.progress = finding
            return None
        if isinstance(finding, Bounds):
            self._bounds = finding
            return None
        solution = as_solution(self._checker, finding)
        if solution.vehicles > self._max_vehicles:
            return None
        values = values_of(solution, self._traced_objectives)
        point = np.array(values[: len(self.objectives)], float)[:, None]
        if (self._points <= point).all(axis=0).any():
            return None
        if (is_dominated := (point <= self._points).all(axis=0)).any():
            self._points = self._points.compress(~is_dominated, axis=1)
            for index in np.flatnonzero(is_dominated)[::-1]:
                del self.front[index]
        self._points = np.hstack([self._points, point])
        self.front.append(solution)
        if (best := list(map(min, self._best, values))) != self._best:
            self._best = best
            best_by_name = dict(zip(self._traced_objectives, best, strict=True))
            self.trace.append(TracePoint(seconds, self.progress.iteration, best_by_name))
        return solution

    def outcome(self, seconds: float) -> Outcome:
        """Check every solution of the front, and return the result of a search that took `seconds`."""
        front = non_dominated(map(self._checker.verified, self.front), self.objectives)
        proof = proof_of(front, self._bounds) if self._bounds else None
        return Outcome(self.objectives, front, seconds, _thinned(self.trace), self.progress, proof)


def as_findings(returned: object) -> Iterable[Finding]:
    """Return the result of a solver's `solve` as it is, or raise CheckError if it cannot be iterated."""
    if isinstance(returned, Iterable):
        return returned
    raise CheckError(f"solve returned {reprlib.repr(returned)}. {_EXPECTED}")


def as_solution(checker: Checker, found: object) -> Solution:
    """Return what a solver yielded as a Solution that has a value for every objective.

    Bare routes are checked at once, since that computes their values. A Solution that states all its values is trusted
    for now, and is checked only if it is still on the front at the end.
    """
    if isinstance(found, Solution):
        return checker.verified(found) if math.isnan(sum(values_of(found, checker.objectives))) else found
    if isinstance(found, Iterable):
        routes: list[list[Any]] = [list(route) if isinstance(route, Iterable) else [None] for route in found]
        if all(hasattr(customer, "__float__") for route in routes for customer in route):
            return checker.verified(routes)
    raise CheckError(f"the solver gave {reprlib.repr(found)} as a solution, which is no list of routes. {_EXPECTED}")


def _thinned(trace: Sequence[TracePoint]) -> list[TracePoint]:
    """Shorten a long trace to its two ends and the latest points at moments spread evenly on a logarithmic scale."""
    if len(trace) <= MOST_TRACE_POINTS:
        return list(trace)
    seconds = np.array([point.seconds for point in trace])
    moments = np.geomspace(max(seconds[0], seconds[-1] / 1000), seconds[-1], MOST_TRACE_POINTS - 2)
    kept = {0, len(trace) - 1, *np.maximum(np.searchsorted(seconds, moments, side="right") - 1, 0).tolist()}
    return [trace[index] for index in sorted(kept)]
