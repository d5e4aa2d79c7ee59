"""Fits a table to a width: wraps headings, then long text, and then cuts it into parts. No number is ever broken."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, zip_longest
from typing import NamedTuple

from veabc.analysis.tables.table import NUMBER, Column, Table

# The shares of the width that a column of text may take, tried in turn while that saves a part.
_TEXT_SHARES = (1, 0.45, 0.3, 0.2)
_WORD_OR_PIECE = (re.compile(r"\S+\s*"), re.compile(r"[^,=_/:]+[,=_/:]*|[,=_/:]+"), re.compile(r"[\d.]{1,12}|."))


class Page(NamedTuple):
    """`measure` gives the width of a text, and `gap` is the space between two columns."""

    width: float
    gap: float
    measure: Callable[[str], float]


class Span(NamedTuple):
    """The heading of `columns` neighbouring columns, which has no lines if they belong to no group."""

    lines: list[str]
    columns: int
    width: float


class Part(NamedTuple):
    """`headings` is a list of lines, and so is each of `rows`. A line has a cell for each column.

    A column that is `numeric` holds `figures`, unless it is of names that only look like numbers.
    """

    widths: list[float]
    numeric: list[bool]
    figures: list[bool]
    spans: list[Span]
    headings: list[list[str]]
    rows: list[list[list[str]]]


class _Sized(NamedTuple):
    column: Column
    width: float


def narrowed(table: Table, page: Page) -> Table:
    """Without the dispensable columns that keep it from fitting in one part."""
    for name in table.dispensable:
        if name in table.shown and len(fitted(table, page)) > 1:
            table = replace(table, hidden={*table.hidden, name})
    return table


def fitted(table: Table, page: Page) -> list[Part]:
    columns = table.columns
    options = [list(_split(_sized(columns, page, share), page)) for share in _TEXT_SHARES]
    best = min(options, key=lambda parts: (max(page.width, *(_width(part, page) for part in parts)), len(parts)))
    return [_part(part, page) for part in best]


def wrapped(text: str, width: float, measure: Callable[[str], float]) -> list[str]:
    """Breaks between words, or else after a sign, or else between letters. A cell in bold gives lines in bold."""
    kind = type(text)

    def pieces(whole: str, level: int = 0) -> Iterator[str]:
        if measure(kind(whole.rstrip())) <= width or NUMBER.fullmatch(whole.strip()) or level == len(_WORD_OR_PIECE):
            yield whole
        else:
            for piece in _WORD_OR_PIECE[level].findall(whole):
                yield from pieces(piece, level + 1)

    lines = [""]
    for piece in pieces(text):
        if lines[-1] and measure(kind((lines[-1] + piece).rstrip())) > width:
            lines.append("")
        lines[-1] += piece
    return [kind(line.strip()) for line in lines]


def _sized(columns: Sequence[Column], page: Page, text_share: float) -> list[_Sized]:
    sized = []
    for column in columns:
        cells = {(type(cell), cell): cell for cell in column.cells}.values()
        # A text that begins with a number, such as a list of flags, can be wrapped like any other.
        lines = [line for cell in cells for line in wrapped(cell, text_share * page.width, page.measure)]
        sized.append(_Sized(column, max(map(page.measure, [*lines, *column.heading.text.split()]))))
    return [entry for group in _groups(sized) for entry in _widened(group, page)]


def _widened(group: list[_Sized], page: Page) -> list[_Sized]:
    """So that the words of the group's heading stay whole, within reason."""
    longest_word = max(map(page.measure, group[0].column.heading.group.split()), default=0)
    lacking = max(0, min(longest_word, _TEXT_SHARES[-1] * page.width) - _width(group, page))
    return [group[0]._replace(width=group[0].width + lacking), *group[1:]]


def _split(sized: Sequence[_Sized], page: Page) -> Iterator[list[_Sized]]:
    """A group stays together unless it cannot fit even alone."""
    labels = [entry for entry in sized if entry.column.is_label]
    part: list[_Sized] = []
    for group in _groups([entry for entry in sized if not entry.column.is_label]):
        for unit in [group] if _width([*labels, *group], page) <= page.width else [[entry] for entry in group]:
            if part and _width([*labels, *part, *unit], page) > page.width:
                yield [*labels, *part]
                part = []
            part += unit
    yield [*labels, *part]


def _groups(sized: Sequence[_Sized]) -> Iterator[list[_Sized]]:
    for name, members in groupby(sized, key=lambda entry: entry.column.heading.group):
        group = list(members)
        yield from [group] if name else ([entry] for entry in group)


def _width(sized: Sequence[_Sized], page: Page) -> float:
    return sum(entry.width + page.gap for entry in sized) - page.gap


def _part(sized: list[_Sized], page: Page) -> Part:
    sized = _with_headings_unwrapped(sized, page)
    spans = []
    for group in _groups(sized):
        name, width = group[0].column.heading.group, _width(group, page)
        spans.append(Span(wrapped(name, width, page.measure) if name else [], len(group), width))

    def lines(cells: Sequence[str], from_bottom: bool = False) -> list[list[str]]:
        step = -1 if from_bottom else 1
        stacks = [wrapped(cell, entry.width, page.measure)[::step] for cell, entry in zip(cells, sized, strict=True)]
        return [list(line) for line in zip_longest(*stacks, fillvalue="")][::step]

    return Part(
        widths=[entry.width for entry in sized],
        numeric=[entry.column.is_numeric for entry in sized],
        figures=[entry.column.is_numeric and not entry.column.is_label for entry in sized],
        spans=spans,
        headings=lines([entry.column.heading.text for entry in sized], from_bottom=True),
        rows=[lines(cells) for cells in zip(*(entry.column.cells for entry in sized), strict=True)],
    )


def _with_headings_unwrapped(sized: list[_Sized], page: Page) -> list[_Sized]:
    """On one line if that fits, or else on two."""

    def needed(text: str, lines: int) -> float:
        words = text.split()
        cuts = range(len(words) + 1) if lines == 2 else [0]
        return min(max(page.measure(" ".join(half)) for half in (words[:cut], words[cut:])) for cut in cuts)

    for lines in (1, 2):
        wider = [entry._replace(width=max(entry.width, needed(entry.column.heading.text, lines))) for entry in sized]
        if _width(wider, page) <= page.width:
            return wider
    return sized
