"""`solver=paper`. The kernels are imported late, so that planning needs no numba."""

from collections.abc import Iterator

from veabc.problem.problem import Problem
from veabc.solvers.paper.names import SOUGHT
from veabc.solvers.paper.parameters import PaperParameters
from veabc.solvers.parameters import require_sought
from veabc.solvers.protocol import Finding


class PaperSolver(PaperParameters):
    def prepare(self) -> None:
        from veabc.solvers.paper.driver import compile_kernels

        compile_kernels()

    def refuse_terms(self, problem: Problem) -> None:
        require_sought(problem, SOUGHT)

    def solve(self, problem: Problem, seed: int) -> Iterator[Finding]:
        from veabc.solvers.paper.driver import search

        return search(self, problem, seed)
