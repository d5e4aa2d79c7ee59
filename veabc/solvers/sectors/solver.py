"""The class behind `solver=sectors`, which shares a problem and its budget among sectors."""

import copy
import math
import time
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, is_dataclass, replace

import numpy as np

from veabc.errors import InputError, InputWarning
from veabc.problem.checker import Checker
from veabc.problem.instance import as_instance
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.problem import Problem
from veabc.problem.proof import Bounds
from veabc.problem.solution import Solution
from veabc.solvers.findings import as_findings, as_solution
from veabc.solvers.loading import estimate_seconds
from veabc.solvers.parameters import GENERAL_SOLVERS_HINT, require_count, require_positive
from veabc.solvers.protocol import Finding, Progress, Solver
from veabc.solvers.running import prepare, prepare_for
from veabc.solvers.sectors.combining import Combinations

# A sector gets this much time even if the sectors before it have used up the time limit.
SHORTEST_SECTOR_SECONDS = 1e-3


@dataclass(frozen=True)
class SectorSolver:
    """A solver that gives each sector to an inner solver. conf/solver/sectors.yaml explains each parameter."""

    inner: Solver
    group_size: int = 25
    time_limit: float | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        if not hasattr(self.inner, "solve"):
            raise InputError(f"solver.inner must be a solver, not {self.inner!r}")
        require_count("group_size", self.group_size, 1)
        if self.time_limit is not None:
            require_positive("time_limit", self.time_limit)
            if not hasattr(self.inner, "time_limit"):
                raise InputError("solver.time_limit needs an inner solver that has a time_limit")
        if self.evaluations is not None:
            require_count("evaluations", self.evaluations, 1)
            if not hasattr(self.inner, "evaluations"):
                message = f"the inner solver {type(self.inner).__name__} has no budget of evaluations"
                warnings.warn(f"{message}, so solver.evaluations has no effect", InputWarning, stacklevel=1)
            elif is_dataclass(self.inner) and not isinstance(self.inner, type):
                # Building the inner solver with this budget lets it refuse one.
                replace(self.inner, evaluations=self.evaluations)

    @property
    def objectives(self) -> Sequence[str]:
        """The inner solver's objectives, which apply if the experiment names none."""
        return getattr(self.inner, "objectives", DEFAULT_OBJECTIVES)

    def resolve(self, customers: int) -> dict[str, object]:
        """Raise InputError if there are fewer evaluations than sectors. No parameter depends on the size."""
        sectors = self._sector_count(customers)
        if self.evaluations is not None and self.evaluations < sectors:
            raise InputError(f"solver.evaluations must be at least {sectors}, which is one for each sector")
        return {}

    def inner_customers(self, customers: int) -> int:
        """Return the size of the largest sector, for which the inner solver's parameters are resolved."""
        return math.ceil(customers / self._sector_count(customers))

    def estimate_seconds(self, customers: int) -> float | None:
        """Return the time limit, or else the inner solver's estimate for all sectors, if it gives one."""
        if self.time_limit is not None:
            return self.time_limit
        sectors = self._sector_count(customers)
        per_sector = estimate_seconds(self._inner_with_shares(0, 0, sectors), self.inner_customers(customers))
        return None if per_sector is None else per_sector * sectors

    def refuse_objectives_or_constraints(self, problem: Problem) -> None:
        """Raise InputError for `max_vehicles`, and for whatever the inner solver refuses."""
        if problem.max_vehicles is not None:
            raise InputError(
                f"it cannot keep to max_vehicles, since it solves each sector on its own. {GENERAL_SOLVERS_HINT}"
            )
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
        combinations = Combinations(problem, len(sectors))
        total_progress = Progress()
        evaluations_used = 0
        for index, sector in enumerate(sectors):
            inner = self._inner_with_shares(time.perf_counter() - started, evaluations_used, len(sectors) - index)
            sector_seed = (seed * len(sectors) + index) % 2**32
            solutions, progress = _solve_sector(inner, problem.subset(sector), sector_seed)
            combinations.add(sector, solutions)
            if self.evaluations is not None:
                # An inner solver that reports no evaluations is taken to have used its share.
                evaluations_used += progress.evaluations or getattr(inner, "evaluations", 0)
            total_progress = _summed_progress(total_progress, progress)
            yield total_progress
        yield from combinations.front()

    def _sector_count(self, customers: int) -> int:
        return math.ceil(customers / self.group_size)

    def _inner_with_shares(self, seconds_used: float, evaluations_used: int, sectors_left: int) -> Solver:
        """Return the inner solver or, under a budget for all sectors, a copy with an equal share of what is left."""
        shares: dict[str, float] = {}
        if self.time_limit is not None:
            shares["time_limit"] = max(SHORTEST_SECTOR_SECONDS, (self.time_limit - seconds_used) / sectors_left)
        if self.evaluations is not None and hasattr(self.inner, "evaluations"):
            share = max(1, (self.evaluations - evaluations_used) // sectors_left)
            shares["evaluations"] = min(share, self.inner.evaluations or share)
        inner = copy.copy(self.inner) if shares else self.inner
        for name, value in shares.items():
            # Plain assignment would fail on a frozen dataclass.
            object.__setattr__(inner, name, value)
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
    """Return the solutions that the solver gives for one sector, and its last report of progress."""
    checker = Checker(as_instance(subproblem), subproblem.objectives)
    solutions = []
    progress = Progress()
    for finding in as_findings(solver.solve(subproblem, seed)):
        if isinstance(finding, Progress):
            progress = finding
        elif not isinstance(finding, Bounds):  # Bounds on a sector are not bounds on the whole problem.
            solutions.append(as_solution(checker, finding))
    return solutions, progress


def _summed_progress(one: Progress, other: Progress) -> Progress:
    uses: Counter[str] = Counter()
    successes: Counter[str] = Counter()
    for name, (used, succeeded) in [*one.operators.items(), *other.operators.items()]:
        uses[name] += used
        successes[name] += succeeded
    operators = {name: (uses[name], successes[name]) for name in uses}
    return Progress(one.iteration + other.iteration, one.evaluations + other.evaluations, operators)
