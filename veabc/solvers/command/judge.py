"""Checks what a program printed, and says in the log what a user would want to know of it."""

import sys
from collections.abc import Iterable, Iterator

from veabc.problem.checker import Checker
from veabc.problem.instance import as_instance
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.problem import Problem
from veabc.problem.solution import Solution
from veabc.solvers.command.printed import Printed
from veabc.wording import LOG_MARK

# Programs print costs with few digits, and some in tenths or hundredths.
_COST_SCALES, _COST_TOLERANCE = (1, 10, 100, 1000), 5e-4


class Judge:
    def __init__(self, problem: Problem) -> None:
        self._checker = Checker(as_instance(problem), problem.objectives)
        self.last: Printed | None = None
        self._has_doubted = False

    def solutions(self, printed: Iterable[Printed]) -> Iterator[Solution]:
        """Raises CheckError for one that is infeasible."""
        for found in printed:
            if found != self.last:
                solution, self.last = self._checker.verified(found.routes), found
                self._doubt(found.cost, solution.distance)
                yield solution

    def _doubt(self, cost: float | None, distance: float) -> None:
        if cost is None or self._has_doubted or self._checker.objectives != DEFAULT_OBJECTIVES:
            return
        if all(abs(cost / scale - distance) > _COST_TOLERANCE * distance + 0.05 for scale in _COST_SCALES):
            self._has_doubted = True
            note(
                f"the program states a cost of {cost:.10g} for a distance of {distance:.10g}. Does it round otherwise?"
            )


def note(text: str) -> None:
    # In one write, or the program's own output could come before the line's end.
    print(f"{LOG_MARK}{text}\n", end="", file=sys.stderr, flush=True)
