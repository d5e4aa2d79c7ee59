"""`solver=exact`. The kernels are imported late, so that planning needs no numba."""

import gc
from collections.abc import Iterator
from dataclasses import dataclass

from veabc.errors import InputError
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.problem import Problem
from veabc.problem.solution import Routes, Solution
from veabc.solvers.hybrid import HybridSolver
from veabc.solvers.parameters import ABLE_SOLVERS, require_flag, require_supported_objectives
from veabc.solvers.protocol import Finding
from veabc.solvers.timed import TimedSolver

# A set of customers is two machine words, in which the depot takes a bit.
MOST_CUSTOMERS = 127
SECONDS_PER_ROUND = 0.01
# Hybrid's steps for each pair of customers, and the most of the time limit that they may take. Only the first part of
# those comes before the first bound.
WARM_STEPS, WARM_SHARE, FIRST_PART = 400, 0.2, 0.1


@dataclass(frozen=True)
class ExactSolver(TimedSolver):
    """See conf/solver/exact.yaml for each parameter."""

    warm_start: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        require_flag("warm_start", self.warm_start)

    def resolve(self, customers: int) -> dict[str, float | None]:
        _require_size(customers)
        return super().resolve(customers)

    def refuse_objectives_or_constraints(self, problem: Problem) -> None:
        require_supported_objectives(problem, DEFAULT_OBJECTIVES)
        if problem.objectives != DEFAULT_OBJECTIVES or problem.max_duration is not None:
            what = "under max_duration" if problem.max_duration is not None else "of one objective"
            raise InputError(f"it cannot prove a front {what}. To seek one: {ABLE_SOLVERS}")

    def seconds_per_iteration(self, customers: int) -> float:
        return SECONDS_PER_ROUND

    def prepare(self) -> None:
        from veabc.solvers.exact.driver import compile_kernels

        # A finished search leaves its labels in reference cycles, which would pile up in a worker.
        gc.collect()
        if self.warm_start:
            HybridSolver().prepare()
        compile_kernels()

    def solve(self, problem: Problem, seed: int) -> Iterator[Finding]:
        from veabc.solvers.exact.budget import Budget
        from veabc.solvers.exact.driver import prove

        _require_size(problem.customers)
        budget = Budget(self.iterations, self.seconds)

        def warm(part: float) -> Iterator[Routes]:
            seconds = self.seconds and min(part * WARM_SHARE * self.seconds, budget.seconds_left)
            if self.warm_start and (seconds is None or seconds > 0):
                findings = HybridSolver(seconds, round(part * WARM_STEPS * problem.customers**2)).solve(problem, seed)
                yield from (finding.routes for finding in findings if isinstance(finding, Solution))

        yield from prove(problem, warm(FIRST_PART), budget, later=warm(1 - FIRST_PART))


def _require_size(customers: int) -> None:
    if customers > MOST_CUSTOMERS:
        raise InputError(f"solver=exact takes at most {MOST_CUSTOMERS} customers, not {customers}. Use solver=hybrid.")
