"""The objectives that the hybrid solver can optimise, and where its kernels keep their values."""

from collections.abc import Iterable

from veabc.problem.objectives.built_in import VEHICLES_AND_DISTANCE
from veabc.problem.problem import Problem

# Each objective's column in the arrays of objective values. Only this table fixes the order. Some random numbers are
# drawn column by column, so reordering it changes the results for a seed.
OBJECTIVE_COLUMNS = {"vehicles": 0, "distance": 1, "waiting": 2, "makespan": 3, "lateness": 4}
SUPPORTED_OBJECTIVES = tuple(OBJECTIVE_COLUMNS)

# Kernels cannot read a dictionary, so they use these.
COLUMN_COUNT = len(OBJECTIVE_COLUMNS)
VEHICLES = OBJECTIVE_COLUMNS["vehicles"]
DISTANCE = OBJECTIVE_COLUMNS["distance"]
WAITING = OBJECTIVE_COLUMNS["waiting"]
MAKESPAN = OBJECTIVE_COLUMNS["makespan"]
LATENESS = OBJECTIVE_COLUMNS["lateness"]


def any_needs_schedules(objectives: Iterable[str]) -> bool:
    """Return whether any of these objectives needs schedules. Without them the kernels know vehicles and distance."""
    return any(name not in VEHICLES_AND_DISTANCE for name in objectives)


def needs_schedules(problem: Problem) -> bool:
    """Return whether the kernels must track the routes' schedules, for an objective or for `max_duration`."""
    return problem.max_duration is not None or any_needs_schedules(problem.objectives)
