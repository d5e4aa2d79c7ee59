"""`solver=hybrid`. The kernels are imported late, so that planning needs no numba."""

from collections.abc import Iterator, Sequence

from veabc.problem.problem import Problem
from veabc.problem.solution import Routes
from veabc.solvers.hybrid.parameters import SUPPORTED_OBJECTIVES, HybridParameters
from veabc.solvers.parameters import require_supported_objectives
from veabc.solvers.protocol import Finding


class HybridSolver(HybridParameters):
    def prepare(self) -> None:
        from veabc.solvers.hybrid.driver import compile_kernels

        compile_kernels()

    def prepare_for(self, problem: Problem) -> None:
        from veabc.solvers.hybrid.driver import compile_schedules, needs_schedules

        if needs_schedules(problem):
            compile_schedules()

    def refuse_objectives_or_constraints(self, problem: Problem) -> None:
        require_supported_objectives(problem, SUPPORTED_OBJECTIVES)

    def solve(
        self,
        problem: Problem,
        seed: int,
        *,
        threads: int = 1,
        start_from: Sequence[Routes] = (),
        keep_to_fleet: bool = False,
    ) -> Iterator[Finding]:
        """Search for the Pareto front. The `Solver` protocol explains the keywords, which a trial never passes."""
        from veabc.solvers.hybrid.driver import search

        # Complete starting solutions are reported as they are, so that nothing worse can come back.
        yield from (routes for routes in start_from if sum(map(len, routes)) == problem.customers)
        yield from search(self, problem, seed, threads, problem.fleet if keep_to_fleet else None, start_from)
