"""Tables as Markdown."""

import re
from collections.abc import Iterable, Sequence

from veabc.analysis.tables.formats.cells import Cell, printed_columns
from veabc.analysis.tables.table import Table, printable


def as_markdown(tables: Sequence[Table], notes: Sequence[str], details: Sequence[str] = ()) -> str:
    """Return a section for each table, and then the notes that apply to them all."""
    blocks = []
    for table in tables:
        blocks.append(f"### {_escape(table.title)}")
        blocks += [*map(_escape, table.opening), _grid(table), *map(_escape, table.footnotes)]
    return "\n\n".join([*blocks, *map(_escape, [*notes, *details])]) + "\n"


def _grid(table: Table) -> str:
    columns = printed_columns(table)
    # A Markdown heading cannot span several columns, so each repeats its group.
    headings = [Cell(": ".join(filter(None, [column.group, column.heading]))) for column in columns]
    rule = "|" + "".join("---:|" if column.is_right_aligned else "---|" for column in columns)
    rows = zip(*(column.cells for column in columns), strict=True)
    return "\n".join([_line(headings), rule, *map(_line, rows)])


def _line(cells: Iterable[Cell]) -> str:
    texts = [f"**{_escape(cell.text)}**" if cell.is_bold else _escape(cell.text) for cell in cells]
    return f"| {' | '.join(texts)} |"


def _escape(text: str) -> str:
    return re.sub(r"([\\`*_\[\]|<&$~])", r"\\\1", printable(text))
