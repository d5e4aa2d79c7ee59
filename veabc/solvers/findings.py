"""What a search has found so far: its front and its trace."""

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
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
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
    """Findings with a clock of their own. No part of the public protocol.

    Where veabc works inside `solve`, as it does to start a program, the solver must not be charged for that.
    """

    untimed_cpu_seconds = 0.0

    @abstractmethod
    def seconds(self) -> float:
        """How long the solver itself has worked so far."""


class TracePoint(NamedTuple):
    """The least value known of each objective at one moment; they need not belong to one solution.

    Vehicles and distance are always among them.
    """

    seconds: float
    iteration: int
    best: dict[str, float]


@dataclass(frozen=True)
class Outcome:
    """A checked front, sorted by the first of its objectives, and how the search came to it."""

    objectives: Objectives
    front: list[Solution]
    seconds: float
    trace: list[TracePoint]
    progress: Progress
    proof: Proof | None


class Findings:
    def __init__(self, instance: Instance, objectives: Objectives) -> None:
        self.objectives, self.progress = objectives, Progress()
        self.trace: list[TracePoint] = []
        self._checker = Checker(instance, objectives)
        self._traced = list(dict.fromkeys([*objectives, *DEFAULT_OBJECTIVES]))
        self._best = [math.inf] * len(self._traced)
        # A column of `_points` for each solution, as comparing along rows is several times faster.
        self.front: list[Solution] = []
        self._points = np.zeros((len(objectives), 0))
        self._bounds: Bounds | None = None

    def take(self, finding: Finding, seconds: float) -> Solution | None:
        """Returns the finding as a Solution, if it is one that joins the front."""
        if isinstance(finding, Progress):
            self.progress = finding
            return None
        if isinstance(finding, Bounds):
            self._bounds = finding
            return None
        solution = as_solution(self._checker, finding)
        values = values_of(solution, self._traced)
        point = np.array(values[: len(self.objectives)], float)[:, None]
        if (self._points <= point).all(axis=0).any():
            return None
        if (is_beaten := (point <= self._points).all(axis=0)).any():
            self._points = self._points.compress(~is_beaten, axis=1)
            for index in np.flatnonzero(is_beaten)[::-1]:
                del self.front[index]
        self._points = np.hstack([self._points, point])
        self.front.append(solution)
        if (best := list(map(min, self._best, values))) != self._best:
            self._best = best
            self.trace.append(TracePoint(seconds, self.progress.iteration, dict(zip(self._traced, best, strict=True))))
        return solution

    def outcome(self, seconds: float) -> Outcome:
        front = non_dominated(map(self._checker.verified, self.front), self.objectives)
        proof = proof_of(front, self._bounds) if self._bounds else None
        return Outcome(self.objectives, front, seconds, _thinned(self.trace), self.progress, proof)


def as_findings(returned: object) -> Iterable[Finding]:
    """What a solver's `solve` returned."""
    if isinstance(returned, Iterable):
        return returned
    raise CheckError(f"solve returned {reprlib.repr(returned)}. {_EXPECTED}")


def as_solution(checker: Checker, found: object) -> Solution:
    """Bare routes are checked now. A Solution that states the objectives is checked only if it ends on the front."""
    if isinstance(found, Solution):
        return checker.verified(found) if math.isnan(sum(values_of(found, checker.objectives))) else found
    if isinstance(found, Iterable):
        routes: list[list[Any]] = [list(route) if isinstance(route, Iterable) else [None] for route in found]
        if all(hasattr(customer, "__float__") for route in routes for customer in route):
            return checker.verified(routes)
    raise CheckError(f"the solver gave {reprlib.repr(found)} as a solution, which is no list of routes. {_EXPECTED}")


def _thinned(trace: Sequence[TracePoint]) -> list[TracePoint]:
    """The first point, and the last before each of some moments spread evenly on a logarithmic clock."""
    if len(trace) <= MOST_TRACE_POINTS:
        return list(trace)
    seconds = np.array([point.seconds for point in trace])
    moments = np.geomspace(max(seconds[0], seconds[-1] / 1000), seconds[-1], MOST_TRACE_POINTS - 2)
    kept = {0, len(trace) - 1, *np.maximum(np.searchsorted(seconds, moments, side="right") - 1, 0).tolist()}
    return [trace[index] for index in sorted(kept)]
