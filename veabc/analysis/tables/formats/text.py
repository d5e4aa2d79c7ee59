"""Tables for a terminal."""

import shutil
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

from veabc.analysis.tables.formats.layout import Page, Part, fitted, narrowed
from veabc.analysis.tables.table import Table, printable

_PROSE_WIDTH, _NARROWEST = 116, 40
# In a file or a pipe, each row stays one line.
_NO_TERMINAL = 10**6
_GAP = "  "


def as_text(tables: Sequence[Table], notes: Sequence[str]) -> str:
    width = max(_NARROWEST, shutil.get_terminal_size(fallback=(_NO_TERMINAL, 0)).columns)

    def prose(paragraphs: Sequence[str]) -> str:
        return "\n".join(
            textwrap.fill(printable(text), min(width, _PROSE_WIDTH), subsequent_indent="  ", break_on_hyphens=False)
            for text in paragraphs
        )

    blocks, page = [], Page(width, len(_GAP), _cells_taken)
    for whole in tables:
        table = narrowed(whole, page)
        parts = ["\n".join(_lines(part)) for part in fitted(table, page)]
        blocks += [prose(table.answer), prose([table.title]), *parts, prose(table.footnotes)]
    return "\n\n".join(filter(None, [*blocks, prose(notes)])) + "\n"


def _lines(part: Part) -> Iterator[str]:
    def line(cells: Sequence[str], widths: Sequence[float] = part.widths, right: Sequence[bool] = part.numeric) -> str:
        spaces = [" " * int(width - _cells_taken(cell)) for cell, width in zip(cells, widths, strict=True)]
        return _GAP.join(
            space + cell if to_right else cell + space
            for cell, space, to_right in zip(cells, spaces, right, strict=True)
        ).rstrip()

    if height := max(len(span.lines) for span in part.spans):
        stacks = [
            [""] * (height - len(span.lines)) + span.lines + ["-" * int(span.width) * bool(span.lines)]
            for span in part.spans
        ]
        for cells in zip(*stacks, strict=True):
            yield line(cells, [span.width for span in part.spans], [False] * len(cells))
    yield from map(line, part.headings)
    yield line(["-" * int(width) for width in part.widths])
    yield from (line(cells) for row in part.rows for cells in row)


def _cells_taken(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(sign) else 1 + (unicodedata.east_asian_width(sign) in "WF") for sign in text)
