"""Tables as LaTeX floats, for one- and two-column `article` or for the wider page of a report's paper/.

A longtable cannot be used in two columns, and a table that is scaled down by much is unreadable. So a wide table is cut
into parts, and a long one into several floats.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from veabc.analysis.tables.formats.cells import Cell, PrintedColumn
from veabc.analysis.tables.formats.latex_text import BOLD_FACTOR, as_tex, width_in_em
from veabc.analysis.tables.formats.layout import Page, Span, TablePart, drop_dispensable_columns, fit_to_page, wrap
from veabc.analysis.tables.table import Kind, Table, printable


class Layout(NamedTuple):
    """The room that tables have, at footnote size.

    Attributes:
        page: The width of the text, in em.
        lines: The number of lines that fit into one float.
        placement: Where LaTeX may put a float.
        least_scale: If it is below 1, a table may be scaled down to this share of its size rather than be cut into
            parts. That needs graphicx.
    """

    page: Page
    lines: int
    placement: str
    least_scale: float = 1


# A page of `article` has room for at least 39 em by 45 lines, whether at 10, 11 or 12 points.
ARTICLE = Layout(Page(width=38.8, gap=0.7, measure=width_in_em, bold_factor=BOLD_FACTOR), lines=40, placement="tp")
# A4 with margins of 2 cm has room for 57 em by 77 lines at 10 points. Only the mean of a wide cell is bold, and scaling
# makes up for any other that is wider than estimated.
A4 = Layout(ARTICLE.page._replace(width=56.5, bold_factor=1.06), lines=70, placement="htbp", least_scale=0.83)
# This scales a tabular down if, and only if, it is wider than the text.
_SCALED_TO_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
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
    """Return floats that fit `article` and need only booktabs. Each table gets all the notes, as it may stand alone."""
    content = as_floats(tables, notes, ARTICLE) if tables else "\n".join(_join(_paragraphs(notes, ARTICLE)).source)
    return "\n".join([r"% Needs \usepackage{booktabs}", *as_comments(details), "", content, ""])


def as_floats(tables: Sequence[Table], notes: Sequence[str], layout: Layout) -> str:
    """Return one or more floats for each table, with its answer and its details as comments before them."""
    floats = []
    for whole in tables:
        table = drop_dispensable_columns(whole, layout.page)
        first, *others = _floats(table, notes, layout)
        floats += ["\n".join([*as_comments([*table.answer, *table.all_details]), first]), *others]
    for index in range(_MOST_WAITING_FLOATS, len(floats), _MOST_WAITING_FLOATS):
        floats[index] = "\\clearpage\n" + floats[index]
    return "\n\n".join(floats)


def as_comments(paragraphs: Sequence[str]) -> list[str]:
    """Return a line of comment for each paragraph."""
    return [f"% {printable(text)}" for text in paragraphs]


def label_of(table: Table) -> str:
    """Return a table's label. It names the experiment, so that one paper can have the tables of several."""
    return f"tab:{label_text(table.subject)}-{table.key}"


def label_text(name: str) -> str:
    """Return a name in characters that any LaTeX label may hold."""
    in_ascii = "".join(letter if letter.isascii() else f"{ord(letter):x}" for letter in name)
    return re.sub(r"[^A-Za-z0-9.]+", "-", in_ascii)


def _caption(table: Table, layout: Layout) -> str:
    caption = rf"\caption{{{as_tex(printable(table.title))}}}\label{{{label_of(table)}}}"
    released = f"tab:veabc-{table.key}"
    if layout is not ARTICLE or released == label_of(table):
        return caption
    # Papers refer to the label of the first release, which has no experiment. Only the first such table may take it.
    taken = rf"\csname {released}\endcsname"
    return f"{caption}\n\\expandafter\\ifx{taken}\\relax\\expandafter\\gdef{taken}{{}}\\label{{{released}}}\\fi"


def _floats(table: Table, shared_notes: Sequence[str], layout: Layout) -> Iterator[str]:
    pages: list[list[_Block]] = []
    for block in _blocks(table, shared_notes, layout):
        if not pages or sum(placed.height for placed in pages[-1]) + block.height > layout.lines:
            pages.append([])
        pages[-1].append(block)
    for number, page in enumerate(pages):
        lines = [
            rf"\begin{{table*}}[{layout.placement}]\centering",
            r"\tablename~\thetable, continued\par" if number else _caption(table, layout),
            rf"\smallskip\footnotesize\setlength{{\tabcolsep}}{{{layout.page.gap / 2}em}}",
            *_join(page).source,
            r"\end{table*}",
        ]
        yield "\n".join(lines)


def _blocks(table: Table, shared_notes: Sequence[str], layout: Layout) -> list[_Block]:
    """Return the table's tabulars and then its notes.

    The last tabular forms one block with as many notes as fit, so that a float has only notes if they are very long.
    """
    notes = [
        *_paragraphs(table.notes, layout, may_hold_names=False),
        *_paragraphs([*table.cautions, *shared_notes], layout),
    ]
    widths = dict.fromkeys([layout.page.width, layout.page.width / layout.least_scale])
    *earlier_parts, last_part = min(
        (fit_to_page(table, layout.page._replace(width=width)) for width in widths), key=len
    )
    has_totals = any(
        table.column(name).kind is Kind.SAMPLE and isinstance(value, dict) for name, value in table.rows[-1].items()
    )
    tabulars = [block for part in earlier_parts for block in _tabulars(part, layout, has_totals)]
    lines_below = min(_MOST_LINES_FOR_NOTES, sum(note.height for note in notes))
    tabulars += _tabulars(last_part, layout, has_totals, lines_below)
    last = tabulars.pop()
    fitting = sum(last.height + height <= layout.lines for height in accumulate(note.height for note in notes))
    return [*tabulars, _join([last, *notes[:fitting]]), *notes[fitting:]]


def _join(blocks: Sequence[_Block]) -> _Block:
    return _Block(sum(block.height for block in blocks), [line for block in blocks for line in block.source])


def _tabulars(part: TablePart, layout: Layout, has_totals: bool, lines_below: float = 0) -> Iterator[_Block]:
    """Spread the rows evenly over as few tabulars as fit a float each, leaving `lines_below` free after the last."""
    head = [*_group_headings(part.spans), *(_line(map(_heading, texts, part.columns)) for texts in part.headings)]
    # The rows of one size form a block, with some space between the blocks.
    sizes = {cell.text for cell in part.columns[0].cells if cell.text}
    has_blocks = len(sizes) <= _MOST_BLOCKS and len(sizes) < len(part.rows)
    room = layout.lines - _LINES_FOR_RULES - len(head)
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
        if bodies[-1] and has_totals and row is part.rows[-1]:
            bodies[-1][-1] += r" \midrule"
        elif bodies[-1] and size != previous_size and has_blocks:
            bodies[-1][-1] += r" \addlinespace"
        previous_size = size
        bodies[-1] += [_line(map(_cell, cells, part.columns)) for cells in row]
    alignment = "".join("r" if column.is_right_aligned else "l" for column in part.columns)
    for body in bodies:
        source = [rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}", r"\toprule", *head, r"\midrule", *body]
        source += [r"\bottomrule", r"\end{tabular}"]
        if layout.least_scale < 1:
            source = [_SCALED_TO_FIT, *source[:-1], source[-1] + "}"]
        source[-1] += r"\par\medskip"
        yield _Block(len(head) + len(body) + _LINES_FOR_RULES, source)


def _heading(text: str, column: PrintedColumn) -> str:
    return as_tex(text, may_hold_names=column.heading_is_name)


def _cell(cell: Cell, column: PrintedColumn) -> str:
    source = as_tex(cell.text, may_hold_names=not column.holds_numbers)
    if not cell.is_bold or not cell.text:
        return source
    # Of "mean (sd) mark", only the mean is bold, so that the deviations and marks of a column stay in line.
    bold, space, rest = source.partition(" ") if column.holds_numbers else (source, "", "")
    return rf"\textbf{{{bold}}}{space}{rest}"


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


def _paragraphs(notes: Sequence[str], layout: Layout, may_hold_names: bool = True) -> list[_Block]:
    """Return a block for each note. A note that is too long for one float gets a block for each of its lines."""
    blocks = []
    for note in map(printable, notes):
        lines = wrap(note, layout.page.width, width_in_em)
        pieces = [note] if len(lines) <= layout.lines else lines
        for piece in pieces:
            text = as_tex(piece, breakable=True, may_hold_names=may_hold_names)
            blocks.append(_Block(len(lines) / len(pieces), [rf"{{\raggedright {text}\par}}"]))
    return blocks
