"""The parameters of `solver=paper`, and the paper's formulas for their values at each size of instance."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

from veabc.errors import InputError
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES, OBJECTIVES
from veabc.problem.problem import Problem
from veabc.solvers.paper.names import OPERATORS, as_list, further_among, parse_own_operators, short_name
from veabc.solvers.parameters import in_order_of_choices, require_choice, require_count, require_positive

# The paper fitted its formulas to this range of customers. Below it they rise again, and above it they ask for days
# of work, so other instances get the values of the nearer end.
SMALLEST_FITTED, LARGEST_FITTED = 25, 100
# An instance with more customers than this needs a budget from the user.
LARGEST_WITHOUT_BUDGET = 400
# This cap on the employed bees times the customers bounds the memory that the food sources take.
LARGEST_COLONY = 2 * 10**8
SECONDS_PER_OPERATOR = 25e-9
# Further objectives, or operators of the user's own, make a trial about this many times slower if they are compiled.
EXTENDED_SLOWDOWN = 4


@dataclass(frozen=True)
class PaperParameters:
    """The parameters of VE-ABC, each of which conf/solver/paper.yaml explains.

    If `limit`, `iterations`, `employed` or `onlookers` is None, it takes the paper's value for the instance's size.
    With a budget of `evaluations`, however, only `iterations` that are given limit the search.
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
    operators: tuple[str, ...] = ()
    evaluations: int | None = None

    def __post_init__(self) -> None:
        # The blocks of bees follow the order of the objectives, so it decides the routes that a seed gives.
        choices = [*OBJECTIVES, *sorted({name for name in as_list(self.objectives) if _is_dotted(name)})]
        object.__setattr__(self, "objectives", in_order_of_choices("objectives", self.objectives, choices))
        object.__setattr__(self, "operators", parse_own_operators(self.operators))
        without = [short_name(name) if name in self.operators else name for name in as_list(self.without or ())]
        object.__setattr__(self, "without", in_order_of_choices("without", without, self.operator_names))
        if not self.objectives:
            raise InputError(f"solver.objectives must name at least one of: {', '.join(OBJECTIVES)}")
        if self.without == self.operator_names:
            raise InputError("solver.without must leave at least one operator")
        # Each objective has a block of its own, which needs at least one employed bee.
        minimums = {"limit": 1, "iterations": 1, "evaluations": 1, "employed": len(self.objectives), "onlookers": 0}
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

    @property
    def operator_names(self) -> tuple[str, ...]:
        """The names of the paper's nine operators and then of the user's own, including any that are left out."""
        return (*OPERATORS, *map(short_name, self.operators))

    def needs_extensions(self, max_vehicles: int | None = None) -> bool:
        """Return whether the search takes the variant of the kernels that extensions.py describes."""
        return bool(self.operators or further_among(self.objectives) or max_vehicles)

    def for_problem(self, problem: Problem) -> Self:
        """Return these parameters with the objectives that are to be optimised on this problem."""
        # A program may give the objectives to the solver alone, and call `solve` with a problem that names none.
        return self if problem.objectives == DEFAULT_OBJECTIVES else replace(self, objectives=problem.objectives)

    def resolve(self, customers: int) -> dict[str, object]:
        """Return the values of the parameters that depend on the size, and the lists in their standard order."""
        lists = {"objectives": self.objectives, "without": self.without, "operators": self.operators}
        return self.budget(customers) | lists

    def budget(self, customers: int) -> dict[str, Any]:
        """Return `limit`, `iterations`, `employed` and `onlookers`, each as given or else by the paper's formula.

        `iterations` is None if a budget of evaluations takes its place.
        """
        if customers > LARGEST_WITHOUT_BUDGET and not (self.iterations or self.time_limit or self.evaluations):
            raise InputError(
                f"the paper gives no budget for {customers} customers, and its formulas would run for days. "
                "Set solver.time_limit, solver.iterations or solver.evaluations, or use solver=hybrid."
            )
        size = min(max(customers, SMALLEST_FITTED), LARGEST_FITTED)
        employed = self.employed or 5 * size
        if employed * customers > LARGEST_COLONY:
            raise InputError(f"solver.employed may be at most {LARGEST_COLONY // customers:,} at this size")
        # The first two formulas are misprinted in the paper. These give the values that it states.
        return {
            "limit": self.limit or round((4 * size**2 - 225 * size + 5000) / 75),
            "iterations": self.iterations or (None if self.evaluations else size**2 - 60 * size + 1000),
            "employed": employed,
            "onlookers": 10 * employed if self.onlookers is None else self.onlookers,
        }

    def estimate_seconds(self, customers: int) -> float:
        """Estimate the time of a trial from the number of operators that it will apply."""
        budget = self.budget(customers)
        neighbours = (budget["iterations"] or math.inf) * (budget["employed"] + budget["onlookers"])
        operators = min(neighbours * (self.most_operators + 1) / 2, self.evaluations or math.inf)
        seconds = operators * SECONDS_PER_OPERATOR * max(1, customers / LARGEST_FITTED)
        if self.needs_extensions():
            seconds *= EXTENDED_SLOWDOWN
        return min(seconds, self.time_limit or seconds)


def _is_dotted(name: object) -> bool:
    """Return whether this could be the name of a user's objective, which is MODULE.FUNCTION."""
    return isinstance(name, str) and "." in name
