"""Runs one solver on one instance, and has the checker confirm the result."""

import re
import time
from collections.abc import Callable

from veabc.errors import InputError, unknown
from veabc.problem.instance import Instance
from veabc.problem.solution import DEFAULT_OBJECTIVES, OBJECTIVES, Solution
from veabc.solvers.findings import Findings, Outcome, SelfTimed, as_findings
from veabc.solvers.protocol import Solver

# Is told the seconds gone whenever the solver reports, with the solution if it reported one. It may raise.
Watcher = Callable[[float, Solution | None], None]


class Search:
    """Making one does all that is not timed. If `explore` is interrupted, `outcome` still gives what had been found."""

    def __init__(self, solver: Solver, instance: Instance, seed: int) -> None:
        prepare(solver)
        self.findings = Findings(instance, objectives_of(solver))
        self._solver, self._problem, self._seed = solver, instance.problem(), seed
        self._seconds = 0.0
        self._self_timed: SelfTimed | None = None

    def run(self) -> Outcome:
        self.explore()
        return self.outcome()

    def explore(self, watch: Watcher | None = None) -> None:
        started = time.perf_counter()
        try:
            returned = self._solver.solve(self._problem, self._seed)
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


def objectives_of(solver: Solver) -> list[str]:
    """An unknown name is refused, or the front would be kept on the other names alone without a word."""
    stated = getattr(solver, "objectives", DEFAULT_OBJECTIVES)
    if not (names := re.findall(r"[^\s,+]+", stated) if isinstance(stated, str) else list(stated or [])):
        raise InputError(f"solver.objectives must name at least one of: {', '.join(OBJECTIVES)}")
    for name in names:
        if name not in OBJECTIVES:
            raise unknown("objective", name, OBJECTIVES)
    return names
