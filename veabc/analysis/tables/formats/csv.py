"""Tables as CSV, for a spreadsheet or a program."""

import csv
import io
import re
from collections.abc import Iterator, Sequence

from veabc.analysis.tables.formats.cells import NUMERAL, format_value
from veabc.analysis.tables.table import Table, printable


def as_csv(tables: Sequence[Table], notes: Sequence[str], details: Sequence[str] = ()) -> str:
    """Return all the tables as one rectangle. Its first column names each row's table, and each note is a row too."""
    rows = [row for table in tables for row in _rows(table)]
    paragraphs = [text for table in tables for text in [*table.opening, *table.footnotes]]
    rows += [{"table": "note", "note": printable(text)} for text in [*paragraphs, *notes, *details]]
    names = list(dict.fromkeys(name for row in rows for name in row))
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(map(_escape_formula, names))
    writer.writerows([_escape_formula(row.get(name, "")) for name in names] for row in rows)
    return output.getvalue()


def _rows(table: Table) -> Iterator[dict[str, str]]:
    columns = [(name, printable(name), table.column(name)) for name in table.shown]
    for row in table.rows:
        cells = {heading: printable(format_value(row.get(name), column)) for name, heading, column in columns}
        yield {"table": table.key} | cells


def _escape_formula(text: str) -> str:
    """Put an apostrophe before a text that a spreadsheet would run as a formula. A signed numeral is harmless."""
    return f"'{text}" if re.match(r"\s*[=+\-@].", text) and not NUMERAL.fullmatch(text) else text
