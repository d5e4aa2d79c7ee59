"""Tables as LaTeX floats that fit one- and two-column `article`, and need only booktabs.

A longtable cannot stand in two columns, and scaling a table down would need another package and make it unreadable.
So a wide table is cut into parts, and a long one into several floats.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from veabc.analysis.tables.formats.latex_text import as_tex, width_in_em
from veabc.analysis.tables.formats.layout import Page, Part, fitted, narrowed, wrapped
from veabc.analysis.tables.table import Table, printable

# At footnote size, a page of `article` has at least 39 em by 45 lines, at 10, 11 or 12 points.
_PAGE = Page(width=38.8, gap=0.7, measure=width_in_em)
_LINES, _NOTES = 40, 28
_RULES_LINES = 2.5
# LaTeX stops once about 50 floats wait for a page.
_MOST_WAITING = 16


class _Block(NamedTuple):
    lines: float
    source: list[str]


def as_latex(tables: Sequence[Table], notes: Sequence[str]) -> str:
    floats = [source for table in tables for source in _floats(narrowed(table, _PAGE), notes)]
    for index in range(_MOST_WAITING, len(floats), _MOST_WAITING):
        floats[index] = "\\clearpage\n" + floats[index]
    alone = [] if tables else [line for block in _paragraphs(notes) for line in block.source]
    return "\n\n".join([r"% Needs \usepackage{booktabs}", *floats, *alone]) + "\n"


def _floats(table: Table, shared_notes: Sequence[str]) -> Iterator[str]:
    """Each table has all the notes, since it may be printed without the others."""
    notes = [*_paragraphs(table.answer), *_paragraphs(table.footnotes, False), *_paragraphs(shared_notes)]
    # The last rows stay with the notes, so that no float is of notes alone, unless they are too long for one.
    *parts, last = fitted(table, _PAGE)
    blocks = [block for part in parts for block in _tabulars(part)]
    *others, end = _tabulars(last, min(_NOTES, sum(note.lines for note in notes)))
    kept = notes[: sum(end.lines + lines <= _LINES for lines in accumulate(note.lines for note in notes))]
    end = _Block(sum(block.lines for block in [end, *kept]), [line for block in [end, *kept] for line in block.source])
    pages: list[list[_Block]] = []
    for block in [*blocks, *others, end, *notes[len(kept) :]]:
        if not pages or sum(placed.lines for placed in pages[-1]) + block.lines > _LINES:
            pages.append([])
        pages[-1].append(block)
    for number, page in enumerate(pages):
        caption = rf"\caption{{{as_tex(printable(table.title))}}}\label{{tab:veabc-{table.key}}}"
        lines = [
            r"\begin{table*}[tp]\centering",
            r"\tablename~\thetable, continued\par" if number else caption,
            rf"\smallskip\footnotesize\setlength{{\tabcolsep}}{{{_PAGE.gap / 2}em}}",
            *(line for block in page for line in block.source),
            r"\end{table*}",
        ]
        yield "\n".join(lines)


def _tabulars(part: Part, lines_below: float = 0) -> Iterator[_Block]:
    head = [*_spans(part), *(_line(map(as_tex, cells)) for cells in part.headings)]
    alignment = "".join("r" if right else "l" for right in part.numeric)
    room, height = _LINES - _RULES_LINES - len(head), sum(map(len, part.rows))
    count = math.ceil((height + lines_below) / room)
    # The last one is never empty.
    even_share = min(math.ceil((height + lines_below) / count), math.ceil((height - 1) / max(1, count - 1)))
    even_share = even_share if count > 1 else height
    bodies: list[list[str]] = [[]]
    for row in part.rows:
        if bodies[-1] and len(bodies[-1]) + len(row) > even_share:
            bodies.append([])
        for cells in row:
            kinds = zip(cells, part.figures, strict=True)
            bodies[-1].append(_line(as_tex(cell, may_hold_names=not is_figure) for cell, is_figure in kinds))
    for body in bodies:
        source = [rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}", r"\toprule", *head, r"\midrule", *body]
        yield _Block(len(head) + len(body) + _RULES_LINES, [*source, r"\bottomrule", r"\end{tabular}\par\medskip"])


def _spans(part: Part) -> Iterator[str]:
    height = max(len(span.lines) for span in part.spans)
    for level in range(-height, 0):
        cells = [
            rf"\multicolumn{{{span.columns}}}{{c{'@{}' * (span is part.spans[-1])}}}"
            f"{{{as_tex(span.lines[level], may_hold_names=True) if -level <= len(span.lines) else ''}}}"
            if span.lines
            else ""
            for span in part.spans
        ]
        yield " & ".join(cells) + r" \\"
    rules, first = "", 1
    for span in part.spans:
        if span.lines:
            rules += rf"\cmidrule({'l' if span is part.spans[-1] else 'lr'}){{{first}-{first + span.columns - 1}}}"
        first += span.columns
    if rules:
        yield rules


def _line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _paragraphs(notes: Sequence[str], may_hold_names: bool = True) -> Iterator[_Block]:
    for note in notes:
        lines = wrapped(printable(note), _PAGE.width, width_in_em)
        pieces = [printable(note)] if len(lines) <= _LINES else lines
        for piece in pieces:
            text = as_tex(piece, breakable=True, may_hold_names=may_hold_names)
            yield _Block(len(lines) / len(pieces), [rf"{{\raggedright {text}\par}}"])
