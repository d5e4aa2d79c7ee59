"""What a search has found so far: its front and its trace."""

import reprlib
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from veabc.errors import CheckError
from veabc.problem.checker import verified
from veabc.problem.instance import Instance
from veabc.problem.proof import Bounds, Proof, proof_of
from veabc.problem.solution import Solution, non_dominated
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
    """The fewest vehicles and the shortest tour known at one moment; they need not belong to one solution."""

    seconds: float
    iteration: int
    vehicles: int
    distance: float


@dataclass(frozen=True)
class Outcome:
    """A checked front, fewest vehicles first, and how the search came to it."""

    front: list[Solution]
    seconds: float
    trace: list[TracePoint]
    progress: Progress
    proof: Proof | None


class Findings:
    def __init__(self, instance: Instance, objectives: Sequence[str]) -> None:
        self.objectives, self.progress = objectives, Progress()
        self.trace: list[TracePoint] = []
        self._instance = instance
        self._found: list[Solution] = []
        self._sift_at = 1
        self._bounds: Bounds | None = None

    def take(self, finding: Finding, seconds: float) -> Solution | None:
        """Returns the finding as a Solution, if it is one."""
        if isinstance(finding, Progress):
            self.progress = finding
            return None
        if isinstance(finding, Bounds):
            self._bounds = finding
            return None
        solution = as_solution(self._instance, finding)
        self._found.append(solution)
        # Sifting only when the list has doubled keeps a front of hundreds of points cheap.
        if len(self._found) > self._sift_at:
            self._found = non_dominated(self._found, self.objectives)
            self._sift_at = 2 * len(self._found) + 8
        self._extend_trace(solution, seconds)
        return solution

    def outcome(self, seconds: float) -> Outcome:
        claimed = non_dominated(self._found, self.objectives)
        front = non_dominated([verified(self._instance, solution) for solution in claimed], self.objectives)
        proof = proof_of(front, self._bounds) if self._bounds else None
        return Outcome(front, seconds, _thinned(self.trace), self.progress, proof)

    def _extend_trace(self, solution: Solution, seconds: float) -> None:
        vehicles, distance = solution.vehicles, solution.distance
        if self.trace:
            last = self.trace[-1]
            if last.vehicles <= vehicles and last.distance <= distance:
                return
            vehicles, distance = min(vehicles, last.vehicles), min(distance, last.distance)
        self.trace.append(TracePoint(seconds, self.progress.iteration, vehicles, distance))


def as_findings(returned: object) -> Iterable[Finding]:
    """What a solver's `solve` returned."""
    if isinstance(returned, Iterable):
        return returned
    raise CheckError(f"solve returned {reprlib.repr(returned)}. {_EXPECTED}")


def as_solution(instance: Instance, found: object) -> Solution:
    """Bare routes are checked now. A Solution states its own values, and is checked only if it ends on the front."""
    if isinstance(found, Solution):
        return found
    if isinstance(found, Iterable):
        routes: list[list[Any]] = [list(route) if isinstance(route, Iterable) else [None] for route in found]
        if all(hasattr(customer, "__float__") for route in routes for customer in route):
            return verified(instance, routes)
    raise CheckError(f"the solver gave {reprlib.repr(found)} as a solution, which is no list of routes. {_EXPECTED}")


def _thinned(trace: Sequence[TracePoint]) -> list[TracePoint]:
    """The first point, and the last before each of some moments spread evenly on a logarithmic clock."""
    if len(trace) <= MOST_TRACE_POINTS:
        return list(trace)
    seconds = np.array([point.seconds for point in trace])
    moments = np.geomspace(max(seconds[0], seconds[-1] / 1000), seconds[-1], MOST_TRACE_POINTS - 2)
    kept = {0, len(trace) - 1, *np.maximum(np.searchsorted(seconds, moments, side="right") - 1, 0).tolist()}
    return [trace[index] for index in sorted(kept)]
