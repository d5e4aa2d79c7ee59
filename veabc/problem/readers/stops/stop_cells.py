"""A table's cells arranged by field, with the line numbers and ids that an error message needs."""

from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from veabc.errors import InputError
from veabc.problem.readers.sheets.cells import BLANKS
from veabc.problem.readers.sheets.numbers import NumberReader


@dataclass
class StopCells:
    """The cells and the heading of each field. Every list has an entry for each node, the depot first."""

    origin: str
    ids: list[str]
    lines: list[int]
    cells: dict[str, list[str]]
    headings: dict[str, str]
    numbers: NumberReader

    def number(self, field: str, node: int) -> float:
        """Return a node's value in a field. A blank service time is zero, and so is a blank demand of the depot."""
        cell = self.cells[field][node]
        if cell in BLANKS and (field == "service" or (field == "demand" and node == 0)):
            return 0.0
        return self.numbers.read(cell, self.lines[node], f"in the row with id {self.ids[node]}, {field}")

    def column(self, field: str) -> np.ndarray:
        """Return every node's value in a field."""
        return np.array([self.number(field, node) for node in range(len(self.ids))])

    def refuse(self, field: str, node: int, cause: str) -> NoReturn:
        """Raise an InputError that quotes a cell, with its line and its node's id."""
        raise InputError(
            f"{self.origin}, line {self.lines[node]}: in the row with id {self.ids[node]}, "
            f"{field} '{self.cells[field][node][:40]}' {cause}"
        )
