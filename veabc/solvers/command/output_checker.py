"""Checking the solutions that a program gives, and adding notes for the user to the trial's log."""

import sys
from collections.abc import Iterable, Iterator

from veabc.problem.checker import Checker
from veabc.problem.instance import as_instance
from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE
from veabc.problem.problem import Problem
from veabc.problem.solution import Solution
from veabc.solvers.command.printed import PrintedSolution
from veabc.wording import LOG_MARK

# Some programs print their costs in tenths, hundredths or thousandths, and most print only a few digits.
_COST_SCALES = (1, 10, 100, 1000)
_RELATIVE_TOLERANCE = 5e-4
_ABSOLUTE_TOLERANCE = 0.05


class OutputChecker:
    """The checker for one run of a program. `last` is the latest solution that passed, or None if there is none."""

    def __init__(self, problem: Problem) -> None:
        self._checker = Checker(as_instance(problem), problem.objectives, allows_any_fleet=True)
        self._max_vehicles = problem.max_vehicles or problem.customers
        self._fewest_vehicles = problem.customers
        self.last: PrintedSolution | None = None
        # With other objectives, the cost that a program prints may well be something other than the distance.
        self._cost_should_be_distance = set(problem.objectives) == set(VEHICLES_AND_DISTANCE)
        self._has_noted_mismatch = False

    def verified(self, printed_solutions: Iterable[PrintedSolution]) -> Iterator[Solution]:
        """Yield each solution with its values, unless it repeats the last. Raise CheckError if one is infeasible.

        A solution over `max_vehicles` is no error. It is yielded too, and is dropped like that of any other solver.
        """
        for printed in printed_solutions:
            if printed != self.last:
                solution = self._checker.verified(printed.routes)
                self.last = printed
                self._note_first_mismatch(printed.cost, solution.distance)
                self._fewest_vehicles = min(self._fewest_vehicles, solution.vehicles)
                yield solution

    def note_if_none_fits(self) -> None:
        """Say in the log why the trial has no front, if every solution of the program was over `max_vehicles`."""
        if self._fewest_vehicles > self._max_vehicles:
            log_note(
                f"all the program's solutions were dropped: they use at least {self._fewest_vehicles} vehicles, over "
                f"the max_vehicles of {self._max_vehicles}."
            )

    def _note_first_mismatch(self, cost: float | None, distance: float) -> None:
        if cost is None or self._has_noted_mismatch or not self._cost_should_be_distance:
            return
        tolerance = _RELATIVE_TOLERANCE * distance + _ABSOLUTE_TOLERANCE
        if all(abs(cost / scale - distance) > tolerance for scale in _COST_SCALES):
            self._has_noted_mismatch = True
            log_note(
                f"the program states a cost of {cost:.10g} for a distance of {distance:.10g}. "
                "Does it round distances differently?"
            )


def log_note(text: str) -> None:
    """Add a line to the trial's log, marked as coming from veabc and not from the program."""
    # The text and its newline go in one write, so that the program's own output cannot come between them.
    print(f"{LOG_MARK}{text}\n", end="", file=sys.stderr, flush=True)
