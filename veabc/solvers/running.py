"""Run one solver on one instance, and have the checker confirm its Pareto front."""

import inspect
import time
from collections.abc import Callable, Sequence
from typing import Any

from veabc.errors import UnsuitedError
from veabc.problem.checker import require_measurable
from veabc.problem.instance import Instance, constraints_text
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES
from veabc.problem.objectives.names import Objectives, parse_objectives
from veabc.problem.problem import Problem
from veabc.problem.solution import Solution
from veabc.search.preparation import prepare as prepare_search_parts
from veabc.solvers.findings import Findings, Outcome, SelfTimed, as_findings
from veabc.solvers.identity.search_parts import uses_search_parts
from veabc.solvers.protocol import Solver

# A watcher is called whenever the solver yields. It gets the seconds elapsed, and the solution if one has just joined
# the front. It may raise an exception to end the search.
Watcher = Callable[[float, Solution | None], None]


class Search:
    """One run of a solver on an instance.

    The constructor does all the work that is not timed, and `keywords` are passed on to the solver's `solve`. If
    `explore` is interrupted, `outcome` still returns what had been found. With `prefers_fleet`, a solution above the
    instance's fleet never displaces one that fits.
    """

    def __init__(
        self,
        solver: Solver,
        instance: Instance,
        seed: int,
        objectives: Objectives | None = None,
        prefers_fleet: bool = False,
        **keywords: Any,
    ) -> None:
        objectives = objectives or objectives_of(solver)
        self._solver = solver
        self._problem = instance.problem(objectives)
        self._seed = seed
        self._keywords = keywords
        self.findings = Findings(instance, objectives, keep_to_fleet=prefers_fleet)
        prepare(solver)
        prepare_for(solver, self._problem)
        self._seconds = 0.0
        self._self_timed: SelfTimed | None = None

    def run(self) -> Outcome:
        """Run the solver to its end, and return the checked result."""
        self.explore()
        return self.outcome()

    def explore(self, watch: Watcher | None = None) -> None:
        """Run the solver, and collect all that it yields. This is the part that is timed."""
        started = time.perf_counter()
        try:
            returned = self._solver.solve(self._problem, self._seed, **self._keywords)
            self._self_timed = returned if isinstance(returned, SelfTimed) else None
            for finding in as_findings(returned):
                seconds = self._seconds_since(started)
                solution = self.findings.take(finding, seconds)
                if watch:
                    watch(seconds, solution)
        finally:
            self._seconds = self._seconds_since(started)

    def outcome(self) -> Outcome:
        """Check the front that has been found so far, and return it."""
        return self.findings.outcome(self._seconds)

    @property
    def untimed_cpu_seconds(self) -> float:
        """The processor time that veabc itself spent inside `explore`, for which the solver is not charged."""
        return self._self_timed.untimed_cpu_seconds if self._self_timed else 0.0

    def _seconds_since(self, started: float) -> float:
        return self._self_timed.seconds() if self._self_timed else time.perf_counter() - started


def prepare(solver: Solver) -> None:
    """Let the solver do the work that must not be timed, such as compiling, unless it needs the problem for it."""
    if hasattr(solver, "prepare") and not _prepare_takes_problem(solver):
        solver.prepare()


def prepare_for(solver: Solver, problem: Problem) -> None:
    """Let the solver do any untimed work that depends on the problem's objectives or constraints."""
    if uses_search_parts(type(solver)):
        prepare_search_parts(problem)
    if hasattr(solver, "prepare") and _prepare_takes_problem(solver):
        solver.prepare(problem=problem)
    if hasattr(solver, "prepare_for"):
        solver.prepare_for(problem)


def _prepare_takes_problem(solver: Any) -> bool:
    return "problem" in inspect.signature(solver.prepare).parameters


def objectives_of(solver: Solver) -> Objectives:
    """Return the objectives that the solver optimises if the experiment names none."""
    return parse_objectives(getattr(solver, "objectives", DEFAULT_OBJECTIVES))


def require_suited(solver: Solver, name: str, instances: Sequence[Instance], objectives: Objectives) -> None:
    """Raise InputError if it is clear before any search that the solver cannot handle one of the instances."""
    one_per_set_of_constraints = {constraints_text(instance): instance for instance in instances}.values()
    for instance in one_per_set_of_constraints:
        require_measurable(instance, objectives)
    try:
        if hasattr(solver, "refuse_objectives_or_constraints"):
            for instance in one_per_set_of_constraints:
                solver.refuse_objectives_or_constraints(instance.first(1).problem(objectives))
        if hasattr(solver, "refuse_if_unsuited"):
            for instance in instances:
                solver.refuse_if_unsuited(instance.problem(objectives))
    except ValueError as error:
        raise UnsuitedError(f"solver {name} cannot take {instance.name}: {error}") from error
