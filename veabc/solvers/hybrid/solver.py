"""`solver=hybrid`. The kernels are imported late, so that planning needs no numba."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from veabc.problem.problem import Problem
from veabc.problem.solution import Routes
from veabc.solvers.hybrid.parameters import SOUGHT, HybridParameters
from veabc.solvers.parameters import require_sought
from veabc.solvers.protocol import Finding


class HybridSolver(HybridParameters):
    def prepare(self) -> None:
        from veabc.solvers.hybrid.driver import compile_kernels

        compile_kernels()

    def prepare_for(self, problem: Problem) -> None:
        from veabc.solvers.hybrid.driver import compile_schedules, needs_schedules

        if needs_schedules(problem):
            compile_schedules()

    def refuse_terms(self, problem: Problem) -> None:
        require_sought(problem, SOUGHT)

    def solve(self, problem: Problem, seed: int) -> Iterator[Finding]:
        from veabc.solvers.hybrid.driver import search

        return search(self, problem, seed)


@dataclass(frozen=True)
class SoloHybrid:
    """For one instance that has the machine to itself, and whose fleet is to be kept to. A trial never gets this."""

    parameters: HybridSolver
    threads: int
    plans: Sequence[Routes] = ()

    def prepare(self) -> None:
        self.parameters.prepare()

    def prepare_for(self, problem: Problem) -> None:
        self.parameters.prepare_for(problem)

    def solve(self, problem: Problem, seed: int) -> Iterator[Finding]:
        from veabc.solvers.hybrid.driver import search

        # As they are, so that nothing worse can come back.
        yield from (plan for plan in self.plans if sum(map(len, plan)) == problem.customers)
        yield from search(self.parameters, problem, seed, self.threads, problem.fleet, self.plans)
