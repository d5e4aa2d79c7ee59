"""The class behind `solver=paper`. It imports the kernels only when they are needed, so planning needs no numba."""

from collections.abc import Iterator

from veabc.errors import InputError
from veabc.problem.problem import Problem
from veabc.solvers.identity.code_version import objective_code
from veabc.solvers.paper.parameters import PaperParameters
from veabc.solvers.protocol import Finding


class PaperSolver(PaperParameters):
    """The paper's vector evaluated artificial bee colony. conf/solver/paper.yaml explains each parameter."""

    @property
    def version(self) -> str:
        """A digest of the modules that define the user's operators, or "" if there are none."""
        for name in self.operators:
            # Only the trials of an experiment have a version, and they run in other processes.
            if name.startswith("__main__."):
                raise InputError(f"workers cannot import {name} from the main script: put it in a module of its own")
        return objective_code(self.operators)

    def prepare(self) -> None:
        """Compile the kernels, so that no trial is charged for that."""
        from veabc.solvers.paper.driver import compile_kernels

        compile_kernels(self.needs_extensions())

    def prepare_for(self, problem: Problem) -> None:
        """Compile the user's objectives and operators, and the variant of the kernels that calls them."""
        from veabc.solvers.paper.driver import compile_extensions

        compile_extensions(self.for_problem(problem), problem)

    def refuse_objectives_or_constraints(self, problem: Problem) -> None:
        """Raise InputError if the problem has more objectives than there are employed bees."""
        self.for_problem(problem)

    def solve(self, problem: Problem, seed: int) -> Iterator[Finding]:
        """Yield the search's progress, and the solutions that join its Pareto front as it goes."""
        from veabc.solvers.paper.driver import search

        return search(self.for_problem(problem), problem, seed)
