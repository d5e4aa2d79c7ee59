"""Tables as plain text, for a terminal."""

import shutil
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

from veabc.analysis.tables.formats.layout import Page, TablePart, drop_dispensable_columns, fit_to_page
from veabc.analysis.tables.table import Table, printable

_PROSE_WIDTH = 116
_NARROWEST = 40
# In a file or a pipe the width is practically unlimited, so that each row stays one line.
_WIDTH_WITHOUT_TERMINAL = 10**6
_GAP = "  "


def as_text(tables: Sequence[Table], notes: Sequence[str]) -> str:
    """Return the tables fitted to the terminal's width, and then the notes that apply to them all."""
    width = max(_NARROWEST, shutil.get_terminal_size(fallback=(_WIDTH_WITHOUT_TERMINAL, 0)).columns)
    page = Page(width, len(_GAP), _display_width)

    def prose(paragraphs: Sequence[str]) -> str:
        return "\n".join(
            textwrap.fill(printable(text), min(width, _PROSE_WIDTH), subsequent_indent="  ", break_on_hyphens=False)
            for text in paragraphs
        )

    blocks = []
    for whole in tables:
        table = drop_dispensable_columns(whole, page)
        parts = ["\n".join(_lines(part)) for part in fit_to_page(table, page)]
        blocks += [prose(table.answer), prose([table.title]), *parts, prose(table.footnotes)]
    return "\n\n".join(filter(None, [*blocks, prose(notes)])) + "\n"


def _lines(part: TablePart) -> Iterator[str]:
    yield from _group_heading_lines(part)
    rule = ["-" * int(width) for width in part.widths]
    body = [[cell.text for cell in line] for row in part.rows for line in row]
    is_right_aligned = [column.is_right_aligned for column in part.columns]
    for texts in [*part.headings, rule, *body]:
        yield _GAP.join(map(_pad, texts, part.widths, is_right_aligned)).rstrip()


def _group_heading_lines(part: TablePart) -> Iterator[str]:
    height = max(len(span.lines) for span in part.spans)
    if not height:
        return
    stacks = []
    for span in part.spans:
        padding = [""] * (height - len(span.lines))
        rule = "-" * int(span.width) if span.lines else ""
        stacks.append([*padding, *span.lines, rule])
    widths = [span.width for span in part.spans]
    for texts in zip(*stacks, strict=True):
        yield _GAP.join(map(_pad, texts, widths)).rstrip()


def _pad(text: str, width: float, is_right_aligned: bool = False) -> str:
    spaces = " " * int(width - _display_width(text))
    return spaces + text if is_right_aligned else text + spaces


def _display_width(text: str) -> int:
    """Return how many columns of a terminal the text takes. An accent takes none, and an East Asian character two."""
    if text.isascii():
        return len(text)
    spacing = [character for character in text if not unicodedata.combining(character)]
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in spacing)
