"""Collect what a solver yields: its Pareto front, snapshots of that, its convergence trace, its progress and bounds."""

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
from veabc.problem.solution import Solution, as_points, non_dominated, values_of
from veabc.search.sorting import NonDominatedSet
from veabc.solvers.protocol import Finding, Progress

MOST_TRACE_POINTS = 32
# With the final front, these make a dozen moments.
MOST_SNAPSHOTS = 11
# A search's length is unknown until it ends. So a snapshot is taken whenever its time has grown by this factor, and a
# few of those are chosen at the end.
_SNAPSHOT_FACTOR = 1.15
# The logarithmic scale of the trace and the snapshots starts no earlier than this share of the time.
_EARLIEST_SHARE = 1 / 1000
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


class Snapshot(NamedTuple):
    """The Pareto front at one moment of the search, with a row for each point. Its values may be unchecked claims."""

    seconds: float
    evaluations: int
    points: np.ndarray


@dataclass(frozen=True)
class Outcome:
    """The result of a search: its checked Pareto front, sorted by the first objective, and the work that it took.

    `nearest_to_cap` is the solution with the fewest vehicles among those that were dropped for having more than
    `max_vehicles`, if there were any.
    """

    objectives: Objectives
    front: list[Solution]
    seconds: float
    trace: list[TracePoint]
    progress: Progress
    proof: Proof | None
    snapshots: list[Snapshot]
    nearest_to_cap: Solution | None


class Findings:
    """All that a running solver has yielded so far, with its solutions reduced to the non-dominated ones.

    With `keep_to_fleet`, a solution with more vehicles than the instance's fleet never displaces one that fits.
    """

    def __init__(self, instance: Instance, objectives: Objectives, keep_to_fleet: bool = False) -> None:
        self.objectives = objectives
        self.trace: list[TracePoint] = []
        self.progress = Progress()
        self.nearest_to_cap: Solution | None = None
        self._checker = Checker(instance, objectives, allows_any_fleet=True)
        self._max_vehicles = instance.max_vehicles or math.inf
        self._fleet = instance.fleet if keep_to_fleet else None
        self._traced_objectives = list(dict.fromkeys([*objectives, *VEHICLES_AND_DISTANCE]))
        self._best = [math.inf] * len(self._traced_objectives)
        # Under a fleet, exceeding it counts as one more objective.
        self._members: NonDominatedSet[Solution] = NonDominatedSet(len(objectives) + bool(self._fleet))
        self._bounds: Bounds | None = None
        self._snapshots: list[Snapshot] = []
        self._latest_seconds = 0.0
        self._next_snapshot_seconds = 0.0

    @property
    def front(self) -> list[Solution]:
        """The non-dominated solutions so far, in the order in which they were found."""
        return self._members.items

    def take(self, finding: Finding, seconds: float) -> Solution | None:
        """Record what the solver yielded after `seconds`. Return it if it is a solution that joins the front."""
        if seconds >= self._next_snapshot_seconds:
            # Solvers yield in batches. Before a finding is recorded, the last batch is most likely to be complete.
            self._snapshots.append(self._snapshot())
            self._next_snapshot_seconds = seconds * _SNAPSHOT_FACTOR
        self._latest_seconds = seconds
        if isinstance(finding, Progress):
            self.progress = finding
            return None
        if isinstance(finding, Bounds):
            self._bounds = finding
            return None
        solution = as_solution(self._checker, finding)
        if solution.vehicles > self._max_vehicles:
            if self.nearest_to_cap is None or solution.vehicles < self.nearest_to_cap.vehicles:
                self.nearest_to_cap = solution
            return None
        values = values_of(solution, self._traced_objectives)
        exceeds_fleet = [solution.vehicles > self._fleet] if self._fleet else []
        point = np.array(values[: len(self.objectives)] + exceeds_fleet, float)
        if self._members.dominates_or_equals(point):
            return None
        self._members.add(point, solution)
        if (best := list(map(min, self._best, values))) != self._best:
            self._best = best
            best_by_name = dict(zip(self._traced_objectives, best, strict=True))
            self.trace.append(TracePoint(seconds, self.progress.iteration, best_by_name))
        return solution

    def outcome(self, seconds: float) -> Outcome:
        """Check every solution of the front, and return the result of a search that took `seconds`."""
        front = non_dominated(map(self._checker.verified, self._without_rivals_over_fleet()), self.objectives)
        proof = proof_of(front, self._bounds) if self._bounds else None
        snapshots = _chosen_snapshots([*self._snapshots, self._snapshot()], seconds)
        trace = _thinned(self.trace)
        return Outcome(self.objectives, front, seconds, trace, self.progress, proof, snapshots, self.nearest_to_cap)

    def _snapshot(self) -> Snapshot:
        return Snapshot(
            self._latest_seconds, self.progress.evaluations, self._members.points[:, : len(self.objectives)]
        )

    def _without_rivals_over_fleet(self) -> list[Solution]:
        """Return the front without those solutions over the fleet that would dominate one that fits."""
        if not self._fleet:
            return self.front
        points = as_points(self.front, self.objectives)
        fitting = points[[solution.vehicles <= self._fleet for solution in self.front]]
        return [
            solution
            for solution, point in zip(self.front, points, strict=True)
            if solution.vehicles <= self._fleet or not (point <= fitting).all(axis=1).any()
        ]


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
    kept = {0, len(trace) - 1, *_on_logarithmic_scale([point.seconds for point in trace], MOST_TRACE_POINTS - 2)}
    return [trace[index] for index in sorted(kept)]


def _chosen_snapshots(snapshots: Sequence[Snapshot], end: float) -> list[Snapshot]:
    """Return a few snapshots that are spread on a logarithmic scale. The final front stands for the last moments."""
    usable = [each for each in snapshots if len(each.points) and 0 < each.seconds < end / _SNAPSHOT_FACTOR]
    if not usable:
        return []
    kept = _on_logarithmic_scale([*(snapshot.seconds for snapshot in usable), end], MOST_SNAPSHOTS + 1)
    return [usable[index] for index in sorted(kept - {len(usable)})]


def _on_logarithmic_scale(seconds: Sequence[float], count: int) -> set[int]:
    """Return the index of the latest of these ascending times at each of `count` moments, up to the last time."""
    moments = np.geomspace(max(seconds[0], seconds[-1] * _EARLIEST_SHARE), seconds[-1], count)
    return set(np.maximum(np.searchsorted(seconds, moments, side="right") - 1, 0).tolist())
