"""The solver that `solver=exact` names. It imports its kernels late, so that planning a run does not load numba."""

import gc
from collections.abc import Iterator
from dataclasses import dataclass

from veabc.errors import InputError
from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE
from veabc.problem.problem import Problem
from veabc.problem.solution import Routes, Solution
from veabc.solvers.hybrid import HybridSolver
from veabc.solvers.parameters import (
    GENERAL_SOLVERS_HINT,
    refuse_evaluations,
    require_flag,
    require_supported_objectives,
)
from veabc.solvers.protocol import Finding
from veabc.solvers.timed import TimedSolver

# A set of customers is two 64-bit words, in which the depot takes one bit.
MAX_CUSTOMERS = 127
SECONDS_PER_ROUND = 0.01
# The warm start runs `hybrid` for this many steps times the squared number of customers, but for at most this share of
# the time limit.
WARM_START_STEPS = 400
WARM_START_TIME_SHARE = 0.2
# Only this share of the warm start runs before the first lower bound is computed.
EARLY_WARM_START_SHARE = 0.1


@dataclass(frozen=True)
class ExactSolver(TimedSolver):
    """Proves the Pareto front of vehicles and distance by branch-cut-and-price, on up to 127 customers.

    It ends as soon as the whole front is proved. If a limit ends it sooner, it gives the best front that it has found,
    with a lower bound for each point. Under `max_vehicles` it proves the front within that cap, or that no solution
    fits. With distance as the only objective, it proves the shortest solution.

    Attributes:
        time_limit: The limit in seconds. It is 5 if neither limit is given.
        iterations: The limit on rounds of column generation. Without a time limit, a seed always gives the same front
            and bounds.
        warm_start: Whether to start from the solutions of `hybrid`, which takes up to a fifth of the time limit.
        evaluations: This must be None. It is a parameter so that such a budget is refused, and not passed over.
    """

    warm_start: bool = True
    evaluations: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_flag("warm_start", self.warm_start)
        refuse_evaluations("exact", self.evaluations)

    def resolve(self, customers: int) -> dict[str, float | None]:
        """Return the time limit that applies. Raise InputError if there are too many customers."""
        _require_supported_size(customers)
        return super().resolve(customers)

    def refuse_objectives_or_constraints(self, problem: Problem) -> None:
        """Raise InputError unless it is to minimise distance, perhaps with vehicles, and a route's duration is free."""
        require_supported_objectives(problem, VEHICLES_AND_DISTANCE)
        if problem.max_duration is not None:
            unsupported = "under max_duration"
        elif "distance" not in problem.objectives:
            unsupported = "of vehicles alone"
        else:
            return
        raise InputError(f"it cannot prove a front {unsupported}. To optimise without a proof: {GENERAL_SOLVERS_HINT}")

    def seconds_per_iteration(self, customers: int) -> float:
        """Return a rough estimate of the time that one round of column generation takes."""
        return SECONDS_PER_ROUND

    def prepare(self) -> None:
        """Compile or load the kernels, so that this does not count towards the time limit."""
        from veabc.solvers.exact.driver import compile_kernels

        # A finished search leaves its labels in reference cycles, which would pile up in a worker.
        gc.collect()
        if self.warm_start:
            HybridSolver().prepare()
        compile_kernels()

    def solve(self, problem: Problem, seed: int) -> Iterator[Finding]:
        """Yield solutions, lower bounds and progress as they come. Only the warm start uses the seed."""
        from veabc.solvers.exact.budget import ProofBudget
        from veabc.solvers.exact.driver import prove_front

        _require_supported_size(problem.customers)
        budget = ProofBudget(self.iterations, self.seconds)

        def warm_start_solutions(share: float) -> Iterator[Routes]:
            seconds = self.seconds and min(share * WARM_START_TIME_SHARE * self.seconds, budget.seconds_left)
            if self.warm_start and (seconds is None or seconds > 0):
                steps = round(share * WARM_START_STEPS * problem.customers**2)
                findings = HybridSolver(seconds, steps).solve(problem, seed)
                yield from (finding.routes for finding in findings if isinstance(finding, Solution))

        early = warm_start_solutions(EARLY_WARM_START_SHARE)
        later = warm_start_solutions(1 - EARLY_WARM_START_SHARE)
        yield from prove_front(problem, early, budget, later_solutions=later)


def _require_supported_size(customers: int) -> None:
    if customers > MAX_CUSTOMERS:
        raise InputError(f"solver=exact takes at most {MAX_CUSTOMERS} customers, not {customers}. Use solver=hybrid.")
