"""Route files: the solutions in them, and the verdict on each."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from veabc.errors import InputError
from veabc.problem.checker import check
from veabc.problem.instance import Instance
from veabc.problem.readers.sheets.text import read_lines
from veabc.problem.result_readers import layouts
from veabc.problem.result_readers.costs import NAMED_ROUNDINGS, Cost, Line, roundings_that_give, stated_costs
from veabc.problem.rounding import ROUNDINGS
from veabc.problem.solution import Solution

_LAYOUTS = {"labelled": layouts.labelled_routes, "tour": layouts.tour, "bare": layouts.bare_routes}


class RouteFile(NamedTuple):
    """One solution. `layout` is labelled, bare or tour. A tour is one route, until `routes_for` knows its depots.

    The files that veabc writes also state their `rounding`, and any `objectives` but the usual.
    """

    routes: list[list[int]]
    layout: str
    costs: list[Cost]
    vehicles: int | None = None
    rounding: str | None = None
    objectives: str | None = None

    def routes_for(self, customers: int) -> list[list[int]]:
        """In a tour, 1 is the depot, and so is every number after the customers'."""
        if self.layout != "tour":
            return self.routes
        stops = [node - 1 if node <= customers + 1 else 0 for node in self.routes[0]]
        start = stops.index(0) if 0 in stops else 0
        return layouts.parted_at_the_depot(stops[start:] + stops[:start])


class NoRoutesError(InputError):
    """The file is text, but of another kind."""


class Judged(NamedTuple):
    """`notes` say how a stated cost comes about, where that is by another rounding of each arc."""

    solution: Solution
    violations: list[str]
    notes: list[str]


def read_routes(path: Path, encoding: str | None = None) -> list[RouteFile]:
    """One or more."""
    lines = [(f"{path}, line {number}", text) for number, text in enumerate(read_lines(path, encoding), start=1)]
    return [_solution(path, own) for own in layouts.solutions_in(lines)]


def _solution(path: Path, lines: list[Line]) -> RouteFile:
    layout, routes = next(((name, routes) for name, read in _LAYOUTS.items() if (routes := read(lines))), ("", []))
    if not routes:
        raise NoRoutesError(
            f"{path} has no routes; expected lines such as `Route #1: 5 3 7` or `0 -> 5 -> 3 -> 0`, lists in brackets, "
            "a TOUR_SECTION, or bare numbers"
        )
    texts = [text[:200] for _, text in lines]
    vehicles = [int(stated[1]) for stated in map(layouts.VEHICLES.fullmatch, texts) if stated]
    roundings = [re.fullmatch(rf"(?i)\s*rounding[\s:=]+({'|'.join(ROUNDINGS)})\s*", text) for text in texts]
    rounding = next((stated[1].lower() for stated in roundings if stated), None)
    aims = (re.fullmatch(r"\s*Objectives[\s:=]+([a-z]+(?: [^\W\d][\w.]*)*|\w+\.[\w. ]+)\s*", text) for text in texts)
    objectives = next((stated[1] for stated in aims if stated), None)
    return RouteFile(routes, layout, stated_costs(lines, len(routes)), next(iter(vehicles), None), rounding, objectives)


def judge(instance: Instance, file: RouteFile, under_any_rounding: bool = False) -> Judged:
    """The checker's verdict, and also on the figures that the file states.

    A cost under another of ROUNDINGS passes only `under_any_rounding`, as the caller may rather take that rounding.
    """
    checked = check(instance, routes := file.routes_for(instance.customers))
    verdict = Judged(checked.solution, checked.violations, [])
    used, distance = verdict.solution.vehicles, verdict.solution.distance
    for cost in (cost for cost in file.costs if not cost.is_that_of(distance)):
        ways, stated = dict(roundings_that_give(cost, instance, checked.solution.routes)), f"{cost.value:.12g}"
        if ways and (under_any_rounding or NAMED_ROUNDINGS.isdisjoint(ways)):
            verdict.notes.append(f"the stated cost of {stated} is right with each arc {next(iter(ways.values()))}")
        else:
            verdict.violations.append(f"the file states a cost of {stated}, but the distance is {distance:.12g}")
    if file.vehicles not in (None, used, len(routes), instance.fleet):
        verdict.violations.append(f"the file states {file.vehicles} vehicles, but its routes use {used}")
    return verdict


def passing_roundings(instance: Instance, file: RouteFile) -> list[str]:
    return [other for other in ROUNDINGS if not judge(replace(instance, rounding=other), file).violations]


def file_name_of(instance_name: str) -> str:
    """An instance from a subfolder has its path in its name."""
    return instance_name.replace("/", "_")
