"""The parameters that a user can set for `solver=hybrid`."""

from dataclasses import dataclass

from veabc.solvers.parameters import require_count, require_flag, require_positive
from veabc.solvers.timed import TimedSolver

# The typical time of a step on a small instance. It serves only to estimate how long a trial will take.
SECONDS_PER_STEP = 3e-6


@dataclass(frozen=True)
class HybridParameters(TimedSolver):
    """The hybrid solver's parameters, besides `time_limit` and `iterations`. An iteration is one annealing step.

    Attributes:
        sources: The number of food sources of the distance bees. The vehicle bees have one for each smaller fleet.
        onlookers: The number of annealing runs that onlookers add to each cycle. On a large instance, each onlooker
            instead searches regions for as many steps as the rest of the cycle took.
        limit: The number of runs without an improvement after which a scout replaces a food source.
        flight_length: The steps in an annealing run, as a multiple of n² max(0.4, n / 400) for n customers.
        mean_removed: The mean number of customers that a step removes.
        recombine: Whether to recombine the routes of good solutions after each run.
        evaluations: A budget of evaluations, of which each step is one. Like `iterations`, it lifts the default time
            limit.
    """

    sources: int = 4
    onlookers: int = 2
    limit: int = 2
    flight_length: float = 3.0
    mean_removed: float = 9.0
    recombine: bool = True
    evaluations: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("sources", self.sources, 1)
        require_count("onlookers", self.onlookers, 0, 1000)
        require_count("limit", self.limit, 1)
        require_positive("flight_length", self.flight_length, most=10**6)
        require_positive("mean_removed", self.mean_removed, most=100)
        require_flag("recombine", self.recombine)
        if self.evaluations is not None:
            require_count("evaluations", self.evaluations, 1)

    @property
    def steps(self) -> int | None:
        """The smaller of the two limits on the steps, or None if neither is given."""
        return min(filter(None, [self.iterations, self.evaluations]), default=None)

    @property
    def seconds(self) -> float | None:
        """The time limit that is in force, or None if only the steps are limited."""
        return self.time_limit if self.evaluations else super().seconds

    def estimate_seconds(self, customers: int) -> float:
        """Estimate the duration of a trial, which the first limit to be reached ends."""
        for_all_steps = self.steps and self.steps * self.seconds_per_iteration(customers)
        return min(filter(None, [self.seconds, for_all_steps]))

    def seconds_per_iteration(self, customers: int) -> float:
        """Estimate the time of one step, which grows slowly with the size of the instance."""
        return SECONDS_PER_STEP * (1 + customers / 3000)
