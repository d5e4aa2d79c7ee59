"""Fits a table to a width, for the terminal and for LaTeX.

Headings are wrapped first, then long texts, and then the table is cut into parts. No number is ever broken.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, zip_longest
from typing import NamedTuple

from veabc.analysis.tables.formats.cells import NUMERAL, Cell, PrintedColumn, printed_columns
from veabc.analysis.tables.table import Table

# The shares of the page's width that one column may take. The first that gives the fewest parts is used.
_COLUMN_SHARES = (1, 0.45, 0.3, 0.2)
# Ever finer ways to split a text: into words, after punctuation, and into characters or runs of digits.
_SPLITTERS = (re.compile(r"\S+\s*"), re.compile(r"[^,=_/:]+[,=_/:]*|[,=_/:]+"), re.compile(r"[\d.]{1,12}|."))


class Page(NamedTuple):
    """The space that a table has: its `width`, the `gap` between two columns, and how to `measure` a text.

    `bold_factor` says how many times wider a text is in bold.
    """

    width: float
    gap: float
    measure: Callable[[str], float]
    bold_factor: float = 1

    def cell_width(self, cell: Cell) -> float:
        """Return the width of a cell on one line."""
        return self.measure(cell.text) * (self.bold_factor if cell.is_bold else 1)


class Span(NamedTuple):
    """The heading above some neighbouring `columns`. A column that is in no group has a span without `lines`."""

    lines: list[str]
    columns: int
    width: float


class TablePart(NamedTuple):
    """Some of a table's columns, laid out to fit the page.

    `headings` is a list of lines, and so is each of `rows`. A line has an entry for each column.
    """

    columns: list[PrintedColumn]
    widths: list[float]
    spans: list[Span]
    headings: list[list[str]]
    rows: list[list[list[Cell]]]


class _SizedColumn(NamedTuple):
    column: PrintedColumn
    width: float


def drop_dispensable_columns(table: Table, page: Page) -> Table:
    """Hide as few of the table's dispensable columns as let each row be one line on the page.

    If no choice does that, hide as few as let the table stay in one part.
    """
    if (plain := with_one_line_per_row(table, page)) is not None:
        return plain
    for name in table.dispensable:
        if name in table.shown and len(fit_to_page(table, page)) > 1:
            table = replace(table, hidden={*table.hidden, name})
    return table


def with_one_line_per_row(table: Table, page: Page) -> Table | None:
    """Return the table with as many dispensable columns as fit without wrapping a cell, or None if it never fits."""

    def fits(candidate: Table) -> bool:
        return _total_width(_size_columns(printed_columns(candidate), page, math.inf), page) <= page.width

    if fits(table):
        return table
    optional = [name for name in table.dispensable if name in table.shown]
    table = replace(table, hidden={*table.hidden, *optional})
    if not optional or not fits(table):
        return None
    for name in reversed(optional):
        if fits(wider := replace(table, hidden=set(table.hidden) - {name})):
            table = wider
    return table


def fit_to_page(table: Table, page: Page) -> list[TablePart]:
    """Lay the table out in as few parts as fit the page. Each part repeats the label columns."""

    def badness(parts: list[list[_SizedColumn]]) -> tuple[float, int]:
        widest = max(_total_width(part, page) for part in parts)
        return max(page.width, widest), len(parts)

    columns = printed_columns(table)
    layouts = [list(_cut_into_parts(_size_columns(columns, page, share), page)) for share in _COLUMN_SHARES]
    return [_lay_out(part, page) for part in min(layouts, key=badness)]


def wrap(text: str, width: float, measure: Callable[[str], float]) -> list[str]:
    """Break a text into lines: between words if possible, or else after punctuation, or else between letters."""

    def pieces(whole: str, level: int = 0) -> Iterator[str]:
        if measure(whole.rstrip()) <= width or NUMERAL.fullmatch(whole.strip()) or level == len(_SPLITTERS):
            yield whole
        else:
            for piece in _SPLITTERS[level].findall(whole):
                yield from pieces(piece, level + 1)

    lines = [""]
    for piece in pieces(text):
        if lines[-1] and measure((lines[-1] + piece).rstrip()) > width:
            lines.append("")
        lines[-1] += piece
    return [line.strip() for line in lines]


def _wrap_cell(cell: Cell, width: float, page: Page) -> list[Cell]:
    factor = page.bold_factor if cell.is_bold else 1
    return [Cell(line, cell.is_bold) for line in wrap(cell.text, width, lambda text: page.measure(text) * factor)]


def _size_columns(columns: Sequence[PrintedColumn], page: Page, share: float) -> list[_SizedColumn]:
    """Give each column the width that it needs if its cells are wrapped to a share of the page."""
    sized = []
    for column in columns:
        room = math.inf if column.holds_numbers else share * page.width
        lines = [line for cell in set(column.cells) for line in _wrap_cell(cell, room, page)]
        # A heading may be the name of a setting, whose words can be of any length.
        words = [piece for word in column.heading.split() for piece in wrap(word, share * page.width, page.measure)]
        widths = [*map(page.cell_width, lines), *map(page.measure, words)]
        sized.append(_SizedColumn(column, max(widths)))
    return [entry for group in _groups(sized) for entry in _widen_for_group_heading(group, page)]


def _widen_for_group_heading(group: list[_SizedColumn], page: Page) -> list[_SizedColumn]:
    """Widen the first column so that the words of the group's heading stay whole, unless they are very long."""
    first, *others = group
    longest_word = max(map(page.measure, first.column.group.split()), default=0)
    lacking = max(0, min(longest_word, _COLUMN_SHARES[-1] * page.width) - _total_width(group, page))
    return [first._replace(width=first.width + lacking), *others]


def _cut_into_parts(sized: Sequence[_SizedColumn], page: Page) -> Iterator[list[_SizedColumn]]:
    """Yield the columns of each part. A group stays together unless it is too wide even for a part of its own."""
    labels = [entry for entry in sized if entry.column.is_label]
    part: list[_SizedColumn] = []
    for group in _groups([entry for entry in sized if not entry.column.is_label]):
        fits_alone = _total_width([*labels, *group], page) <= page.width
        units = [group] if fits_alone else [[entry] for entry in group]
        for unit in units:
            if part and _total_width([*labels, *part, *unit], page) > page.width:
                yield [*labels, *part]
                part = []
            part += unit
    yield [*labels, *part]


def _groups(sized: Sequence[_SizedColumn]) -> Iterator[list[_SizedColumn]]:
    """Yield each run of columns under one group heading. A column without a group is a run by itself."""
    for name, members in groupby(sized, key=lambda entry: entry.column.group):
        if name:
            yield list(members)
        else:
            yield from ([entry] for entry in members)


def _total_width(sized: Sequence[_SizedColumn], page: Page) -> float:
    return sum(entry.width + page.gap for entry in sized) - page.gap


def _lay_out(sized: list[_SizedColumn], page: Page) -> TablePart:
    sized = _widen_for_headings(sized, page)
    columns = [entry.column for entry in sized]
    widths = [entry.width for entry in sized]
    spans = []
    for group in _groups(sized):
        name = group[0].column.group
        width = _total_width(group, page)
        spans.append(Span(wrap(name, width, page.measure) if name else [], len(group), width))

    # Headings are aligned at their last lines, and the cells of a row at their first.
    upside_down = [wrap(entry.column.heading, entry.width, page.measure)[::-1] for entry in sized]
    headings = [list(line) for line in zip_longest(*upside_down, fillvalue="")][::-1]
    rows = []
    for cells in zip(*(column.cells for column in columns), strict=True):
        wrapped = [_wrap_cell(cell, width, page) for cell, width in zip(cells, widths, strict=True)]
        rows.append([list(line) for line in zip_longest(*wrapped, fillvalue=Cell(""))])
    return TablePart(columns, widths, spans, headings, rows)


def _widen_for_headings(sized: list[_SizedColumn], page: Page) -> list[_SizedColumn]:
    """Widen the columns so that every heading takes one line, or else two, if the page has room for that."""

    def needed(heading: str, lines: int) -> float:
        words = heading.split()
        cuts = range(len(words) + 1) if lines == 2 else [0]
        return min(max(page.measure(" ".join(words[:cut])), page.measure(" ".join(words[cut:]))) for cut in cuts)

    for lines in (1, 2):
        wider = [entry._replace(width=max(entry.width, needed(entry.column.heading, lines))) for entry in sized]
        if _total_width(wider, page) <= page.width:
            return wider
    return sized
