"""Tables as plain text, for a terminal."""

import shutil
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

from veabc.analysis.tables.formats.layout import (
    Page,
    TablePart,
    drop_dispensable_columns,
    fit_to_page,
    with_one_line_per_row,
)
from veabc.analysis.tables.table import Table, printable

_PROSE_WIDTH = 116
_NARROWEST = 40
_WIDTH_WITHOUT_TERMINAL = 80
_UNLIMITED_WIDTH = 10**6
_GAP = "  "


def as_text(tables: Sequence[Table], notes: Sequence[str], details: Sequence[str] = ()) -> str:
    """Return the tables fitted to the terminal's width, and then the notes that apply to them all.

    Details are left out. A file or a pipe gets 80 columns, but a table whose rows would then wrap keeps its full width.
    """
    terminal_width = shutil.get_terminal_size(fallback=(0, 0)).columns
    width = max(_NARROWEST, terminal_width or _WIDTH_WITHOUT_TERMINAL)

    def prose(paragraphs: Sequence[str]) -> list[str]:
        return [
            textwrap.fill(printable(text), min(width, _PROSE_WIDTH), subsequent_indent="  ", break_on_hyphens=False)
            for text in paragraphs
        ]

    blocks = []
    for whole in tables:
        page = Page(width, len(_GAP), _display_width)
        if not terminal_width and with_one_line_per_row(whole, page) is None:
            page = page._replace(width=_UNLIMITED_WIDTH)
        table = drop_dispensable_columns(whole, page)
        grid = "\n\n".join("\n".join(_lines(part)) for part in fit_to_page(table, page))
        blocks += [prose(table.opening), [*prose([table.title]), grid, *prose(table.notes)]]
    if len(tables) == 1:
        blocks[-1] += prose(notes)
    else:
        blocks.append(prose(notes))
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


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
