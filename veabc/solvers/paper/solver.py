"""`solver=paper`. The kernels are imported late, so that planning needs no numba."""

from collections.abc import Iterator

from veabc.problem.problem import Problem
from veabc.solvers.paper.names import SUPPORTED_OBJECTIVES
from veabc.solvers.paper.parameters import PaperParameters
from veabc.solvers.parameters import require_supported_objectives
from veabc.solvers.protocol import Finding


class PaperSolver(PaperParameters):
    def prepare(self) -> None:
        from veabc.solvers.paper.driver import compile_kernels

        compile_kernels()

    def refuse_objectives_or_constraints(self, problem: Problem) -> None:
        require_supported_objectives(problem, SUPPORTED_OBJECTIVES)

    def solve(self, problem: Problem, seed: int) -> Iterator[Finding]:
        from veabc.solvers.paper.driver import search

        return search(self, problem, seed)
