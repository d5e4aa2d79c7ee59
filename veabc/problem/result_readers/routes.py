"""Route files: lines such as `Route #1: 5 3 7` (CVRPLIB, SINTEF), a TSPLIB tour (LKH), or bare numbers."""

import re
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from veabc.errors import InputError
from veabc.problem.checker import ABSOLUTE_TOLERANCE, Verdict, check
from veabc.problem.instance import Instance
from veabc.problem.readers.sheets.cells import plain_number, tidy_id
from veabc.problem.readers.sheets.text import read_lines
from veabc.problem.rounding import ROUNDINGS

_COST = re.compile(r"\s*cost[\s:=]+(\S+)\s*", re.IGNORECASE)
_DISTANCE = re.compile(r"\s*(total[ _])?(?:distance|length|cost)[\s:=]+(\d\S*)(?: [a-z]+)?\s*", re.IGNORECASE)
_VEHICLES = re.compile(r"\s*(?:(?:number|no\.?) of )?(?:vehicles|routes)(?: used)?[\s:=]+(\d{1,9})\s*", re.IGNORECASE)


class Cost(NamedTuple):
    """`precision` is half a unit in the last digit that was written."""

    value: float
    precision: float


class RouteFile(NamedTuple):
    """`layout` is labelled, bare or tour. A tour is one route here, until `routes_for` knows which are its depots.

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
        return _parted_at_the_depot(stops[start:] + stops[:start])


class NoRoutesError(InputError):
    """The file is text, but of another kind."""


def read_routes(path: Path, encoding: str | None = None) -> RouteFile:
    lines = [(f"{path}, line {number}", text) for number, text in enumerate(read_lines(path, encoding), start=1)]
    layouts = {"labelled": _labelled_routes, "tour": _tour, "bare": _bare_routes}
    layout, routes = next(((name, routes) for name, read in layouts.items() if (routes := read(lines))), ("", []))
    if not routes:
        raise NoRoutesError(
            f"{path} has no routes; expected lines such as `Route #1: 5 3 7`, a TOUR_SECTION, or bare numbers"
        )
    texts = [text[:200] for _, text in lines]
    vehicles = [int(stated[1]) for stated in map(_VEHICLES.fullmatch, texts) if stated]
    roundings = [re.fullmatch(rf"(?i)\s*rounding[\s:=]+({'|'.join(ROUNDINGS)})\s*", text) for text in texts]
    rounding = next((stated[1].lower() for stated in roundings if stated), None)
    aims = (re.fullmatch(r"\s*Objectives[\s:=]+([a-z]+(?: [^\W\d][\w.]*)*|\w+\.[\w. ]+)\s*", text) for text in texts)
    objectives = next((stated[1] for stated in aims if stated), None)
    return RouteFile(routes, layout, _costs(lines, len(routes)), next(iter(vehicles), None), rounding, objectives)


def judge(instance: Instance, file: RouteFile) -> Verdict:
    """The checker's verdict, and also on the figures that the file states."""
    verdict = check(instance, routes := file.routes_for(instance.customers))
    used, distance = verdict.solution.vehicles, verdict.solution.distance
    for cost in file.costs:
        if abs(cost.value - distance) > cost.precision + ABSOLUTE_TOLERANCE:
            stated = f"the file states a cost of {cost.value:.12g}"
            verdict.violations.append(f"{stated}, but the distance is {distance:.12g}")
    if file.vehicles not in (None, used, len(routes), instance.fleet):
        verdict.violations.append(f"the file states {file.vehicles} vehicles, but its routes use {used}")
    return verdict


def passing_roundings(instance: Instance, file: RouteFile) -> list[str]:
    return [other for other in ROUNDINGS if not judge(replace(instance, rounding=other), file).violations]


def file_name_of(instance_name: str) -> str:
    """An instance from a subfolder has its path in its name."""
    return instance_name.replace("/", "_")


def _labelled_routes(lines: list[tuple[str, str]]) -> list[list[int]]:
    routes = []
    for place, text in lines:
        if route := re.fullmatch(r"\s*route[\s#]*\d+\s*:(.*)", text, re.IGNORECASE):
            stops = _numbers(place, route[1])
            # Some files write the depot at both ends.
            routes.append(stops[1:-1] if stops[:1] == stops[-1:] == [0] else stops)
        elif re.match(r"\s*route[\s#]*\d", text, re.IGNORECASE):
            raise InputError(f"{place}: a route needs a colon after its number, as in `Route #1: 5 3 7`")
    return routes


def _tour(lines: list[tuple[str, str]]) -> list[list[int]]:
    words = [text.strip(" \t:").upper() for _, text in lines]
    if "TOUR_SECTION" not in words:
        return []
    end = words.index("EOF") if "EOF" in words else len(words)
    nodes = [node for line in lines[words.index("TOUR_SECTION") + 1 : end] for node in _numbers(*line)]
    return [nodes[: nodes.index(-1)] if -1 in nodes else nodes]


def _bare_routes(lines: list[tuple[str, str]]) -> list[list[int]]:
    """A route to a line, or routes parted by the depot's 0. Nothing else may stand there but figures and comments."""
    said = (_COST, _DISTANCE, _VEHICLES, re.compile(r"\s*(#.*)?"))
    lines = [line for line in lines if not any(pattern.fullmatch(line[1]) for pattern in said)]
    if not all(re.fullmatch(r"[0-9\s,;]+", text) for _, text in lines):
        return []
    return [
        route for place, text in lines for route in _parted_at_the_depot(_numbers(place, re.sub("[,;]", " ", text)))
    ]


def _parted_at_the_depot(stops: list[int]) -> list[list[int]]:
    return [list(route) for is_route, route in groupby(stops, key=bool) if is_route]


def _costs(lines: list[tuple[str, str]], routes: int) -> list[Cost]:
    """Where every route is followed by its own distance, only a line that says total is about the whole."""
    costs = [(place, stated[1]) for place, text in lines if (stated := _COST.fullmatch(text))][-1:]
    others = [(place, _DISTANCE.fullmatch(text)) for place, text in lines if not _COST.fullmatch(text)]
    distances = [(place, stated) for place, stated in others if stated]
    has_parts = routes > 1 and sum(not stated[1] for _, stated in distances) >= routes
    costs += [(place, stated[2]) for place, stated in distances if stated[1] or not has_parts]
    return list(dict.fromkeys(_as_cost(place, text) for place, text in costs))


def _as_cost(place: str, text: str) -> Cost:
    written = text.replace(",", ".") if re.fullmatch(r"\d+,\d\d?", text) else text
    if (value := plain_number(written)) is None:
        raise InputError(f"{place}: the cost '{text[:40]}' is not a number")
    return Cost(value, 0.5 * 10.0 ** -len(written.partition(".")[2]))


def _numbers(place: str, text: str) -> list[int]:
    cells = [tidy_id(cell) for cell in re.split(r"\s*[,;]\s+|\s+", text.strip()) if cell]
    for cell in cells:
        if not re.fullmatch(r"-?[0-9]{1,18}", cell):
            raise InputError(f"{place}: '{cell[:40]}' is not a customer's number")
    return [int(cell) for cell in cells]
