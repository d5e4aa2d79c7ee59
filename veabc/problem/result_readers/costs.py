"""The cost that a route file states, and whether its routes bear that out."""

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

Line = tuple[str, str]
_COST = re.compile(r"\s*cost[\s:=]+(\S+)\s*", re.IGNORECASE)
_DISTANCE = re.compile(
    r"\s*(total[ _])?(?:distance|length|cost)(?: of all routes)?[\s:=]+(\d\S{0,99}?)(?: ?[a-z]+)?\s*", re.IGNORECASE
)
_OBJECTIVE = re.compile(
    r"\s*objective(?:[ _](?:function|value))*[\s:=]+(\d[\d.]*)(?: ?(?:k?m|miles))?\s*", re.IGNORECASE
)
COST_LINES = (_COST, _DISTANCE, _OBJECTIVE)
_WAYS = {
    "rounded": (np.floor, 0.5),
    "cut": (np.floor, REPRESENTATION_SLACK),
    "rounded up": (np.ceil, -REPRESENTATION_SLACK),
}
# As a way and its decimals.
NAMED_ROUNDINGS = {("cut", 1), ("rounded", 0), ("unrounded", 0)}
_MOST_DECIMALS = 6


class Cost(NamedTuple):
    """`precision` is half a unit in the last digit that was written."""

    value: float
    precision: float

    def is_that_of(self, distance: float) -> bool:
        return abs(self.value - distance) <= self.precision + ABSOLUTE_TOLERANCE


def stated_costs(lines: list[Line], routes: int) -> list[Cost]:
    """Where every route is followed by its own distance, only a line that says total is about the whole.

    An objective counts where nothing else is stated, and nothing says that it is a time.
    """
    costs = [(place, stated[1]) for place, text in lines if (stated := _COST.fullmatch(text))][-1:]
    others = [(place, _DISTANCE.fullmatch(text)) for place, text in lines if not _COST.fullmatch(text)]
    distances = [(place, stated) for place, stated in others if stated]
    has_parts = routes > 1 and sum(not stated[1] for _, stated in distances) >= routes
    costs += [(place, stated[2]) for place, stated in distances if stated[1] or not has_parts]
    if not costs and not any(re.match(r"(?i)\s*total time of all routes", text) for _, text in lines):
        costs = [(place, stated[1]) for place, text in lines if (stated := _OBJECTIVE.fullmatch(text))][-1:]
    return list(dict.fromkeys(_as_cost(place, text) for place, text in costs))


def roundings_that_give(cost: Cost, instance: Instance, routes: Routes) -> Iterator[tuple[tuple[str, int], str]]:
    """Each way to round every arc that sums to this cost, and that way in words. It must fit to the last digit."""
    unrounded = replace(instance, rounding="exact")
    arcs = np.array([visit.driven for route in routes for visit in schedule(unrounded, route)])
    if cost.is_that_of(arcs.sum()):
        yield ("unrounded", 0), "not rounded"
    for decimals, (way, (whole, shift)) in product(range(_MOST_DECIMALS + 1), _WAYS.items()):
        total, unit = float(whole(arcs * 10**decimals + shift).sum()), f"{10.0**-decimals:.{decimals}f}"
        if cost.is_that_of(total / 10**decimals):
            yield (way, decimals), f"{way} to {unit}"
        elif decimals and cost.value == total:
            yield ("scaled", decimals), f"{way} to {unit} and counted in that unit"


def _as_cost(place: str, text: str) -> Cost:
    written = text.replace(",", ".") if re.fullmatch(r"\d+,\d\d?", text) else text
    if (value := plain_number(written)) is None:
        raise InputError(f"{place}: the cost '{text[:40]}' is not a number")
    return Cost(value, 0.5 * 10.0 ** -len(written.partition(".")[2]))
