"""What a solver is. The bundled ones and a user's own follow the same protocol."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from veabc.problem.problem import Problem
from veabc.problem.proof import Bounds
from veabc.problem.solution import Routes, Solution


@dataclass(frozen=True)
class Progress:
    """Totals so far. `operators` maps each operator's name to its uses and its successes."""

    iteration: int = 0
    evaluations: int = 0
    operators: Mapping[str, tuple[int, int]] = field(default_factory=dict)


Finding = Routes | Solution | Progress | Bounds


class Solver(Protocol):
    """A class whose constructor takes its parameters by keyword and raises ValueError for a bad one.

    These members are optional:

    - `objectives`: what it seeks where the experiment names none; vehicles and distance if absent.
    - `version`: text that joins the trial's identity, for code outside the solver's own source files.
    - `resolve(customers)`: the values of the parameters that depend on the size of the instance.
    - `estimate_seconds(customers)`: the expected time of a trial; `time_limit` serves if absent.
    - `prepare()`: work that must not be timed, such as compiling. It may be called more than once.
    - `refuse_if_unsuited(problem)`: raises InputError for a problem that it cannot take, before any trial runs.
    """

    def solve(self, problem: Problem, seed: int) -> Iterable[Finding]:
        """Return feasible solutions, or yield each as it is found, which also gives a convergence trace.

        A solution is a list of routes, or a `Solution`, whose values the checker must then confirm.
        """
        ...
