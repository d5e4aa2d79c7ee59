"""Fronts from a CSV of figures, as a paper prints them."""

from collections import defaultdict
from pathlib import Path

from veabc.errors import InputError, unknown
from veabc.problem.instance import Instance
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES, OBJECTIVES, is_count
from veabc.problem.objectives.names import Objectives, own_among, parse_objectives
from veabc.problem.result_readers.objective_values import read_objective_values
from veabc.problem.rounding import ROUNDINGS
from veabc.problem.solution import Solution, solution_of
from veabc.runner.importing.known import KnownInstances
from veabc.runner.importing.storing import Imported


def fronts_from_values(
    path: Path, known: KnownInstances, customers: int | None, decimal: str | None, objectives: Objectives | None
) -> Imported:
    """By default the objectives are those that have figures. A row without any says that nothing was found."""
    solutions: dict[Instance, list[Solution]] = defaultdict(list)
    precisions: dict[Instance, float] = {}
    figures = read_objective_values(str(path), decimal, [*OBJECTIVES, *own_among(objectives or ())])
    # A blank column of vehicles or distances is more likely a slip than a front without them.
    present = {name for row in figures for name in [*row.values, *set(row.blank).intersection(DEFAULT_OBJECTIVES)]}
    if not any(row.values.get("lateness") for row in figures):
        present.discard("lateness")
    objectives = objectives or parse_objectives(present or DEFAULT_OBJECTIVES)
    for figure in figures:
        place = f"{path}, line {figure.line}"
        if not (named := known.name_in(figure.instance)):
            raise InputError(
                f"{place}: '{figure.instance[:40]}' is no benchmark, and no instance of these results. "
                "Take out rows of totals, and give the files of your own instances with --instances"
            )
        if figure.rounding not in (None, *ROUNDINGS):
            raise InputError(f"{place}: {unknown('rounding', figure.rounding, ROUNDINGS)}")
        name, size = named
        if size is None and (suffix := figure.instance.lower().partition(f"{name}.")[2]).isdecimal():
            size = int(suffix)
        instance = known.instance(
            name, int(figure.customers or size or customers or known.sizes(name)[-1]), figure.rounding
        )
        found = solutions[instance]
        if figure.values:
            found.append(_solution(figure.values, objectives, instance, place))
            precisions[instance] = max(precisions.get(instance, 0), figure.distance_precision)
    if not solutions:
        raise InputError(f"{path} has no figures under its headings")
    return Imported(objectives, solutions, precisions)


def _solution(values: dict[str, float], objectives: Objectives, instance: Instance, place: str) -> Solution:
    if lacking := [name for name in objectives if name not in values]:
        raise InputError(
            f"{place}: a point of a front needs its {' and its '.join(objectives)}, and has no {lacking[0]}"
        )
    for name in filter(is_count, values):
        if not values[name].is_integer() or values[name] > instance.customers:
            raise InputError(f"{place}: no solution has {values[name]:g} {name}. Give solutions, not means of runs")
    return solution_of({name: int(value) if is_count(name) else value for name, value in values.items()}, [])
