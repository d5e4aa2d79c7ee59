"""What the stages hand on: an instance as its reader found it, and a matrix for it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn

import numpy as np

from veabc.errors import InputError
from veabc.problem.clock import Clock
from veabc.problem.problem import LATEST

MOST_CUSTOMERS = 5000
# Programs without infinity write their largest integer. A spreadsheet shortens that of 64 bits to 9.22E+18.
_LARGEST_INTEGERS, ABOUT_64_BITS = (2**31 - 1, 2**32 - 1, 2**53 - 1), 9e18
NODE_DEFAULTS = {"demand": 0.0, "ready": 0.0, "due": np.inf, "service": 0.0}


@dataclass
class Draft:
    """The depot comes first. `lines` gives each node's line in the file by column, or under `id` for all columns.

    `positions` gives each node's place in the order of the source. A unit is None unless the source states it.
    """

    origin: str
    ids: list[str]
    columns: dict[str, np.ndarray]
    lines: dict[str, list[int]] = field(default_factory=dict)
    capacity: float | None = None
    fleet: float | None = None
    distance: np.ndarray | None = None
    travel_time: np.ndarray | None = None
    # One of ROUNDINGS, or in words a rounding that veabc does not have.
    declared_rounding: str | None = None
    positions: list[int] | None = None
    place_names: list[str] | None = None
    details: Sequence[tuple[str, tuple[str, ...]]] = ()
    # For the account of the reading: each field's heading, the unit that each time was written in, and what was left.
    read_as: dict[str, str] = field(default_factory=dict)
    time_units: dict[str, str | None] = field(default_factory=dict)
    unused_lines: list[tuple[int, str]] = field(default_factory=list)
    depot_is_marked: bool = False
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
    departure: str = LATEST

    def require_load_unit(self, unit: str | None) -> None:
        if unit and self.load_unit not in (None, unit):
            raise InputError(
                f"{self.origin}: the demands are in {self.load_unit} and the capacity is in {unit}. Use one unit."
            )

    def refuse(self, node: int, column: str, cause: str) -> NoReturn:
        lines = self.lines.get(column) or self.lines.get("id")
        who = "the depot" if node == 0 else "customer"
        raise InputError(
            f"{self.origin}{f', line {lines[node]}' if lines else ''}: {who} (id {self.ids[node]}) {cause}"
        )


class Matrix(NamedTuple):
    """`rows` and `columns` are its labels, if it has any. One that `is_listed` arc by arc may lack some."""

    origin: str
    values: np.ndarray
    rows: list[str] | None = None
    columns: list[str] | None = None
    unit: str | None = None
    lines: list[int] | None = None
    is_listed: bool = False


def with_infinities(values: np.ndarray) -> np.ndarray:
    """Changes the array itself, and returns it."""
    for row in np.atleast_2d(values):
        row[(row >= ABOUT_64_BITS) | np.isin(row, _LARGEST_INTEGERS)] = np.inf
    return values


def require_size(origin: str, nodes: float) -> None:
    if nodes - 1 > MOST_CUSTOMERS:
        raise InputError(f"{origin} has more than {MOST_CUSTOMERS:,} customers, which is the limit")
    if nodes < 2:
        raise InputError(f"{origin} has no customers: it needs a depot, and at least one row after it")
