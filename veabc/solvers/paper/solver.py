"""The class behind `solver=paper`. It imports the kernels only when they are needed, so planning needs no numba."""

from collections.abc import Iterator

from veabc.problem.problem import Problem
from veabc.solvers.paper.names import SUPPORTED_OBJECTIVES
from veabc.solvers.paper.parameters import PaperParameters
from veabc.solvers.parameters import require_supported_objectives
from veabc.solvers.protocol import Finding


class PaperSolver(PaperParameters):
    """The paper's vector evaluated artificial bee colony. conf/solver/paper.yaml explains each parameter."""

    def prepare(self) -> None:
        """Compile the kernels, so that no trial is charged for that."""
        from veabc.solvers.paper.driver import compile_kernels

        compile_kernels()

    def refuse_objectives_or_constraints(self, problem: Problem) -> None:
        """Raise InputError if the problem has an objective that the kernels do not compute."""
        require_supported_objectives(problem, SUPPORTED_OBJECTIVES)

    def solve(self, problem: Problem, seed: int) -> Iterator[Finding]:
        """Yield the search's progress, and the solutions that join its Pareto front as it goes."""
        from veabc.solvers.paper.driver import search

        return search(self, problem, seed)
