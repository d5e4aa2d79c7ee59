"""The parameters of `solver=hybrid`."""

from dataclasses import dataclass

from veabc.solvers.parameters import require_count, require_flag, require_positive
from veabc.solvers.timed import TimedSolver

SUPPORTED_OBJECTIVES = ("vehicles", "distance", "waiting", "makespan", "lateness")
SECONDS_PER_STEP = 3e-6


@dataclass(frozen=True)
class HybridParameters(TimedSolver):
    """See conf/solver/hybrid.yaml for each parameter."""

    sources: int = 4
    onlookers: int = 2
    limit: int = 2
    flight_length: float = 3.0
    mean_removed: float = 9.0
    recombine: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("sources", self.sources, 1)
        require_count("onlookers", self.onlookers, 0, 1000)
        require_count("limit", self.limit, 1)
        require_positive("flight_length", self.flight_length, most=10**6)
        require_positive("mean_removed", self.mean_removed, most=100)
        require_flag("recombine", self.recombine)

    def seconds_per_iteration(self, customers: int) -> float:
        return SECONDS_PER_STEP * (1 + customers / 3000)
