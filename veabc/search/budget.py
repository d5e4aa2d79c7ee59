"""One stopping rule for time, iterations and evaluations, and the report of the work that a solver has done."""

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Real

from veabc.errors import InputError
from veabc.search.evaluator import Evaluator

DEFAULT_SECONDS = 5.0


@dataclass(frozen=True)
class Progress:
    """The work that a solver has done so far. A solver may yield this at any time, and the last one is stored.

    Attributes:
        iteration: The number of iterations completed.
        evaluations: The number of solutions or moves evaluated.
        operators: For each operator's name, how often it was used and how often it succeeded.

    Example:
        >>> veabc.Progress(iteration=10, evaluations=500, operators={"swap": (500, 42)}).evaluations
        500
    """

    iteration: int = 0
    evaluations: int = 0
    operators: Mapping[str, tuple[int, int]] = field(default_factory=dict)


class Budget:
    """Stops a search at the first of its limits that is met. Without any, it stops after 5 seconds.

    The clock starts when the budget is made. A `for` loop over the budget runs the search's iterations, and gives
    their numbers from 0. Inside an iteration, `up_to` keeps the search from running past the other two limits. A
    search that has evaluated nothing yet gets one turn of either loop even if its time is up, so that it has a result.

    Args:
        evaluator: The evaluator whose calls are the evaluations.
        time_limit: The most seconds.
        iterations: The most iterations.
        evaluations: The most evaluations.

    Example:
        >>> evaluate = veabc.search.Evaluator(veabc.read_instance("R101.3").problem())
        >>> budget = veabc.search.Budget(evaluate, evaluations=25)
        >>> for generation in budget:
        ...     values = [evaluate([[2], [3, 1]]) for _ in budget.up_to(10)]
        >>> generation, evaluate.calls
        (2, 25)
    """

    def __init__(
        self,
        evaluator: Evaluator,
        time_limit: float | None = None,
        iterations: int | None = None,
        evaluations: int | None = None,
    ) -> None:
        if not hasattr(evaluator, "calls"):
            raise InputError(
                f"a Budget's first argument must be the Evaluator whose calls it counts, not {evaluator!r}"
            )
        if (time_limit, iterations, evaluations) == (None, None, None):
            time_limit = DEFAULT_SECONDS
        self._evaluator = evaluator
        self._deadline = time.perf_counter() + _checked_limit("time_limit", time_limit, is_count=False)
        self._iterations = _checked_limit("iterations", iterations, is_count=True)
        self._evaluations = _checked_limit("evaluations", evaluations, is_count=True)
        self._iterations_begun = 0

    def __iter__(self) -> Iterator[int]:
        while self._iterations_begun < self._iterations and self._allows_turn(self._iterations_begun):
            self._iterations_begun += 1
            yield self._iterations_begun - 1

    @property
    def is_spent(self) -> bool:
        """Whether the time or the evaluations are used up.

        Example:
            >>> evaluate = veabc.search.Evaluator(veabc.read_instance("R101.3").problem())
            >>> veabc.search.Budget(evaluate, evaluations=1).is_spent
            False
        """
        return self._evaluator.calls >= self._evaluations or time.perf_counter() >= self._deadline

    def up_to(self, count: int) -> Iterator[int]:
        """Count like `range`, but end early when the budget is spent. Make one evaluation in each turn.

        Args:
            count: The number of turns that are wanted, such as the size of a population.

        Returns:
            The numbers from 0. There are never more of them than evaluations were left at the start, so the solutions
            may also be evaluated together afterwards.

        Example:
            >>> evaluate = veabc.search.Evaluator(veabc.read_instance("R101.3").problem())
            >>> list(veabc.search.Budget(evaluate, evaluations=3).up_to(10))
            [0, 1, 2]
        """
        for turn in range(int(min(count, self._evaluations - self._evaluator.calls))):
            if not self._allows_turn(turn):
                return
            yield turn

    def progress(self) -> Progress:
        """Report the work so far. Yield this before the solutions that it led to, so that they are dated by it.

        Returns:
            The number of iterations that have begun, and the number of evaluations.

        Example:
            >>> evaluate = veabc.search.Evaluator(veabc.read_instance("R101.3").problem())
            >>> veabc.search.Budget(evaluate, iterations=10).progress()
            Progress(iteration=0, evaluations=0, operators={})
        """
        return Progress(self._iterations_begun, self._evaluator.calls)

    def _allows_turn(self, turn: int) -> bool:
        return not self.is_spent or turn == self._evaluator.calls == 0


def _checked_limit(name: str, limit: object, is_count: bool) -> float:
    if limit is None:
        return math.inf
    number = float(limit) if isinstance(limit, Real) and not isinstance(limit, bool) else math.nan
    if not 0 < number < math.inf or (is_count and not number.is_integer()):
        raise InputError(f"{name} must be a {'whole ' if is_count else ''}number above 0, not {limit!r}")
    return number
