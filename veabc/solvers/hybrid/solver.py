"""The class behind `solver=hybrid`. It imports the kernels only when they are needed, so planning needs no numba."""

from collections.abc import Iterator, Sequence

from veabc.problem.problem import Problem
from veabc.problem.solution import Routes
from veabc.search.evaluator import Evaluator
from veabc.solvers.hybrid.objectives import further_objectives, needs_schedules
from veabc.solvers.hybrid.parameters import HybridParameters
from veabc.solvers.protocol import Finding


class HybridSolver(HybridParameters):
    """A bee colony whose bees anneal by ruin and recreate. `HybridParameters` describes its parameters."""

    def prepare(self, problem: Problem | None = None) -> None:
        """Compile the kernels for this problem, or else those for vehicles and distance."""
        from veabc.solvers.hybrid.driver import compile_kernels

        if problem is None:
            compile_kernels()
        else:
            self.prepare_for(problem)

    def prepare_for(self, problem: Problem) -> None:
        """Compile the one variant of the kernels that this problem needs, and its further objectives."""
        from veabc.solvers.hybrid.driver import compile_kernels

        if further_objectives(problem.objectives):
            compile_kernels(("fuel",))
            # Making an evaluator compiles its kernels and the user's functions.
            Evaluator(problem)
        elif needs_schedules(problem):
            compile_kernels(("waiting",))
        else:
            compile_kernels()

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
        from veabc.solvers.hybrid.driver import run_colonies

        # Complete starting solutions are reported as they are, so that nothing worse can come back.
        yield from (routes for routes in start_from if sum(map(len, routes)) == problem.customers)
        yield from run_colonies(self, problem, seed, threads, problem.fleet if keep_to_fleet else None, start_from)
