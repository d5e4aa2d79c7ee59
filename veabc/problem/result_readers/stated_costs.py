"""Reads the cost that a route file states, and finds the roundings under which its routes have that cost."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from veabc.errors import InputError
from veabc.problem.checker import ABSOLUTE_TOLERANCE, schedule
from veabc.problem.instance import Instance
from veabc.problem.readers.sheets.cells import plain_number
from veabc.problem.rounding import REPRESENTATION_SLACK
from veabc.problem.solution import Routes

# A line of a file is its place, as an error message names it, and its text.
Line = tuple[str, str]
# A way to round each arc is the name of a method and a number of decimals.
ArcRounding = tuple[str, int]

# These match lines such as "Cost 827.3", "Total distance: 827.3 km" and "Objective value = 8273".
_COST = re.compile(r"\s*cost[\s:=]+(\S+)\s*", re.IGNORECASE)
_DISTANCE = re.compile(
    r"\s*(?P<total>total[ _])?(?:distance|length|cost)(?: of all routes)?[\s:=]+"
    r"(?P<value>\d\S{0,99}?)(?: ?[a-z]+)?\s*",
    re.IGNORECASE,
)
_OBJECTIVE = re.compile(
    r"\s*objective(?:[ _](?:function|value))*[\s:=]+(\d[\d.]*)(?: ?(?:k?m|miles))?\s*", re.IGNORECASE
)
COST_LINES = (_COST, _DISTANCE, _OBJECTIVE)
# Each method adds an offset to a number, and then applies a function that makes it whole.
_ROUNDING_METHODS = {
    "rounded": (np.floor, 0.5),
    "cut": (np.floor, REPRESENTATION_SLACK),
    "rounded up": (np.ceil, -REPRESENTATION_SLACK),
}
# These are the roundings that veabc offers: trunc1, round and exact.
NAMED_ROUNDINGS = {("cut", 1), ("rounded", 0), ("unrounded", 0)}
_MOST_DECIMALS = 6


class StatedCost(NamedTuple):
    """A cost as a file states it. `precision` is half a unit of the last digit that was written."""

    value: float
    precision: float

    def matches(self, distance: float) -> bool:
        """Return whether the distance equals this cost, to the digits that were written."""
        return abs(self.value - distance) <= self.precision + ABSOLUTE_TOLERANCE


def stated_costs(lines: list[Line], route_count: int) -> list[StatedCost]:
    """Return the distinct costs that these lines state for a whole solution.

    If every route has a line with its own distance, only a distance that is called a total counts. A line that says
    "objective" counts only if no other cost is stated, and if nothing shows that the objective is a time.
    """
    costs = [(place, match[1]) for place, text in lines if (match := _COST.fullmatch(text))][-1:]
    distances = [
        (place, match) for place, text in lines if not _COST.fullmatch(text) and (match := _DISTANCE.fullmatch(text))
    ]
    has_route_distances = route_count > 1 and sum(not match["total"] for _, match in distances) >= route_count
    costs += [(place, match["value"]) for place, match in distances if match["total"] or not has_route_distances]
    if not costs and not any(re.match(r"(?i)\s*total time of all routes", text) for _, text in lines):
        costs = [(place, match[1]) for place, text in lines if (match := _OBJECTIVE.fullmatch(text))][-1:]
    return list(dict.fromkeys(_parse_cost(place, text) for place, text in costs))


def roundings_that_give(cost: StatedCost, instance: Instance, routes: Routes) -> Iterator[tuple[ArcRounding, str]]:
    """Yield each way to round the arcs under which the routes have this cost to its last digit, and its description."""
    unrounded = replace(instance, rounding="exact")
    arcs = np.array([visit.driven for route in routes for visit in schedule(unrounded, route)])
    if cost.matches(arcs.sum()):
        yield ("unrounded", 0), "not rounded"
    for decimals, (method, (to_whole, offset)) in product(range(_MOST_DECIMALS + 1), _ROUNDING_METHODS.items()):
        total_in_units = float(to_whole(arcs * 10**decimals + offset).sum())
        unit = f"{10.0**-decimals:.{decimals}f}"
        if cost.matches(total_in_units / 10**decimals):
            yield (method, decimals), f"{method} to {unit}"
        elif decimals and cost.value == total_in_units:
            yield ("scaled", decimals), f"{method} to {unit} and counted in that unit"


def _parse_cost(place: str, text: str) -> StatedCost:
    has_decimal_comma = re.fullmatch(r"\d+,\d\d?", text)
    written = text.replace(",", ".") if has_decimal_comma else text
    if (value := plain_number(written)) is None:
        raise InputError(f"{place}: the cost '{text[:40]}' is not a number")
    decimals = len(written.partition(".")[2])
    return StatedCost(value, 0.5 * 10.0**-decimals)
