"""Tables as Markdown."""

import re
from collections.abc import Iterable, Sequence

from veabc.analysis.tables.table import Best, Table, printable


def as_markdown(tables: Sequence[Table], notes: Sequence[str]) -> str:
    blocks = []
    for table in tables:
        columns = table.columns
        # Markdown has no heading over several columns.
        headings = [": ".join(filter(None, [column.heading.group, column.heading.text])) for column in columns]
        rule = "|" + "".join("---:|" if column.is_numeric else "---|" for column in columns)
        rows = zip(*(column.cells for column in columns), strict=True)
        grid = "\n".join([_line(headings), rule, *map(_line, rows)])
        blocks += [f"### {_escaped(table.title)}", *map(_escaped, table.answer), grid, *map(_escaped, table.footnotes)]
    return "\n\n".join([*blocks, *map(_escaped, notes)]) + "\n"


def _line(cells: Iterable[str]) -> str:
    return "| " + " | ".join(map(_escaped, cells)) + " |"


def _escaped(text: str) -> str:
    escaped = re.sub(r"([\\`*_\[\]|<&$~])", r"\\\1", printable(text))
    return f"**{escaped}**" if isinstance(text, Best) else escaped
