"""Tables as LaTeX floats that fit one- and two-column `article`, and need only booktabs.

A longtable cannot be used in two columns, and scaling a table down would need another package and make it unreadable.
So a wide table is cut into parts, and a long one into several floats.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from veabc.analysis.tables.formats.cells import Cell, PrintedColumn
from veabc.analysis.tables.formats.latex_text import BOLD_FACTOR, as_tex, width_in_em
from veabc.analysis.tables.formats.layout import Page, Span, TablePart, drop_dispensable_columns, fit_to_page, wrap
from veabc.analysis.tables.table import Table, printable

# At footnote size, a page of `article` has room for at least 39 em by 45 lines, whether at 10, 11 or 12 points.
_PAGE = Page(width=38.8, gap=0.7, measure=width_in_em, bold_factor=BOLD_FACTOR)
_LINES_PER_FLOAT = 40
# At most this many lines are kept free for notes below the last rows of a table.
_MOST_LINES_FOR_NOTES = 28
# The rules of a tabular take as much height as this many lines.
_LINES_FOR_RULES = 2.5
# The spaces between this many blocks of rows fit into the lines that a float leaves spare.
_MOST_BLOCKS = 4
# LaTeX stops with an error once about 50 floats wait for a page, so the page is cleared after every so many.
_MOST_WAITING_FLOATS = 16


class _Block(NamedTuple):
    """Lines of LaTeX that stay together in one float, and the `height` that they take, in lines of text."""

    height: float
    source: list[str]


def as_latex(tables: Sequence[Table], notes: Sequence[str], details: Sequence[str] = ()) -> str:
    """Return one or more floats for each table, with its answer and all details as comments before them.

    Each table gets all the notes, since it may be printed alone.
    """
    floats = []
    for whole in tables:
        table = drop_dispensable_columns(whole, _PAGE)
        first, *others = _floats(table, notes)
        floats += ["\n".join([*_comments([*table.answer, *table.all_details]), first]), *others]
    for index in range(_MOST_WAITING_FLOATS, len(floats), _MOST_WAITING_FLOATS):
        floats[index] = "\\clearpage\n" + floats[index]
    content = floats if tables else _join(_paragraphs(notes)).source
    return "\n\n".join(["\n".join([r"% Needs \usepackage{booktabs}", *_comments(details)]), *content]) + "\n"


def _comments(paragraphs: Sequence[str]) -> list[str]:
    return [f"% {printable(text)}" for text in paragraphs]


def _floats(table: Table, shared_notes: Sequence[str]) -> Iterator[str]:
    pages: list[list[_Block]] = []
    for block in _blocks(table, shared_notes):
        if not pages or sum(placed.height for placed in pages[-1]) + block.height > _LINES_PER_FLOAT:
            pages.append([])
        pages[-1].append(block)
    caption = rf"\caption{{{as_tex(printable(table.title))}}}\label{{tab:veabc-{table.key}}}"
    for number, page in enumerate(pages):
        lines = [
            r"\begin{table*}[tp]\centering",
            r"\tablename~\thetable, continued\par" if number else caption,
            rf"\smallskip\footnotesize\setlength{{\tabcolsep}}{{{_PAGE.gap / 2}em}}",
            *_join(page).source,
            r"\end{table*}",
        ]
        yield "\n".join(lines)


def _blocks(table: Table, shared_notes: Sequence[str]) -> list[_Block]:
    """Return the table's tabulars and then its notes.

    The last tabular forms one block with as many notes as fit, so that a float has only notes if they are very long.
    """
    notes = [
        *_paragraphs(table.notes, may_hold_names=False),
        *_paragraphs(table.cautions),
        *_paragraphs(shared_notes),
    ]
    *earlier_parts, last_part = fit_to_page(table, _PAGE)
    tabulars = [block for part in earlier_parts for block in _tabulars(part)]
    tabulars += _tabulars(last_part, lines_below=min(_MOST_LINES_FOR_NOTES, sum(note.height for note in notes)))
    last = tabulars.pop()
    fitting = sum(last.height + height <= _LINES_PER_FLOAT for height in accumulate(note.height for note in notes))
    return [*tabulars, _join([last, *notes[:fitting]]), *notes[fitting:]]


def _join(blocks: Sequence[_Block]) -> _Block:
    return _Block(sum(block.height for block in blocks), [line for block in blocks for line in block.source])


def _tabulars(part: TablePart, lines_below: float = 0) -> Iterator[_Block]:
    """Spread the rows evenly over as few tabulars as fit a float each, leaving `lines_below` free after the last."""
    head = [*_group_headings(part.spans), *(_line(map(_heading, texts, part.columns)) for texts in part.headings)]
    # The rows of one size form a block, with some space between the blocks.
    sizes = {cell.text for cell in part.columns[0].cells if cell.text}
    has_blocks = len(sizes) <= _MOST_BLOCKS and len(sizes) < len(part.rows)
    room = _LINES_PER_FLOAT - _LINES_FOR_RULES - len(head)
    height = sum(map(len, part.rows))
    count = math.ceil((height + lines_below) / room)
    if count > 1:
        # The second bound leaves at least one line for the last tabular.
        lines_each = min(math.ceil((height + lines_below) / count), math.ceil((height - 1) / (count - 1)))
    else:
        lines_each = height
    bodies: list[list[str]] = [[]]
    previous_size = None
    for row in part.rows:
        if bodies[-1] and len(bodies[-1]) + len(row) > lines_each:
            bodies.append([])
        size = row[0][0].text or previous_size
        if bodies[-1] and size != previous_size and has_blocks:
            bodies[-1][-1] += r" \addlinespace"
        previous_size = size
        bodies[-1] += [_line(map(_cell, cells, part.columns)) for cells in row]
    alignment = "".join("r" if column.is_right_aligned else "l" for column in part.columns)
    for body in bodies:
        source = [rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}", r"\toprule", *head, r"\midrule", *body]
        source += [r"\bottomrule", r"\end{tabular}\par\medskip"]
        yield _Block(len(head) + len(body) + _LINES_FOR_RULES, source)


def _heading(text: str, column: PrintedColumn) -> str:
    return as_tex(text, may_hold_names=column.heading_is_name)


def _cell(cell: Cell, column: PrintedColumn) -> str:
    source = as_tex(cell.text, may_hold_names=not column.holds_numbers)
    return rf"\textbf{{{source}}}" if cell.is_bold and cell.text else source


def _group_headings(spans: Sequence[Span]) -> Iterator[str]:
    """Yield the lines of the headings that span several columns, aligned at the bottom, and the rules below them."""
    height = max(len(span.lines) for span in spans)
    stacks = []
    rules = ""
    first_column = 1
    for span in spans:
        texts = [""] * (height - len(span.lines)) + span.lines
        if span.lines:
            # The tabular has no padding at its right edge, so the last heading and its rule have none either.
            alignment, trim = ("c@{}", "l") if span is spans[-1] else ("c", "lr")
            opening = rf"\multicolumn{{{span.columns}}}{{{alignment}}}"
            texts = [f"{opening}{{{as_tex(text, may_hold_names=True)}}}" for text in texts]
            rules += rf"\cmidrule({trim}){{{first_column}-{first_column + span.columns - 1}}}"
        stacks.append(texts)
        first_column += span.columns
    yield from map(_line, zip(*stacks, strict=True))
    if rules:
        yield rules


def _line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _paragraphs(notes: Sequence[str], may_hold_names: bool = True) -> list[_Block]:
    """Return a block for each note. A note that is too long for one float gets a block for each of its lines."""
    blocks = []
    for note in map(printable, notes):
        lines = wrap(note, _PAGE.width, width_in_em)
        pieces = [note] if len(lines) <= _LINES_PER_FLOAT else lines
        for piece in pieces:
            text = as_tex(piece, breakable=True, may_hold_names=may_hold_names)
            blocks.append(_Block(len(lines) / len(pieces), [rf"{{\raggedright {text}\par}}"]))
    return blocks
