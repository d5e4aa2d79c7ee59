"""Imports Pareto fronts from a CSV of objective values, as a paper prints them."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from veabc.errors import InputError, unknown_name_error
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES, VEHICLES_AND_DISTANCE, computed_with, is_count
from veabc.problem.objectives.names import Objectives, parse_objectives
from veabc.problem.result_readers.objective_values import ValueRow, read_objective_values
from veabc.problem.rounding import ROUNDINGS
from veabc.problem.solution import Solution, solution_of
from veabc.runner.importing.known_instances import KnownInstances
from veabc.runner.importing.storing import ImportedFronts


def fronts_from_values(
    path: Path, known: KnownInstances, customers: int | None, decimal: str | None, objectives: Objectives | None
) -> ImportedFronts:
    """Return the solutions in a CSV, without routes. A row that has no values says that no solution was found.

    `customers` is the size of any instance whose row gives none. By default, the objectives are those that have values.
    A column of an objective that is not always computed is read only if it is named: `duration` is often a run time.
    """
    rows = read_objective_values(str(path), decimal, computed_with(objectives or ()))
    objectives = objectives or _objectives_with_values(rows)
    solutions: dict[Instance, list[Solution]] = defaultdict(list)
    precisions: dict[Instance, float] = {}
    for row in rows:
        place = f"{path}, line {row.line}"
        instance = _instance_of(row, known, customers, place)
        found = solutions[instance]
        if row.values:
            found.append(_solution(row.values, objectives, instance, place))
            precisions[instance] = max(precisions.get(instance, 0), row.distance_precision)
    if not solutions:
        raise InputError(f"{path} has no values under its headings")
    return ImportedFronts(objectives, solutions, precisions)


def _objectives_with_values(rows: Sequence[ValueRow]) -> Objectives:
    present = {name for row in rows for name in row.values}
    # A blank column of vehicles or distances is more likely a mistake than a front without them.
    present |= {name for row in rows for name in row.blank if name in VEHICLES_AND_DISTANCE}
    # Lateness that is 0 throughout shows hard time windows, under which it is no objective.
    if not any(row.values.get("lateness") for row in rows):
        present.discard("lateness")
    return parse_objectives(present or DEFAULT_OBJECTIVES)


def _instance_of(row: ValueRow, known: KnownInstances, customers: int | None, place: str) -> Instance:
    """Return the row's instance. Its size is from its column, its name or `customers`, or else the largest known."""
    if not (named := known.name_in(row.instance)):
        raise InputError(
            f"{place}: '{row.instance[:40]}' is no benchmark, and no instance of these results. "
            "Take out rows of totals, and give the files of your own instances with --instances"
        )
    if row.rounding not in (None, *ROUNDINGS):
        raise InputError(f"{place}: {unknown_name_error('rounding', row.rounding, ROUNDINGS)}")
    name, size = named
    # In a table, unlike in a file's name, any number after the instance's name is a size.
    if size is None and (suffix := row.instance.lower().partition(f"{name}.")[2]).isdecimal():
        size = int(suffix)
    return known.instance(name, int(row.customers or size or customers or known.sizes(name)[-1]), row.rounding)


def _solution(values: dict[str, float], objectives: Objectives, instance: Instance, place: str) -> Solution:
    if lacking := [name for name in objectives if name not in values]:
        raise InputError(
            f"{place}: a point of a front needs its {' and its '.join(objectives)}, and has no {lacking[0]}"
        )
    for name in filter(is_count, values):
        if not values[name].is_integer() or values[name] > instance.customers:
            raise InputError(f"{place}: no solution has {values[name]:g} {name}. Give solutions, not means of runs")
    if instance.max_vehicles is not None and values.get("vehicles", 0) > instance.max_vehicles:
        raise InputError(
            f"{place}: it uses {values['vehicles']:g} vehicles, over the max_vehicles of {instance.max_vehicles}"
        )
    return solution_of({name: int(value) if is_count(name) else value for name, value in values.items()}, [])
