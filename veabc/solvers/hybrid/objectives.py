"""Where the hybrid solver's kernels keep the value of each objective.

The kernels compute five objectives themselves. Any other, whether built in or a user's own, is a *further* objective,
for whose values they call a function.
"""

from collections.abc import Iterable

from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE
from veabc.problem.problem import Problem

# Each objective's column in the arrays of objective values. Only this table fixes the order. Some random numbers are
# drawn column by column, so reordering it changes the results for a seed.
OBJECTIVE_COLUMNS = {"vehicles": 0, "distance": 1, "waiting": 2, "makespan": 3, "lateness": 4}

# Kernels cannot read a dictionary, so they use these. The columns of the further objectives follow the others.
VEHICLES = OBJECTIVE_COLUMNS["vehicles"]
DISTANCE = OBJECTIVE_COLUMNS["distance"]
WAITING = OBJECTIVE_COLUMNS["waiting"]
MAKESPAN = OBJECTIVE_COLUMNS["makespan"]
LATENESS = OBJECTIVE_COLUMNS["lateness"]
FIRST_FURTHER = len(OBJECTIVE_COLUMNS)


def further_objectives(objectives: Iterable[str]) -> tuple[str, ...]:
    """Return those of the objectives that the kernels do not compute themselves."""
    return tuple(name for name in objectives if name not in OBJECTIVE_COLUMNS)


def has_trade_off_phase(problem: Problem) -> bool:
    """Return whether the problem has an objective that the colony's cycles do not optimise."""
    return any(name not in VEHICLES_AND_DISTANCE for name in problem.objectives)


def needs_times(problem: Problem) -> bool:
    """Return whether the kernels must track waiting, lateness and durations, for an objective or a constraint."""
    return problem.max_duration is not None or not {"waiting", "makespan", "lateness"}.isdisjoint(problem.objectives)


def needs_schedules(problem: Problem) -> bool:
    """Return whether the problem needs the variant of the kernels that knows more than vehicles and distance."""
    return needs_times(problem) or has_trade_off_phase(problem)
