"""Tables for a spreadsheet or a program."""

import csv
import io
import re
from collections.abc import Sequence

from veabc.analysis.tables.table import NUMBER, Table, printable


def as_csv(tables: Sequence[Table], notes: Sequence[str]) -> str:
    """One rectangle: the first column says which table a row belongs to, and notes are rows of their own."""
    rows = [
        {"table": table.key} | {printable(name): printable(row.get(name, "")) for name in names}
        for table in tables
        for names in [table.shown]
        for row in table.rows
    ]
    prose = [*(text for table in tables for text in [*table.answer, *table.footnotes]), *notes]
    rows += [{"table": "note", "note": printable(text)} for text in prose]
    names = list(dict.fromkeys(name for row in rows for name in row))
    output = io.StringIO()
    lines = [names, *([row.get(name, "") for name in names] for row in rows)]
    csv.writer(output, lineterminator="\n").writerows(map(_inert, line) for line in lines)
    return output.getvalue()


def _inert(cell: str) -> str:
    """A spreadsheet would run a name that starts like a formula."""
    return f"'{cell}" if re.match(r"\s*[=+\-@].", cell) and not NUMBER.fullmatch(cell) else cell
