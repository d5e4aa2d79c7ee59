"""Reads the solutions in a route file, and checks their routes and the values that the file states."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from veabc.errors import InputError
from veabc.problem.checker import Checker
from veabc.problem.instance import Instance
from veabc.problem.objectives.names import Objectives
from veabc.problem.readers.draft import MAX_CUSTOMERS
from veabc.problem.readers.sheets.text import decode_lines, read_bytes
from veabc.problem.result_readers import route_layouts
from veabc.problem.result_readers.stated_costs import (
    NAMED_ROUNDINGS,
    Line,
    StatedCost,
    roundings_that_give,
    stated_costs,
)
from veabc.problem.rounding import ROUNDINGS
from veabc.problem.solution import Solution

_MAX_BYTES = 16 * 2**20
_MAX_STOPS = 10 * MAX_CUSTOMERS
# The layouts are tried in this order.
_LAYOUTS = {
    "labelled": route_layouts.labelled_routes,
    "tour": route_layouts.giant_tour,
    "bare": route_layouts.bare_routes,
}
_ROUNDING_LINE = re.compile(rf"\s*rounding[\s:=]+({'|'.join(ROUNDINGS)})\s*", re.IGNORECASE)
_OBJECTIVES_LINE = re.compile(r"\s*Objectives[\s:=]+([a-z]+(?: [^\W\d][\w.]*)*|\w+\.[\w. ]+)\s*")


class RouteFile(NamedTuple):
    """One solution, as a route file gives it.

    Attributes:
        routes: The routes as written. A giant tour is a single route, which `routes_for` splits.
        layout: `labelled`, `bare`, or `tour` for a giant tour.
        costs: The costs that the file states for the solution.
        vehicles: The number of vehicles, if the file states it.
        rounding: The rounding, if the file states it, as those that veabc writes do.
        objectives: The names of the objectives, separated by spaces, if the file states them.
    """

    routes: list[list[int]]
    layout: str
    costs: list[StatedCost]
    vehicles: int | None = None
    rounding: str | None = None
    objectives: str | None = None

    def routes_for(self, customers: int) -> list[list[int]]:
        """Return the routes for an instance of this size, with the customers numbered from 1.

        In a giant tour, node 1 is the depot, and so is every node after the customers.
        """
        if self.layout != "tour":
            return self.routes
        stops = [node - 1 if node <= customers + 1 else 0 for node in self.routes[0]]
        start = stops.index(0) if 0 in stops else 0
        return route_layouts.split_at_depot(stops[start:] + stops[:start])


class NoRoutesError(InputError):
    """The file is text, but it is not a route file."""


class RouteFileCheck(NamedTuple):
    """The outcome of checking a route file. `notes` explain stated costs that come from another rounding of arcs."""

    solution: Solution
    violations: list[str]
    notes: list[str]


def read_routes(path: Path, encoding: str | None = None) -> Iterator[RouteFile]:
    """Return the solutions in a file, each parsed when it is reached. Raises NoRoutesError then if there are none."""
    content = read_bytes(path)
    if len(content) > _MAX_BYTES:
        raise InputError(
            f"{path} is too large for a route file: the limit is {_MAX_BYTES >> 20} MiB. "
            "If it holds many solutions, divide them among several files."
        )
    texts = decode_lines(path, content, encoding)
    lines = [(f"{path}, line {number}", text) for number, text in enumerate(texts, start=1)]
    return (_parse_solution(path, part) for part in route_layouts.split_into_solutions(lines))


def _parse_solution(path: Path, lines: list[Line]) -> RouteFile:
    layout, routes = _layout_and_routes(path, lines)
    if (stops := sum(map(len, routes))) > _MAX_STOPS:
        raise InputError(f"{path} has a solution of {stops:,} stops, and no instance has over {MAX_CUSTOMERS:,}")
    texts = [text[:200] for _, text in lines]
    vehicles = _first_stated(route_layouts.VEHICLES_LINE, texts)
    rounding = _first_stated(_ROUNDING_LINE, texts)
    return RouteFile(
        routes,
        layout,
        stated_costs(lines, len(routes)),
        vehicles=int(vehicles) if vehicles else None,
        rounding=rounding.lower() if rounding else None,
        objectives=_first_stated(_OBJECTIVES_LINE, texts),
    )


def _layout_and_routes(path: Path, lines: list[Line]) -> tuple[str, list[list[int]]]:
    for layout, parse in _LAYOUTS.items():
        if routes := parse(lines):
            return layout, routes
    raise NoRoutesError(
        f"{path} has no routes; expected lines such as `Route #1: 5 3 7` or `0 -> 5 -> 3 -> 0`, lists in brackets, "
        "a TOUR_SECTION, or bare numbers"
    )


def _first_stated(pattern: re.Pattern[str], texts: Iterable[str]) -> str | None:
    return next((match[1] for match in map(pattern.fullmatch, texts) if match), None)


def check_route_file(
    instance: Instance, file: RouteFile, under_any_rounding: bool = False, objectives: Objectives = ()
) -> RouteFileCheck:
    """Check a solution's routes, and the cost and the number of vehicles that its file states.

    A cost that comes from a rounding which veabc does not offer passes, with a note. One that comes from another of
    ROUNDINGS passes only with `under_any_rounding`, because the caller may prefer to switch to that rounding. The
    solution has values for `objectives`, besides those that are always computed.
    """
    routes = file.routes_for(instance.customers)
    checked = Checker(instance, objectives).check(routes)
    solution = checked.solution
    violations = list(checked.violations)
    notes = []
    for cost in file.costs:
        if cost.matches(solution.distance):
            continue
        stated = f"{cost.value:.12g}"
        roundings = dict(roundings_that_give(cost, instance, solution.routes))
        if roundings and (under_any_rounding or NAMED_ROUNDINGS.isdisjoint(roundings)):
            notes.append(f"the stated cost of {stated} is right with each arc {next(iter(roundings.values()))}")
        else:
            violations.append(f"the file states a cost of {stated}, but the distance is {solution.distance:.12g}")
    # A file may count its empty routes too, or state the size of the fleet.
    if file.vehicles not in (None, solution.vehicles, len(routes), instance.fleet):
        violations.append(f"the file states {file.vehicles} vehicles, but its routes use {solution.vehicles}")
    return RouteFileCheck(solution, violations, notes)


def passing_roundings(instance: Instance, file: RouteFile) -> list[str]:
    """Return the roundings under which the solution passes its check."""
    return [name for name in ROUNDINGS if not check_route_file(replace(instance, rounding=name), file).violations]


def file_name_of(instance_name: str) -> str:
    """Return an instance's name as it appears in a file name. An instance from a subfolder has slashes in its name."""
    return instance_name.replace("/", "_")
