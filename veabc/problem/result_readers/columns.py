"""What is asked of a table of results, which of its columns answer that, and the question if it is unclear."""

from collections.abc import Sequence
from typing import NamedTuple

from veabc.errors import InputError
from veabc.problem.readers.stops.corrections import Corrections
from veabc.problem.readers.stops.headings import column_flag
from veabc.problem.readers.summary import quoted
from veabc.problem.result_readers.header import SizesOf, Table
from veabc.problem.result_readers.headings import FEASIBLE, LABEL_SPELLINGS
from veabc.wording import joined, listed


class UnclearColumnError(InputError):
    """The headings leave open which column gives a field."""


class Request(NamedTuple):
    """What the caller knows and wants of a table.

    Attributes:
        possible: The objectives that a column may give.
        named: The objectives that the user named, in their order, or none.
        corrections: The heading or the number of the column that the user gave for each field.
        sizes_of: Gives the known sizes of the instance that a text names.
        decimal: The decimal mark, `point` or `comma`, for a file that leaves it open.
        encoding: The encoding of text files, if it is not to be detected.
        numbers_are_runs: Whether any number at the end of a heading is that of a run.
        wants_reference: Whether the table's best-known values are wanted, and not its results.
    """

    possible: Sequence[str]
    named: Sequence[str]
    corrections: Corrections
    sizes_of: SizesOf
    decimal: str | None = None
    encoding: str | None = None
    numbers_are_runs: bool = False
    wants_reference: bool = False


class Series(NamedTuple):
    """The columns that together give one solution in each row. A wide table has a series for each setting or run."""

    columns: dict[str, int]
    setting: str = ""
    seed: int | None = None


class Columns(NamedTuple):
    """The columns of each field of LABEL_SPELLINGS that has any, and those of the values."""

    labels: dict[str, list[int]]
    series: list[Series]

    def label(self, field: str, cells: Sequence[str]) -> str:
        """Return what a row's cells say for a field of LABEL_SPELLINGS, which is nothing if it has no column."""
        return " ".join(cells[column] for column in self.labels.get(field, ())).strip()

    def by_field(self) -> dict[str, list[int]]:
        """Return all the columns that are used, by their field."""
        by_field = dict(self.labels)
        for series in self.series:
            for field, column in series.columns.items():
                by_field[field] = list(dict.fromkeys([*by_field.get(field, ()), column]))
        return by_field


def which_column_error(table: Table, field: str, columns: Sequence[int]) -> InputError:
    """Return the error that asks which of these columns gives a field, with the flag for each answer."""
    texts = [heading.text for heading in table.headings]
    answers = [texts[column] if texts.count(texts[column]) == 1 else str(column + 1) for column in columns]
    flags = [column_flag(field, answer) for answer in answers]
    names = joined([f"{quoted(texts[column])} (column {column + 1})" for column in columns])
    if len(columns) == 1:
        return UnclearColumnError(
            f"{table.location}: is {names} meant for {field}? Give {flags[0]}, or --column {field}= to leave it out."
        )
    several = ""
    if field not in (*LABEL_SPELLINGS, FEASIBLE) or field == "setting":
        several = f" To keep several apart as settings, list them: --column {field}={columns[0] + 1},{columns[1] + 1}."
    return UnclearColumnError(
        f"{table.location}: {names} could each give {field}. Which is meant? Give {listed(flags, ' or ', 4)}.{several}"
    )


def numbered_headings(table: Table) -> str:
    """Return the headings with their numbers, by which --column may name them too."""
    texts = [f"{number} {heading.text[:40]}" for number, heading in enumerate(table.headings, start=1) if heading.text]
    return listed(texts, ", ", 30) or "without headings, so count them from 1"
