"""The stopping rule that several bundled solvers share."""

from dataclasses import dataclass

from veabc.search.budget import DEFAULT_SECONDS
from veabc.solvers.parameters import require_count, require_positive


@dataclass(frozen=True)
class TimedSolver:
    """A base class for solvers that stop after a time limit, or after a number of iterations.

    With both limits, the first one reached ends the search. With neither, the time limit is `DEFAULT_SECONDS`.
    """

    time_limit: float | None = None
    iterations: int | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            require_positive("time_limit", self.time_limit)
        if self.iterations is not None:
            require_count("iterations", self.iterations, 1)

    @property
    def seconds(self) -> float | None:
        """The time limit that is in force, or None if only the iterations are limited."""
        return self.time_limit or (None if self.iterations else DEFAULT_SECONDS)

    def resolve(self, customers: int) -> dict[str, float | None]:
        return {"time_limit": self.seconds}

    def estimate_seconds(self, customers: int) -> float:
        for_all_iterations = self.iterations and self.iterations * self.seconds_per_iteration(customers)
        return min(filter(None, [self.seconds, for_all_iterations]))

    def seconds_per_iteration(self, customers: int) -> float:
        """Return a rough duration of one iteration, from which the duration of a trial is estimated."""
        raise NotImplementedError
