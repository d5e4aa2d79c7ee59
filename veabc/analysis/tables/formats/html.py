"""Tables as HTML, for the report and for notebooks."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from itertools import groupby

from veabc.analysis.tables.formats.cells import Cell, PrintedColumn, printed_columns
from veabc.analysis.tables.table import Table

# With more rows than this, a page would be slow to open. `veabc table` has no such limit.
MOST_ROWS = 2500
# A narrow screen hides dispensable columns until only this many columns are left. They have the CSS class `spare`.
MOST_COLUMNS_ON_A_PHONE = 5


def as_html(tables: Sequence[Table], notes: Sequence[str], details: Sequence[str] = ()) -> str:
    """Return each table below its answer and title, and then the notes that apply to them all."""
    blocks = []
    for table in tables:
        blocks += [f"<p>{escape(sentence)}</p>" for sentence in table.opening]
        blocks += [f"<p><b>{escape(table.title)}</b></p>", html_table(table), *map(_note, table.footnotes)]
    return "\n".join([*blocks, *map(_note, [*notes, *details])])


def html_table(table: Table, addresses: Mapping[tuple[int, str], str] | None = None) -> str:
    """Return one table, without its title, answer or notes. `addresses` makes links of cells, by row and column."""
    lines = [
        '<div class="table-frame"><div class="wide"><table>',
        *_rows(table, addresses or {}),
        "</table></div></div>",
    ]
    if len(table.rows) > MOST_ROWS:
        lines.append(_note(f"These are the first {MOST_ROWS} of {len(table.rows)} rows; `veabc table` prints all."))
    return "\n".join(lines)


def _rows(table: Table, addresses: Mapping[tuple[int, str], str]) -> Iterator[str]:
    columns = printed_columns(table)
    surplus = max(0, len(table.shown) - MOST_COLUMNS_ON_A_PHONE)
    spare = [name for name in table.dispensable if name in table.shown][:surplus]
    is_spare = [name in spare for name in table.shown]
    # The last label says best what a row is about, so it stays in sight when a wide table is scrolled.
    pinned = [name for name in table.shown if table.column(name).is_label][-1:]
    attributes = list(map(_class_attribute, columns, is_spare, [name in pinned for name in table.shown]))
    yield "<thead>"
    if any(column.group for column in columns):
        yield _group_row(columns, is_spare)
    headings = [
        f"<th{attribute}>{escape(column.heading)}</th>" for column, attribute in zip(columns, attributes, strict=True)
    ]
    yield f"<tr>{''.join(headings)}</tr></thead><tbody>"
    previous_label = None
    names = table.shown
    for row, cells in enumerate(zip(*(column.cells[:MOST_ROWS] for column in columns), strict=True)):
        # The page draws a rule above the first row of each size.
        opening = "<tr>" if cells[0].text in ("", previous_label) else '<tr class="first">'
        previous_label = cells[0].text
        links = [addresses.get((row, name)) for name in names]
        yield f"{opening}{''.join(map(_data_cell, cells, attributes, links))}</tr>"
    yield "</tbody>"


def _class_attribute(column: PrintedColumn, is_spare: bool, is_pinned: bool) -> str:
    classes = []
    if column.is_right_aligned:
        classes.append("n")
    if is_spare:
        classes.append("spare")
    if is_pinned:
        classes.append("pinned")
    return f' class="{" ".join(classes)}"' if classes else ""


def _group_row(columns: Sequence[PrintedColumn], is_spare: Sequence[bool]) -> str:
    headings = []
    for (group, are_spare), run in groupby(zip((column.group for column in columns), is_spare, strict=True)):
        if group:
            attribute = ' class="group"'
        elif are_spare:
            attribute = ' class="spare"'
        else:
            attribute = ""
        headings.append(f'<th colspan="{len(list(run))}"{attribute}>{escape(group)}</th>')
    return f"<tr>{''.join(headings)}</tr>"


def _data_cell(cell: Cell, attribute: str, address: str | None) -> str:
    content = f"<b>{escape(cell.text)}</b>" if cell.is_bold else escape(cell.text)
    if address:
        content = f'<a href="{escape(address)}">{content}</a>'
    return f"<td{attribute}>{content}</td>"


def _note(text: str) -> str:
    return f'<p class="note"><small>{escape(text)}</small></p>'
