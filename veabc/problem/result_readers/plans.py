"""Reads the solutions from which a search is to start, and fits them to an instance whose stops may have changed."""

import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from veabc.errors import InputError
from veabc.problem.checker import route_violations
from veabc.problem.instance import Instance
from veabc.problem.readers.sheets.text import read_lines
from veabc.problem.result_readers.route_files import read_routes
from veabc.problem.solution import Routes
from veabc.wording import counted, listed


class Plans(NamedTuple):
    """Solutions to start from, as the user gave them. A plan is the routes of one solution.

    Attributes:
        origin: Where they come from, as an error message names it.
        routes: The routes of each plan.
        ids: The ids of the depot and the customers, in the order in which the routes number them. If it is None, the
            routes use the numbers of the instance that is to be solved.
    """

    origin: str
    routes: Sequence[Routes]
    ids: Sequence[str] | None = None


class FittedPlans(NamedTuple):
    """Plans in which every route is feasible, though customers may be unassigned. `changes` says what was altered."""

    plans: list[list[list[int]]]
    changes: list[str]


def read_plans(path: Path, customers: int) -> Plans:
    """Read a route file, or the output of `veabc solve --json`: its answer if it has one, or else its Pareto front."""
    text = "\n".join(read_lines(path))
    if not text.lstrip().startswith("{"):
        return Plans(str(path), [file.routes_for(customers) for file in read_routes(path)])
    try:
        saved = json.loads(text)
        points = [point for point in saved["front"] if point.get("answer")] or saved["front"]
        return Plans(str(path), [point["routes"] for point in points], saved["ids"] and list(map(str, saved["ids"])))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} is not what `veabc solve --json` prints ({type(error).__name__}: {error})") from error


def fit_plans(plans: Plans, instance: Instance) -> FittedPlans:
    """Drop from the plans the stops that the instance does not have, and those that make their route infeasible.

    Raises InputError if no route is left.
    """
    ids = instance.ids or list(map(str, range(instance.customers + 1)))
    customer_with_id = {stop_id: number for number, stop_id in enumerate(ids) if number}
    gone: set[str] = set()
    new: set[str] = set()
    infeasible: set[str] = set()

    # The plans of one front share many routes.
    @cache
    def feasible_part(route: tuple[int, ...]) -> list[int]:
        if not route_violations(instance, route):
            return list(route)
        kept: list[int] = []
        for customer in route:
            if not route_violations(instance, [*kept, customer]):
                kept.append(customer)
        return kept

    fitted_plans = []
    for routes in plans.routes:
        unassigned = dict(customer_with_id)
        fitted_routes = []
        for route in _routes_as_ids(routes, plans.ids or ids, plans.origin):
            gone.update(stop_id for stop_id in route if stop_id not in customer_with_id)
            # A stop that is listed twice keeps its first place.
            customers = tuple(unassigned.pop(stop_id) for stop_id in route if stop_id in unassigned)
            feasible = feasible_part(customers) if customers else []
            infeasible.update(ids[customer] for customer in customers if customer not in feasible)
            if feasible:
                fitted_routes.append(feasible)
        new.update(unassigned)
        fitted_plans.append(fitted_routes)
    if not any(fitted_plans):
        raise InputError(f"{plans.origin} has no route with a stop of {instance.name}")
    changes = [
        f"{action} {counted(len(stop_ids), 'stop')} {reason} ({_first_few(stop_ids)})"
        for action, stop_ids, reason in (
            ("dropped", gone, "now gone"),
            ("inserted", new, "not in it"),
            ("moved", infeasible, "that broke a constraint"),
        )
        if stop_ids
    ]
    return FittedPlans(fitted_plans, changes)


def _first_few(stop_ids: set[str]) -> str:
    """List the first ids. Shorter ones come first, so that numbers are in numerical order."""
    return listed(sorted(stop_ids, key=lambda stop_id: (len(stop_id), stop_id)), ", ", most=5)


def _routes_as_ids(routes: Any, ids: Sequence[str], origin: str) -> list[list[str]]:
    """Return the routes with ids for numbers, and without the depot. A number without an id becomes "number N"."""
    try:
        numbers = [[stop.__index__() for stop in route] for route in routes]
    except (TypeError, AttributeError):
        raise InputError(f"{origin} must be a list of routes, and a route a list of customers' numbers") from None
    return [[ids[stop] if 0 < stop < len(ids) else f"number {stop}" for stop in route if stop] for route in numbers]
