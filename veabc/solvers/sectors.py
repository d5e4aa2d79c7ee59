"""`solver=sectors`, which is the decomposition in the paper's section III.

It splits the customers into sectors by their angle around the depot, solves each sector as a problem of its own, and
combines the sectors' Pareto fronts into one.
"""

import copy
import math
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from veabc.errors import InputError
from veabc.problem.checker import Checker
from veabc.problem.instance import as_instance
from veabc.problem.objectives.built_in import ALWAYS_COMPUTED, DEFAULT_OBJECTIVES, OBJECTIVES
from veabc.problem.objectives.pareto import spread_rows
from veabc.problem.objectives.per_route import JOINS
from veabc.problem.problem import Problem
from veabc.problem.proof import Bounds
from veabc.problem.solution import Solution, as_points, non_dominated, solution_of, values_of
from veabc.solvers.findings import as_findings, as_solution
from veabc.solvers.loading import estimate_seconds
from veabc.solvers.parameters import require_count, require_positive, require_supported_objectives
from veabc.solvers.protocol import Finding, Progress, Solver
from veabc.solvers.search import prepare, prepare_for

# Two fronts are thinned until they form at most this many pairs of solutions.
MOST_PAIRS = 20_000
# A sector gets this much time even if the sectors before it have used up the time limit.
SHORTEST_SECTOR_SECONDS = 1e-3


@dataclass(frozen=True)
class SectorSolver:
    """A solver that gives each sector to an inner solver. conf/solver/sectors.yaml explains each parameter."""

    inner: Solver
    group_size: int = 25
    time_limit: float | None = None

    def __post_init__(self) -> None:
        if not hasattr(self.inner, "solve"):
            raise InputError(f"solver.inner must be a solver, not {self.inner!r}")
        require_count("group_size", self.group_size, 1)
        if self.time_limit is not None:
            require_positive("time_limit", self.time_limit)
            if not hasattr(self.inner, "time_limit"):
                raise InputError("solver.time_limit needs an inner solver that has a time_limit")

    @property
    def objectives(self) -> Sequence[str]:
        """The inner solver's objectives, which apply if the experiment names none."""
        return getattr(self.inner, "objectives", DEFAULT_OBJECTIVES)

    def inner_customers(self, customers: int) -> int:
        """Return the size of the largest sector, for which the inner solver's parameters are resolved."""
        return math.ceil(customers / self._sector_count(customers))

    def estimate_seconds(self, customers: int) -> float | None:
        """Return the time limit, or else the inner solver's estimate for all sectors, if it gives one."""
        per_sector = estimate_seconds(self.inner, self.inner_customers(customers))
        if self.time_limit is not None:
            return self.time_limit
        return None if per_sector is None else per_sector * self._sector_count(customers)

    def refuse_objectives_or_constraints(self, problem: Problem) -> None:
        """Raise InputError for a user-defined objective, and for whatever the inner solver refuses."""
        # The value of a user-defined objective need not follow from its values on the sectors.
        require_supported_objectives(problem, ALWAYS_COMPUTED)
        if hasattr(self.inner, "refuse_objectives_or_constraints"):
            self.inner.refuse_objectives_or_constraints(problem)

    def prepare(self) -> None:
        """Do the inner solver's untimed work, such as compiling."""
        prepare(self.inner)

    def prepare_for(self, problem: Problem) -> None:
        """Do the inner solver's untimed work for this problem's objectives and constraints."""
        prepare_for(self.inner, problem)

    def solve(self, problem: Problem, seed: int) -> Iterator[Finding]:
        """Yield the progress after each sector, and the combined front after the last."""
        started = time.perf_counter()
        sectors = split_by_angle(problem, self._sector_count(problem.customers))
        # The front of the sectors solved so far starts as one solution without routes.
        front = [solution_of(dict.fromkeys(ALWAYS_COMPUTED, 0), [])]
        total_progress = Progress()
        for index, sector in enumerate(sectors):
            inner = self._inner_with_time_share(time.perf_counter() - started, sectors_left=len(sectors) - index)
            sector_seed = (seed * len(sectors) + index) % 2**32
            sector_front, progress = _solve_sector(inner, problem.subset(sector), sector_seed)
            front = _combined_front(front, sector_front, sector, problem.objectives)
            total_progress = _summed_progress(total_progress, progress)
            yield total_progress
        yield from front

    def _sector_count(self, customers: int) -> int:
        return math.ceil(customers / self.group_size)

    def _inner_with_time_share(self, seconds_used: float, sectors_left: int) -> Solver:
        """Return the inner solver. Under a time limit, return a copy that has an equal share of the remaining time."""
        if self.time_limit is None:
            return self.inner
        inner = copy.copy(self.inner)
        share = max(SHORTEST_SECTOR_SECONDS, (self.time_limit - seconds_used) / sectors_left)
        # Plain assignment would fail on a frozen dataclass.
        object.__setattr__(inner, "time_limit", share)
        return inner


def split_by_angle(problem: Problem, count: int) -> list[list[int]]:
    """Split the customers by their angle around the depot into `count` groups, as equal in size as possible.

    The sweep starts after the widest angle without customers, so that its start cuts through no cluster.
    """
    if problem.coordinates is None:
        raise InputError("solver=sectors needs coordinates, and this instance has only a matrix")
    x, y = (problem.coordinates[1:] - problem.coordinates[0]).T
    # The angles are rounded, so that customers in line with the depot tie on every processor.
    angles = np.round(np.arctan2(y, x), 9)
    order = np.argsort(angles, kind="stable")
    gaps = np.diff(angles[order], prepend=angles[order[-1]] - 2 * np.pi)
    customers = np.roll(order, -int(gaps.argmax())) + 1
    return [group.tolist() for group in np.array_split(customers, count)]


def _solve_sector(solver: Solver, subproblem: Problem, seed: int) -> tuple[list[Solution], Progress]:
    """Return the front that the solver finds for one sector, and its last report of progress."""
    checker = Checker(as_instance(subproblem), subproblem.objectives)
    solutions = []
    progress = Progress()
    for finding in as_findings(solver.solve(subproblem, seed)):
        if isinstance(finding, Progress):
            progress = finding
        elif not isinstance(finding, Bounds):  # Bounds on a sector are not bounds on the whole problem.
            solutions.append(as_solution(checker, finding))
    return non_dominated(solutions, subproblem.objectives), progress


def _combined_front(
    front: Sequence[Solution], sector_front: Sequence[Solution], sector: Sequence[int], objectives: Sequence[str]
) -> list[Solution]:
    """Join each solution of `front` with each of `sector_front`, and return the non-dominated results.

    The routes of `sector_front` number their customers from 1, in the order of `sector`.
    """
    while len(front) * len(sector_front) > MOST_PAIRS:
        most = max(len(front), len(sector_front)) * 3 // 4
        front = _thinned(front, objectives, most)
        sector_front = _thinned(sector_front, objectives, most)
    additions = []
    for solution in sector_front:
        routes = [[sector[customer - 1] for customer in route] for route in solution.routes]
        additions.append((_values_by_name(solution), routes))
    combined = []
    for solution in front:
        values = _values_by_name(solution)
        for added_values, added_routes in additions:
            combined.append(solution_of(_joined_values(values, added_values), solution.routes + added_routes))
    return non_dominated(combined, objectives)


def _values_by_name(solution: Solution) -> dict[str, float]:
    return dict(zip(ALWAYS_COMPUTED, values_of(solution, ALWAYS_COMPUTED), strict=True))


def _joined_values(one: Mapping[str, float], other: Mapping[str, float]) -> dict[str, float]:
    """Return the values of two partial solutions together. A value that either leaves unstated, as NaN, stays so."""
    joined = {}
    for name in ALWAYS_COMPUTED:
        # The test is needed because `max` can pass over a NaN.
        is_unstated = math.isnan(one[name]) or math.isnan(other[name])
        joined[name] = math.nan if is_unstated else JOINS[OBJECTIVES[name].join]((one[name], other[name]))
    return joined | {"vehicles": one["vehicles"] + other["vehicles"]}


def _thinned(front: Sequence[Solution], objectives: Sequence[str], most: int) -> list[Solution]:
    """Return at most `most` solutions that are well spread over the front."""
    return [front[row] for row in spread_rows(as_points(front, objectives), most)]


def _summed_progress(one: Progress, other: Progress) -> Progress:
    uses: Counter[str] = Counter()
    successes: Counter[str] = Counter()
    for name, (used, succeeded) in [*one.operators.items(), *other.operators.items()]:
        uses[name] += used
        successes[name] += succeeded
    operators = {name: (uses[name], successes[name]) for name in uses}
    return Progress(one.iteration + other.iteration, one.evaluations + other.evaluations, operators)
