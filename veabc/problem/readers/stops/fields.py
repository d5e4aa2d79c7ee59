"""A table's cells by field, the depot first, with what it takes to say where one is wrong."""

from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from veabc.errors import InputError
from veabc.problem.readers.sheets.cells import DASHES
from veabc.problem.readers.sheets.numbers import NumberReader


@dataclass
class Stops:
    origin: str
    ids: list[str]
    lines: list[int]
    cells: dict[str, list[str]]
    headings: dict[str, str]
    numbers: NumberReader

    def number(self, field: str, node: int) -> float:
        """A blank service time is none, and so is the depot's blank demand."""
        cell = self.cells[field][node]
        if (field == "service" or (field, node) == ("demand", 0)) and cell in ("", *DASHES):
            return 0.0
        return self.numbers.read(cell, self.lines[node], f"in the row with id {self.ids[node]}, {field}")

    def column(self, field: str) -> np.ndarray:
        return np.array([self.number(field, node) for node in range(len(self.ids))])

    def refuse(self, field: str, node: int, cause: str) -> NoReturn:
        raise InputError(
            f"{self.origin}, line {self.lines[node]}: in the row with id {self.ids[node]}, "
            f"{field} '{self.cells[field][node][:40]}' {cause}"
        )
