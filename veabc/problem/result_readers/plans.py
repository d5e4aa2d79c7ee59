"""Routes to start a search from, which may have been made for another day's stops."""

import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from veabc.errors import InputError
from veabc.problem.checker import route_faults
from veabc.problem.instance import Instance
from veabc.problem.readers.sheets.text import read_lines
from veabc.problem.result_readers.routes import read_routes
from veabc.problem.solution import Routes
from veabc.wording import counted, listed


class Plans(NamedTuple):
    """`ids` name the depot and the customers that the routes number. Without them, the numbers are the instance's."""

    origin: str
    each: Sequence[Routes]
    ids: Sequence[str] | None = None


class Start(NamedTuple):
    """Every route is feasible, but a plan may lack customers. `changes` says in words how it was made to fit."""

    plans: list[list[list[int]]]
    changes: list[str]


def read_plans(path: Path, customers: int) -> Plans:
    """A route file, or what `veabc solve --json` printed: its answer, or else its whole front."""
    if not (text := "\n".join(read_lines(path))).lstrip().startswith("{"):
        return Plans(str(path), [file.routes_for(customers) for file in read_routes(path)])
    try:
        saved = json.loads(text)
        points = [point for point in saved["front"] if point.get("answer")] or saved["front"]
        return Plans(str(path), [point["routes"] for point in points], saved["ids"] and list(map(str, saved["ids"])))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} is not what `veabc solve --json` prints ({type(error).__name__}: {error})") from error


def fitted(plans: Plans, instance: Instance) -> Start:
    """Drops the stops that are gone, and takes out of each route those with which it is no longer feasible."""
    ids = instance.ids or list(map(str, range(instance.customers + 1)))
    number_of = {label: number for number, label in enumerate(ids) if number}
    gone, unfit, new = set[str](), set[str](), set[str]()

    @cache
    def feasible_part(route: tuple[int, ...]) -> list[int]:
        kept = [] if route_faults(instance, route) else list(route)
        for customer in () if kept else route:
            kept += [customer] * (not route_faults(instance, [*kept, customer]))
        return kept

    fitting = []
    for routes in plans.each:
        labelled, unplaced, kept = _labelled(routes, plans.ids or ids, plans.origin), dict(number_of), []
        gone |= {label for route in labelled for label in route if label not in number_of}
        for route in labelled:
            # A stop that is listed twice keeps its first place.
            customers = tuple(unplaced.pop(label) for label in route if label in unplaced)
            kept += [feasible_part(customers)] if customers else []
            unfit |= {ids[customer] for customer in customers if customer not in kept[-1]}
        new |= unplaced.keys()
        fitting.append([route for route in kept if route])
    if not any(fitting):
        raise InputError(f"{plans.origin} has no route with a stop of {instance.name}")
    changes = [
        f"{done} {counted(len(labels), 'stop')} {why} ({listed(sorted(sorted(labels), key=len), ', ', most=5)})"
        for done, labels, why in (
            ("dropped", gone, "now gone"),
            ("inserted", new, "not in it"),
            ("moved", unfit, "that broke a rule"),
        )
        if labels
    ]
    return Start(fitting, changes)


def _labelled(routes: Any, ids: Sequence[str], origin: str) -> list[list[str]]:
    """A number beyond the ids stands for itself, and so is gone."""
    try:
        numbers = [[stop.__index__() for stop in route] for route in routes]
    except (TypeError, AttributeError):
        raise InputError(f"{origin} must be a list of routes, and a route a list of customers' numbers") from None
    return [[ids[stop] if 0 < stop < len(ids) else f"number {stop}" for stop in route if stop] for route in numbers]
