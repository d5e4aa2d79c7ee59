"""The protocol that every solver follows, whether it is bundled with veabc or a user's own."""

from collections.abc import Iterable
from typing import Protocol

from veabc.problem.problem import Problem
from veabc.problem.proof import Bounds
from veabc.problem.solution import Routes, Solution
from veabc.search.budget import Progress

# Everything that a solver may yield. Only `solver=exact` yields Bounds, which are no part of the public API.
Finding = Routes | Solution | Progress | Bounds


class Solver(Protocol):
    """A solver is any class with a method `solve(problem, seed)`. It need not inherit from this one.

    Its constructor takes the solver's parameters as keywords, and raises ValueError for a bad value. All the members
    below are optional, and veabc looks for no others.

    What the solver is:

    - `objectives`: the objectives that it optimises if the experiment names none. The default is vehicles and distance.
    - `version`: a text that becomes part of each trial's id, for code outside the solver's own source files.
    - `time_limit`: its budget in seconds, which a comparison at equal time sets.
    - `evaluations`: its budget of evaluations. When the user sets this parameter, the parameters `time_limit` and
      `iterations` get None in place of their defaults, if their annotations or defaults allow that.

    Before any trial runs:

    - `resolve(customers)` returns the values of those parameters that depend on the size of the instance.
    - `inner_customers(customers)`, in a solver that has another solver as a parameter, returns the size of the problems
      that it passes to that solver. The inner solver's parameters are resolved for this size.
    - `estimate_seconds(customers)` returns the expected duration of a trial. The default is `time_limit`.
    - `refuse_if_unsuited(problem)` raises ValueError for a problem that the solver cannot handle. It is called for
      every instance.
    - `refuse_objectives_or_constraints(problem)` does the same, but gets a problem of one customer, once for each set
      of constraints. Prefer it where the data do not matter, since no large matrix must then be built.

    Before a trial's clock starts, possibly more than once:

    - `prepare()` does work that must not be timed, such as compiling. It gets `problem` if it declares that.
    - `prepare_for(problem)` does such work that depends on the problem's objectives or constraints.

    When `veabc.solve` or `veabc solve` runs a single instance, `solve` also gets those of the following keywords that
    it declares. A trial of an experiment never gets them.

    - `threads`: how many threads to use, if the user asks for more than one.
    - `start_from`: a list of solutions to start from, if the user gives any. They may leave customers unassigned.
    - `keep_to_fleet`: True, which asks for solutions with at most `problem.fleet` vehicles. Whether or not a
      solver declares it, a solution with more vehicles then never displaces one that fits.

    Example:
        >>> class OneVehicleEach:
        ...     def solve(self, problem, seed):
        ...         yield [[customer] for customer in range(1, problem.customers + 1)]
        >>> veabc.solve("R101.25", OneVehicleEach()).front[0].vehicles
        25
    """

    def solve(self, problem: Problem, seed: int) -> Iterable[Finding]:
        """Search for feasible solutions. veabc keeps those that are on the Pareto front.

        Args:
            problem: The data, the objectives and the constraints.
            seed: The seed for all random choices, from 0 to 2**32 - 1.

        Returns:
            A list of solutions, or a generator that yields each when it is found, which also records convergence. A
            solution is a list of routes, or a `Solution` whose values the checker must then confirm. A generator may
            yield `Progress` too.

        Example:
            >>> class Reporting:
            ...     def solve(self, problem, seed):
            ...         yield veabc.Progress(iteration=1, evaluations=1)
            ...         yield [[2], [3, 1]]
            >>> veabc.solve("R101.3", Reporting()).front[0].routes
            [[2], [3, 1]]
        """
        ...
