"""The data that the stages of reading pass on: the draft of an instance, and the matrices that go with it.

Throughout the readers, a *stop* or *node* is the depot or a customer. A *field* is what a column means, such as
`demand`. An *origin* names a source in messages: it is a file's path, perhaps with a sheet, or words like "the data".
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn

import numpy as np

from veabc.errors import InputError
from veabc.problem.clock import Clock
from veabc.problem.problem import LATEST

MAX_CUSTOMERS = 5000
# The value of each field where a source does not give it.
NODE_DEFAULTS = {"demand": 0.0, "ready": 0.0, "due": np.inf, "service": 0.0}
# Programs without infinity write their largest integer. A spreadsheet shortens that of 64 bits to 9.22E+18.
_LARGEST_INTEGERS = (2**31 - 1, 2**32 - 1, 2**53 - 1)
ABOUT_LARGEST_INT64 = 9e18


@dataclass
class Draft:
    """An instance as it was found in its source, before it is checked. Every list of nodes starts with the depot.

    The attributes without a comment are those of `Instance`. A unit is None unless the source states it.
    """

    origin: str
    ids: list[str]
    # The nodes' values by field: x, y, demand, ready, due and service, as far as the source gives them.
    columns: dict[str, np.ndarray]
    # Each node's line number in the file, by field, or under `id` if all its fields are on one line.
    lines: dict[str, list[int]] = field(default_factory=dict)
    capacity: float | None = None
    fleet: float | None = None
    distance: np.ndarray | None = None
    travel_time: np.ndarray | None = None
    # One of ROUNDINGS, or else the file's own words for its rounding.
    declared_rounding: str | None = None
    # Each node's position in the order of the source, which is the order of a matrix without labels.
    positions: list[int] | None = None
    place_names: list[str] | None = None
    details: Sequence[tuple[str, tuple[str, ...]]] = ()
    # For the summary: each field's heading, the unit that each kind of time was written in, and the lines left out.
    headings: dict[str, str] = field(default_factory=dict)
    written_time_units: dict[str, str | None] = field(default_factory=dict)
    unused_lines: list[tuple[int, str]] = field(default_factory=list)
    # False if the first row was taken as the depot only because it is the first.
    depot_is_marked: bool = False
    # The units of the coordinates, the times and the demands in `columns`.
    length_unit: str | None = None
    time_unit: str | None = None
    load_unit: str | None = None
    degrees: bool = False
    pace: float | None = None
    clock: Clock | None = None
    epoch: float = 0.0
    tick: float = 1.0
    max_duration: float | None = None
    max_lateness: float = 0.0
    max_vehicles: int | None = None
    departure: str = LATEST

    def require_load_unit(self, capacity_unit: str | None) -> None:
        """Raise InputError if the capacity and the demands state different units."""
        if capacity_unit and self.load_unit not in (None, capacity_unit):
            raise InputError(
                f"{self.origin}: the demands are in {self.load_unit} and the capacity is in {capacity_unit}. "
                "Use one unit."
            )

    def refuse(self, node: int, column: str, cause: str) -> NoReturn:
        """Raise an InputError about a node, with the line that gives its value in this column."""
        lines = self.lines.get(column) or self.lines.get("id")
        location = f"{self.origin}, line {lines[node]}" if lines else self.origin
        subject = "the depot" if node == 0 else "customer"
        raise InputError(f"{location}: {subject} (id {self.ids[node]}) {cause}")


class Matrix(NamedTuple):
    """A matrix of distances or travel times, with the labels and the unit that its source gives."""

    origin: str
    values: np.ndarray
    row_labels: list[str] | None = None
    column_labels: list[str] | None = None
    unit: str | None = None
    # Each row's line number, or None for an array.
    lines: list[int] | None = None
    # A list of arcs may lack some of them. Their values are then NaN.
    is_arc_list: bool = False


def restore_infinities(values: np.ndarray) -> np.ndarray:
    """Replace the integers that stand for infinity with infinity itself, in place, and return the array."""
    for row in np.atleast_2d(values):
        row[(row >= ABOUT_LARGEST_INT64) | np.isin(row, _LARGEST_INTEGERS)] = np.inf
    return values


def require_size(origin: str, nodes: float) -> None:
    """Raise InputError unless this number of nodes makes a depot and from one to MAX_CUSTOMERS customers."""
    if nodes - 1 > MAX_CUSTOMERS:
        raise InputError(f"{origin} has more than {MAX_CUSTOMERS:,} customers, which is the limit")
    if nodes < 2:
        raise InputError(f"{origin} has no customers: it needs a depot, and at least one row after it")
