"""`solver=hybrid`. The kernels are imported late, so that planning needs no numba."""

from collections.abc import Iterator
from dataclasses import dataclass

from veabc.errors import InputError
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.problem import Problem
from veabc.solvers.hybrid.parameters import HybridParameters
from veabc.solvers.parameters import ABLE_SOLVERS, require_sought
from veabc.solvers.protocol import Finding


class HybridSolver(HybridParameters):
    def prepare(self) -> None:
        from veabc.solvers.hybrid.driver import compile_kernels

        compile_kernels()

    def refuse_terms(self, problem: Problem) -> None:
        require_sought(problem, DEFAULT_OBJECTIVES)
        if problem.max_duration is not None:
            raise InputError(f"it cannot keep to max_duration. {ABLE_SOLVERS}")

    def solve(self, problem: Problem, seed: int) -> Iterator[Finding]:
        from veabc.solvers.hybrid.driver import search

        return search(self, problem, seed)


@dataclass(frozen=True)
class SoloHybrid:
    """For one instance that has the machine to itself, and whose fleet is to be kept to. A trial never gets this."""

    parameters: HybridSolver
    threads: int

    def prepare(self) -> None:
        self.parameters.prepare()

    def solve(self, problem: Problem, seed: int) -> Iterator[Finding]:
        from veabc.solvers.hybrid.driver import search

        return search(self.parameters, problem, seed, self.threads, problem.fleet)
