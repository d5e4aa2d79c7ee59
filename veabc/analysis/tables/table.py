"""A table whose cells are already text."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?")


class Best(str):
    """A cell in bold."""


class Heading(NamedTuple):
    """As people read it. Neighbouring columns of one `group` stand under that word."""

    text: str
    group: str = ""


class Column(NamedTuple):
    heading: Heading
    cells: list[str]
    is_numeric: bool
    is_label: bool


@dataclass(frozen=True)
class Table:
    """The keys of `rows` are the columns' names, which programs rely on. People get `headings` and `wording`.

    `labels` are the columns that say what a row is about. Where a table is cut in parts to fit, each part has them.
    The `hidden` ones are in CSV, and elsewhere on request. The `dispensable` ones give way, in that order, before
    the table is cut. The `legend` has notes that are of use only beside their column, and the `answer` is in sentences.
    """

    key: str
    title: str
    rows: Sequence[Mapping[str, str]]
    notes: Sequence[str] = field(default_factory=list)
    headings: Mapping[str, Heading] = field(default_factory=dict)
    wording: Mapping[str, str] = field(default_factory=dict)
    labels: Sequence[str] = ("customers", "instance", "problem", "rounding", "setting")
    hidden: Collection[str] = ()
    dispensable: Sequence[str] = ()
    legend: Mapping[str, str] = field(default_factory=dict)
    answer: Sequence[str] = ()

    def showing(self, names: Collection[str]) -> "Table":
        """These columns and the labels, however wide that is."""
        return replace(self, hidden=set(self.names).difference(names, self.labels), dispensable=())

    @property
    def whole(self) -> "Table":
        return self.showing(self.names)

    @property
    def shown(self) -> list[str]:
        return [name for name in self.names if name not in self.hidden]

    @property
    def footnotes(self) -> list[str]:
        return [*dict.fromkeys(self.legend[name] for name in self.shown if name in self.legend), *self.notes]

    @cached_property
    def names(self) -> list[str]:
        """Only of the columns that hold anything."""
        names = dict.fromkeys(name for row in self.rows for name in row)
        return [name for name in names if any(row.get(name) for row in self.rows)]

    @property
    def columns(self) -> list[Column]:
        columns = []
        for name in self.shown:
            cells = [printable(self.wording.get(cell, cell)) for cell in (row.get(name, "") for row in self.rows)]
            is_numeric = all(NUMBER.fullmatch(cell.split()[0]) for cell in cells if cell.strip())
            heading = Heading(*map(printable, self._heading(name)))
            columns.append(Column(heading, cells, is_numeric, name in self.labels))
        return columns

    def _heading(self, name: str) -> Heading:
        """A mean that stands without its interval or test goes by its measure's name."""
        text, group = heading = self.headings.get(name, Heading(name))
        if text != "mean" or sum(self.headings.get(own, Heading(own)).group == group for own in self.shown) > 1:
            return heading
        return Heading(group)


def number(value: float, digits: int) -> str:
    return "" if math.isnan(value) else f"{round(value, digits) + 0.0:.{digits}f}"


def count(value: float) -> str:
    """A count, which has a decimal only if it is a mean over seeds that disagree."""
    return number(value, 1).removesuffix(".0")


def printable(text: str) -> str:
    return type(text)(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text))


def bold_if(is_best: bool, cell: str) -> str:
    return Best(cell) if is_best else cell
