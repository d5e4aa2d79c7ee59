"""The paper's decomposition: split the customers by angle, solve each sector alone, and combine the fronts."""

import copy
import math
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from veabc.errors import InputError
from veabc.problem.checker import Checker
from veabc.problem.instance import as_instance
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES, OBJECTIVES
from veabc.problem.objectives.pareto import spread_rows
from veabc.problem.problem import Problem
from veabc.problem.proof import Bounds
from veabc.problem.solution import Solution, as_points, non_dominated, solution_of, values_of
from veabc.solvers.findings import as_findings, as_solution
from veabc.solvers.loading import estimate_seconds
from veabc.solvers.parameters import require_count, require_positive, require_supported_objectives
from veabc.solvers.protocol import Finding, Progress, Solver
from veabc.solvers.search import prepare, prepare_for

MOST_PAIRS = 20_000


@dataclass(frozen=True)
class SectorSolver:
    """See conf/solver/sectors.yaml for each parameter."""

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
        return getattr(self.inner, "objectives", DEFAULT_OBJECTIVES)

    def inner_customers(self, customers: int) -> int:
        return math.ceil(customers / self._sector_count(customers))

    def estimate_seconds(self, customers: int) -> float | None:
        each = estimate_seconds(self.inner, self.inner_customers(customers))
        return self.time_limit or (each and each * self._sector_count(customers))

    def refuse_objectives_or_constraints(self, problem: Problem) -> None:
        # A user's own objective need not follow from its values on the sectors.
        require_supported_objectives(problem, OBJECTIVES)
        if hasattr(self.inner, "refuse_objectives_or_constraints"):
            self.inner.refuse_objectives_or_constraints(problem)

    def prepare(self) -> None:
        prepare(self.inner)

    def prepare_for(self, problem: Problem) -> None:
        prepare_for(self.inner, problem)

    def solve(self, problem: Problem, seed: int) -> Iterator[Finding]:
        started = time.perf_counter()
        sectors = split_by_angle(problem, self._sector_count(problem.customers))
        combined, total = [solution_of(dict.fromkeys(OBJECTIVES, 0), [])], Progress()
        for index, sector in enumerate(sectors):
            inner = self.inner
            if self.time_limit is not None:
                inner, left = copy.copy(inner), self.time_limit - (time.perf_counter() - started)
                object.__setattr__(inner, "time_limit", max(1e-3, left / (len(sectors) - index)))
            part, found, progress = problem.subset(sector), [], Progress()
            checker = Checker(as_instance(part), problem.objectives)
            for finding in as_findings(inner.solve(part, (seed * len(sectors) + index) % 2**32)):
                if isinstance(finding, Progress):
                    progress = finding
                elif not isinstance(finding, Bounds):  # A sector's bounds say nothing of the whole.
                    found.append(as_solution(checker, finding))
            combined = _joined(combined, non_dominated(found, problem.objectives), sector, problem.objectives)
            yield (total := _summed(total, progress))
        yield from combined

    def _sector_count(self, customers: int) -> int:
        return math.ceil(customers / self.group_size)


def split_by_angle(problem: Problem, count: int) -> list[list[int]]:
    """Groups of equal size. The sweep starts after the widest empty angle, so that it cuts no cluster there."""
    if problem.coordinates is None:
        raise InputError("solver=sectors needs coordinates, and this instance has only a matrix")
    x, y = (problem.coordinates[1:] - problem.coordinates[0]).T
    # Rounded, so that customers in line with the depot tie on every processor.
    angles = np.round(np.arctan2(y, x), 9)
    order = np.argsort(angles, kind="stable")
    gaps = np.diff(angles[order], prepend=angles[order[-1]] - 2 * np.pi)
    return [group.tolist() for group in np.array_split(np.roll(order, -int(gaps.argmax())) + 1, count)]


def _joined(
    wholes: Sequence[Solution], parts: Sequence[Solution], sector: Sequence[int], objectives: Sequence[str]
) -> list[Solution]:
    """The front of all pairs. Long fronts are thinned first, as the pairs are as many as their product."""
    while len(wholes) * len(parts) > MOST_PAIRS:
        wholes, parts = (_thinned(own, objectives, max(len(wholes), len(parts)) * 3 // 4) for own in (wholes, parts))
    renumbered = [[[sector[customer - 1] for customer in route] for route in part.routes] for part in parts]
    part_values, pairs = [values_of(part, OBJECTIVES) for part in parts], []
    for whole in wholes:
        own = values_of(whole, OBJECTIVES)
        for routes, other in zip(renumbered, part_values, strict=True):
            # An unstated value must come first, or `max` would pass over it.
            both = ((b, a) if math.isnan(b) else (a, b) for a, b in zip(own, other, strict=True))
            values = {name: objective.join(next(both)) for name, objective in OBJECTIVES.items()}
            pairs.append(solution_of(values, whole.routes + routes))
    return non_dominated(pairs, objectives)


def _thinned(front: Sequence[Solution], objectives: Sequence[str], most: int) -> list[Solution]:
    return [front[row] for row in spread_rows(as_points(front, objectives), most)]


def _summed(one: Progress, other: Progress) -> Progress:
    uses: Counter[str] = Counter()
    successes: Counter[str] = Counter()
    for name, (used, succeeded) in [*one.operators.items(), *other.operators.items()]:
        uses[name] += used
        successes[name] += succeeded
    operators = {name: (uses[name], successes[name]) for name in uses}
    return Progress(one.iteration + other.iteration, one.evaluations + other.evaluations, operators)
