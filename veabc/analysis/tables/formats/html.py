"""Tables as HTML, for the report and for notebooks."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby

from veabc.analysis.tables.table import Best, Table

# Beyond this a page would be slow to open; `veabc table` has no such limit.
MOST_ROWS = 2500
MOST_SPARED = 3


def as_html(tables: Sequence[Table], notes: Sequence[str]) -> str:
    blocks = []
    for table in tables:
        blocks += [*(f"<p>{escape(text)}</p>" for text in table.answer), f"<p><b>{escape(table.title)}</b></p>"]
        blocks.append(html_table(table))
    return "\n".join([*blocks, *map(_note, notes)])


def html_table(table: Table) -> str:
    """With its notes."""
    rest = f"These are the first {MOST_ROWS} of {len(table.rows)} rows; `veabc table` prints all."
    notes = [rest] * (len(table.rows) > MOST_ROWS) + table.footnotes
    return "\n".join(['<div class="wide"><table>', *_rows(table), "</table></div>", *map(_note, notes)])


def _rows(table: Table) -> Iterator[str]:
    columns = table.columns
    # A narrow screen does without the `spare` ones.
    spare = [name in table.dispensable[:MOST_SPARED] for name in table.shown]
    classes = [["n"] * column.is_numeric + ["spare"] * own for column, own in zip(columns, spare, strict=True)]
    kinds = [f' class="{" ".join(names)}"' * bool(names) for names in classes]
    yield "<thead>"
    if any(groups := [column.heading.group for column in columns]):
        runs = groupby(zip(groups, spare, strict=True))
        spans = [
            (group, len(list(own)), ' class="group"' if group else ' class="spare"' * is_spare)
            for (group, is_spare), own in runs
        ]
        yield (
            "<tr>" + "".join(f'<th colspan="{span}"{kind}>{escape(text)}</th>' for text, span, kind in spans) + "</tr>"
        )
    headings = (f"<th{kind}>{escape(column.heading.text)}</th>" for column, kind in zip(columns, kinds, strict=True))
    yield f"<tr>{''.join(headings)}</tr></thead><tbody>"
    before = None
    for cells in zip(*(column.cells[:MOST_ROWS] for column in columns), strict=True):
        texts = (f"<b>{escape(cell)}</b>" if isinstance(cell, Best) else escape(cell) for cell in cells)
        opening, before = "<tr>" if cells[0] == before else '<tr class="first">', cells[0]
        yield opening + "".join(f"<td{kind}>{text}</td>" for text, kind in zip(texts, kinds, strict=True)) + "</tr>"
    yield "</tbody>"


def _note(text: str) -> str:
    return f'<p class="note"><small>{escape(text)}</small></p>'
