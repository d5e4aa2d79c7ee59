"""A table of unrounded values, with a description of how each column is to be printed.

Rows are plain mappings rather than a DataFrame, because `veabc.solve` imports this module and must not load pandas.
"""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple


class Kind(Enum):
    """What the values of a column are, which decides how they are printed and aligned."""

    TEXT = auto()
    SIZE = auto()  # A number of customers, or the name of a range of them, such as "10 to 50".
    DECIMAL = auto()  # A number, printed with the column's `digits`.
    COUNT = auto()  # A count. As a mean over seeds it may have a fraction, which is printed with one decimal.
    P_VALUE = auto()
    OBJECTIVE = auto()  # A value of the column's `objective`, printed as `veabc solve` prints it.
    QUOTED = auto()  # A tuple of numbers from a publication, each printed with the digits that it had there.
    OUT_OF = auto()  # A pair (part, whole), printed as "3/5".
    SAMPLE = auto()  # (mean, sd, mark), printed as "0.97 (0.01) +"; or a count by mark, printed as "5/1/2".
    PARAMETER = auto()  # A solver parameter's value: a number, or else its text as on the command line.
    YES_NO = auto()  # A boolean.
    FLAGS = auto()  # A list of words.
    FLAG_COUNTS = auto()  # A mapping from each flag to a count, printed as "2 overran, 1 starved".
    VERDICT = auto()  # A QualifiedVerdict.


# In these columns, every value is a single number.
NUMBER_KINDS = frozenset({Kind.DECIMAL, Kind.COUNT, Kind.P_VALUE, Kind.OBJECTIVE})


@dataclass(frozen=True)
class Column:
    """The description of one column of a table.

    Attributes:
        kind: What its values are.
        digits: The number of decimals, for Kind.DECIMAL.
        objective: The objective's name, for Kind.OBJECTIVE.
        heading: What readers see, if that is not the column's name. CSV always has the name.
        heading_is_name: Whether the heading is the name of a setting, whose letters no format may change.
        group: A heading that spans this column and its neighbours with the same group.
        stands_for_group: Whether it takes the group's heading as its own when no other column of the group is shown,
            as a mean does without its interval.
        is_label: Whether it says what a row is about. Labels are never hidden, and are repeated in each part of a
            table that is cut to fit.
        wording: What readers see in place of certain text values. CSV has the values themselves.
        note: A definition, which is one of the table's details if the column is shown.
        printed_format: A format specification for its numbers in print, such as "+.3f". CSV does not use it.
        omits_repeats: Whether print leaves a cell blank if it and the cells to its left repeat those above them.
        is_kept_if_blank: Whether it is printed even if it is blank in every row, because that says something.
        also_called: Further words by which `--columns` finds it, such as the headings that it had in earlier releases.
    """

    kind: Kind = Kind.TEXT
    digits: int = 0
    objective: str = ""
    heading: str = ""
    group: str = ""
    stands_for_group: bool = False
    is_label: bool = False
    wording: Mapping[str, str] = field(default_factory=dict)
    note: str = ""
    printed_format: str = ""
    omits_repeats: bool = False
    is_kept_if_blank: bool = False
    also_called: tuple[str, ...] = ()
    heading_is_name: bool = False


class RunsOfCell(NamedTuple):
    """The runs behind a cell: the values of PROBLEM of their problem, and their setting, or None for all settings."""

    problem: tuple[Any, ...]
    setting: str | None


_PLAIN_TEXT = Column()
# The label columns that many tables have.
LABELS = {"customers": Column(Kind.SIZE, is_label=True)} | dict.fromkeys(
    ["instance", "problem", "rounding", "setting"], Column(is_label=True)
)
FLAGGED_COLUMN = Column(Kind.FLAG_COUNTS, note="Flagged: the number of trials with each timing flag.")


@dataclass(frozen=True)
class Table:
    """One table, independent of any output format.

    Attributes:
        key: Its name for `--part`, in the first column of the CSV, and in its LaTeX label.
        title: Its caption.
        rows: For each row, the values by column name. The names are released, as those of the CSV, and the order in
            which they first appear is the order of the columns. None, NaN and empty values are printed as blanks.
        columns: The descriptions of the columns, by name. A column that has none is plain text.
        notes: Sentences without which the table would be misread, such as the line on its test. Every format has them.
        best: The cells that are the best among their rivals, each as (row index, column name). They are set in bold.
        answer: Sentences to print above the table, which give its conclusion. LaTeX has them as comments.
        hidden: The columns that are printed only on request. CSV always requests them.
        dispensable: The columns that are dropped, in this order, before a table that is too wide is wrapped or cut.
        cautions: Sentences that limit what the table can show. They follow the answer, and LaTeX prints them too.
        details: Definitions and background. Text has them on request, LaTeX as comments, and other formats always.
        links: The runs behind those cells from which the report's page leads to their Pareto fronts, keyed like `best`.
        subject: What tells it from tables with the same key in one paper: its experiment, and any other indicator than
            the default.
    """

    key: str
    title: str
    rows: Sequence[Mapping[str, Any]]
    columns: Mapping[str, Column] = field(default_factory=dict)
    notes: Sequence[str] = ()
    best: Collection[tuple[int, str]] = frozenset()
    answer: Sequence[str] = ()
    hidden: Collection[str] = ()
    dispensable: Sequence[str] = ()
    cautions: Sequence[str] = ()
    details: Sequence[str] = ()
    links: Mapping[tuple[int, str], RunsOfCell] = field(default_factory=dict)
    subject: str = ""

    def column(self, name: str) -> Column:
        """Return the description of a column."""
        return self.columns.get(name, _PLAIN_TEXT)

    def values(self, name: str) -> list[Any]:
        """Return a column's value in each row, with None where a row has none."""
        return [row.get(name) for row in self.rows]

    @cached_property
    def all_names(self) -> list[str]:
        """The names of all columns, in order, even of those that are blank in every row."""
        return list(dict.fromkeys(name for row in self.rows for name in row))

    @cached_property
    def names(self) -> list[str]:
        """The names of the columns that hold anything, or are kept if blank. No format prints the others."""
        return [
            name
            for name in self.all_names
            if self.column(name).is_kept_if_blank or not all(is_blank(row.get(name)) for row in self.rows)
        ]

    @property
    def shown(self) -> list[str]:
        """The names of the columns to print."""
        return [name for name in self.names if name not in self.hidden]

    @property
    def opening(self) -> list[str]:
        """The sentences that stand above the table."""
        return [*self.answer, *self.cautions]

    @property
    def all_details(self) -> list[str]:
        """The definitions of the columns that are shown, each once, followed by the table's own details."""
        of_columns = dict.fromkeys(self.column(name).note for name in self.shown)
        return [*filter(None, of_columns), *self.details]

    @property
    def footnotes(self) -> list[str]:
        """The notes and then all the details, for the formats that have room for both."""
        return [*self.notes, *self.all_details]

    @property
    def whole(self) -> "Table":
        """The same table with every column shown."""
        return self.showing(self.names)

    def showing(self, names: Collection[str]) -> "Table":
        """Return the table with exactly these columns and its labels shown, however wide that makes it."""
        hidden = {name for name in self.names if name not in names and not self.column(name).is_label}
        return replace(self, hidden=hidden, dispensable=())

    def without_notes(self) -> "Table":
        """Return the table without any of the sentences above or below it."""
        return replace(self.with_details_as_notes(), notes=(), answer=(), cautions=())

    def with_details_as_notes(self) -> "Table":
        """Return the table with its details among its notes, so that every format prints them."""
        columns = {name: replace(column, note="") for name, column in self.columns.items()}
        return replace(self, columns=columns, notes=self.footnotes, details=())


def best_cells(is_best: Iterable[bool], *names: str) -> set[tuple[int, str]]:
    """Return the cells of the named columns in the rows for which `is_best` is true, for `Table.best`."""
    return {(index, name) for index, is_marked in enumerate(is_best) if is_marked for name in names}


def is_blank(value: Any) -> bool:
    """Return whether a value is None, NaN, or an empty text or collection."""
    if isinstance(value, str | tuple | list | dict):
        return not value
    return value is None or math.isnan(value)


def printable(text: str) -> str:
    """Replace control characters with spaces, so that a user's name for something cannot break a line or a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
