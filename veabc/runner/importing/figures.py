"""Fronts from a CSV of figures, as a paper prints them."""

from collections import defaultdict
from pathlib import Path

from veabc.errors import InputError, unknown
from veabc.problem.instance import Instance
from veabc.problem.result_readers.figures import read_figures
from veabc.problem.rounding import ROUNDINGS
from veabc.problem.solution import Solution, non_dominated
from veabc.runner.importing.known import KnownInstances


def fronts_from_figures(
    path: Path, known: KnownInstances, customers: int | None, decimal: str | None
) -> dict[Instance, list[Solution]]:
    """The solutions have no routes. A row with neither figure says that nothing was found."""
    solutions: dict[Instance, list[Solution]] = defaultdict(list)
    for figure in read_figures(str(path), decimal):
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
        if figure.vehicles is None and figure.distance is None:
            continue
        if figure.vehicles is None or figure.distance is None:
            raise InputError(f"{place}: a point of a front needs both its vehicles and its distance")
        if not figure.vehicles.is_integer() or figure.vehicles > instance.customers:
            raise InputError(
                f"{place}: no solution has {figure.vehicles:g} vehicles. Give solutions, not means of runs"
            )
        found.append(Solution(int(figure.vehicles), figure.distance, 0.0, []))
    if not solutions:
        raise InputError(f"{path} has no figures under its headings")
    return {instance: non_dominated(found) for instance, found in solutions.items()}
