"""Runs one solver on one instance, and has the checker confirm the result."""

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
from veabc.solvers.findings import Findings, Outcome, SelfTimed, as_findings
from veabc.solvers.protocol import Solver

# Is told the seconds gone whenever the solver reports, with the solution if one has joined the front. It may raise.
Watcher = Callable[[float, Solution | None], None]


class Search:
    """Making one does all that is not timed. If `explore` is interrupted, `outcome` still gives what had been found."""

    def __init__(
        self, solver: Solver, instance: Instance, seed: int, objectives: Objectives | None = None, **keywords: Any
    ) -> None:
        self._keywords = keywords
        objectives = objectives or objectives_of(solver)
        self._solver, self._problem, self._seed = solver, instance.problem(objectives), seed
        self.findings = Findings(instance, objectives)
        prepare(solver)
        prepare_for(solver, self._problem)
        self._seconds = 0.0
        self._self_timed: SelfTimed | None = None

    def run(self) -> Outcome:
        self.explore()
        return self.outcome()

    def explore(self, watch: Watcher | None = None) -> None:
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
        return self.findings.outcome(self._seconds)

    @property
    def untimed_cpu_seconds(self) -> float:
        """Spent in `explore`, but not by the solver."""
        return self._self_timed.untimed_cpu_seconds if self._self_timed else 0.0

    def _seconds_since(self, started: float) -> float:
        return self._self_timed.seconds() if self._self_timed else time.perf_counter() - started


def prepare(solver: Solver) -> None:
    """Do the solver's untimed work, such as compiling."""
    if hasattr(solver, "prepare"):
        solver.prepare()


def prepare_for(solver: Solver, problem: Problem) -> None:
    """A bundled solver may compile more for some objectives or rules."""
    if hasattr(solver, "prepare_for"):
        solver.prepare_for(problem)


def objectives_of(solver: Solver) -> Objectives:
    """Those that it seeks where the experiment names none."""
    return parse_objectives(getattr(solver, "objectives", DEFAULT_OBJECTIVES))


def require_suited(solver: Solver, name: str, instances: Sequence[Instance], objectives: Objectives) -> None:
    """Raises InputError for all that can be known to go wrong before a search.

    Bundled solvers have `refuse_objectives_or_constraints`, which needs only the objectives and the rules,
    and so no large matrices.
    """
    with_each_rule = {constraints_text(instance): instance for instance in instances}.values()
    for instance in with_each_rule:
        require_measurable(instance, objectives)
    try:
        if hasattr(solver, "refuse_objectives_or_constraints"):
            for instance in with_each_rule:
                solver.refuse_objectives_or_constraints(instance.first(1).problem(objectives))
        if hasattr(solver, "refuse_if_unsuited"):
            for instance in instances:
                solver.refuse_if_unsuited(instance.problem(objectives))
    except ValueError as error:
        raise UnsuitedError(f"solver {name} cannot take {instance.name}: {error}") from error
