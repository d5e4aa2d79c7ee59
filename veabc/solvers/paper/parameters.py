"""The parameters of `solver=paper`, and the paper's formulas for their values at each size of instance."""

from dataclasses import dataclass

from veabc.errors import InputError
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.solvers.paper.names import OPERATORS, SUPPORTED_OBJECTIVES
from veabc.solvers.parameters import in_order_of_choices, require_choice, require_count, require_positive

# The paper fitted its formulas to this range of customers. Below it they rise again, and above it they ask for days
# of work, so other instances get the values of the nearer end.
SMALLEST_FITTED, LARGEST_FITTED = 25, 100
# An instance with more customers than this needs a time limit or a number of iterations from the user.
LARGEST_WITHOUT_BUDGET = 400
# This cap on the employed bees times the customers bounds the memory that the food sources take.
LARGEST_COLONY = 2 * 10**8
SECONDS_PER_OPERATOR = 25e-9


@dataclass(frozen=True)
class PaperParameters:
    """The parameters of VE-ABC, each of which conf/solver/paper.yaml explains.

    If `limit`, `iterations`, `employed` or `onlookers` is None, it takes the paper's value for the instance's size.
    """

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
        object.__setattr__(self, "objectives", in_order_of_choices("objectives", self.objectives, SUPPORTED_OBJECTIVES))
        object.__setattr__(self, "without", in_order_of_choices("without", self.without or (), OPERATORS))
        if not self.objectives:
            raise InputError(f"solver.objectives must name at least one of: {', '.join(SUPPORTED_OBJECTIVES)}")
        if self.without == OPERATORS:
            raise InputError("solver.without must leave at least one operator")
        # Each objective has a block of its own, which needs at least one employed bee.
        minimums = {"limit": 1, "iterations": 1, "employed": len(self.objectives), "onlookers": 0}
        for name, minimum in minimums.items():
            if getattr(self, name) is not None:
                require_count(name, getattr(self, name), minimum)
        if self.time_limit is not None:
            require_positive("time_limit", self.time_limit)
        require_count("most_operators", self.most_operators, 1, 10_000)
        require_choice("keep", self.keep, ("not_worse", "feasible"))
        require_positive("subsequence_share", self.subsequence_share, most=1)
        require_choice("roulette", self.roulette, ("adaptive", "uniform"))
        require_count("counter_reset", self.counter_reset, 2, 200)

    def resolve(self, customers: int) -> dict[str, object]:
        """Return the values of the parameters that depend on the size, and the two lists in their standard order."""
        return {**self.budget(customers), "objectives": self.objectives, "without": self.without}

    def budget(self, customers: int) -> dict[str, int]:
        """Return `limit`, `iterations`, `employed` and `onlookers`, each as given or else by the paper's formula."""
        if customers > LARGEST_WITHOUT_BUDGET and self.iterations is None and self.time_limit is None:
            raise InputError(
                f"the paper gives no budget for {customers} customers, and its formulas would run for days. "
                "Set solver.time_limit or solver.iterations, or use solver=hybrid."
            )
        size = min(max(customers, SMALLEST_FITTED), LARGEST_FITTED)
        employed = self.employed or 5 * size
        if employed * customers > LARGEST_COLONY:
            raise InputError(f"solver.employed may be at most {LARGEST_COLONY // customers:,} at this size")
        # The first two formulas are misprinted in the paper. These give the values that it states.
        return {
            "limit": self.limit or round((4 * size**2 - 225 * size + 5000) / 75),
            "iterations": self.iterations or size**2 - 60 * size + 1000,
            "employed": employed,
            "onlookers": 10 * employed if self.onlookers is None else self.onlookers,
        }

    def estimate_seconds(self, customers: int) -> float:
        """Estimate the time of a trial from the number of operators that it will apply."""
        budget = self.budget(customers)
        neighbours = budget["iterations"] * (budget["employed"] + budget["onlookers"])
        operators = neighbours * (self.most_operators + 1) / 2
        seconds = operators * SECONDS_PER_OPERATOR * max(1, customers / LARGEST_FITTED)
        return min(seconds, self.time_limit or seconds)
