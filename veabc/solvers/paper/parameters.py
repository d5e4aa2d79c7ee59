"""The parameters of `solver=paper`."""

from dataclasses import dataclass

from veabc.errors import InputError
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.solvers.paper.names import OPERATORS, SUPPORTED_OBJECTIVES
from veabc.solvers.parameters import chosen, require_choice, require_count, require_positive

# The paper fitted its formulas to these sizes. They rise again below, and ask for days of work above.
SMALLEST_FITTED, LARGEST_FITTED = 25, 100
LARGEST_WITHOUT_BUDGET = 400
MOST_VECTOR_PLACES = 2 * 10**8
SECONDS_PER_OPERATOR = 25e-9


@dataclass(frozen=True)
class PaperParameters:
    """A count left at None takes the paper's value for the size of the instance. See conf/solver/paper.yaml."""

    limit: int | None = None
    iterations: int | None = None
    employed: int | None = None
    onlookers: int | None = None
    time_limit: float | None = None
    objectives: tuple[str, ...] = DEFAULT_OBJECTIVES
    most_operators: int = 17
    keep: str = "not_worse"
    subsequence_share: float = 1.0
    roulette: str = "adaptive"
    counter_reset: int = 20
    without: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "objectives", chosen("objectives", self.objectives, SUPPORTED_OBJECTIVES))
        object.__setattr__(self, "without", chosen("without", self.without or (), OPERATORS))
        if not self.objectives:
            raise InputError(f"solver.objectives must name at least one of: {', '.join(SUPPORTED_OBJECTIVES)}")
        if self.without == OPERATORS:
            raise InputError("solver.without must leave at least one operator")
        for name, least in (("limit", 1), ("iterations", 1), ("employed", len(self.objectives)), ("onlookers", 0)):
            if getattr(self, name) is not None:
                require_count(name, getattr(self, name), least)
        if self.time_limit is not None:
            require_positive("time_limit", self.time_limit)
        require_count("most_operators", self.most_operators, 1, 10_000)
        require_choice("keep", self.keep, ("not_worse", "feasible"))
        require_positive("subsequence_share", self.subsequence_share, most=1)
        require_choice("roulette", self.roulette, ("adaptive", "uniform"))
        require_count("counter_reset", self.counter_reset, 2, 200)

    def resolve(self, customers: int) -> dict[str, object]:
        return {**self.budget(customers), "objectives": self.objectives, "without": self.without}

    def budget(self, customers: int) -> dict[str, int]:
        if customers > LARGEST_WITHOUT_BUDGET and self.iterations is None and self.time_limit is None:
            raise InputError(
                f"the paper gives no budget for {customers} customers, and its formulas would run for days. "
                "Set solver.time_limit or solver.iterations, or use solver=hybrid."
            )
        size = min(max(customers, SMALLEST_FITTED), LARGEST_FITTED)
        employed = self.employed or 5 * size
        if employed * customers > MOST_VECTOR_PLACES:
            raise InputError(f"solver.employed may be at most {MOST_VECTOR_PLACES // customers:,} at this size")
        return {
            "limit": self.limit or round((4 * size**2 - 225 * size + 5000) / 75),
            "iterations": self.iterations or size**2 - 60 * size + 1000,
            "employed": employed,
            "onlookers": 10 * employed if self.onlookers is None else self.onlookers,
        }

    def estimate_seconds(self, customers: int) -> float:
        budget = self.budget(customers)
        operators = budget["iterations"] * (budget["employed"] + budget["onlookers"]) * (self.most_operators + 1) / 2
        seconds = operators * SECONDS_PER_OPERATOR * max(1, customers / LARGEST_FITTED)
        return min(seconds, self.time_limit or seconds)
