"""Reads tables of objective values without routes, from text files and workbooks."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from veabc.errors import InputError
from veabc.problem.readers.sheets.cells import (
    BLANKS,
    MAX_TABLE_COLUMNS,
    Row,
    Sheet,
    looks_numeric,
    normalised,
    tidy_id,
    trimmed,
)
from veabc.problem.readers.sheets.delimited import as_sheet
from veabc.problem.readers.sheets.numbers import NumberReader
from veabc.problem.readers.sheets.text import ZIP_SIGNATURE, decode_lines, read_bytes
from veabc.problem.readers.sheets.workbook import read_workbook
from veabc.problem.readers.stops.merged import fill_merged_cells
from veabc.problem.readers.summary import quoted
from veabc.problem.result_readers.columns import Columns, Request, Series, UnclearColumnError
from veabc.problem.result_readers.header import NoTableError, Table, find_table
from veabc.problem.result_readers.headings import FEASIBLE, LABEL_SPELLINGS, RUN, label_rank
from veabc.problem.result_readers.value_columns import choose_columns
from veabc.problem.result_readers.value_rows import ValueRow, read_values, says_failure, says_no_result
from veabc.wording import listed

MAX_POINTS = 1_000_000
_TOTALS = re.compile(
    r"\b(totals?|sums?|averages?|avg|means?|medians?|overall|all|best|worst|min|max|std|cnv|ctd)\b\.?", re.IGNORECASE
)
_YES = ("true", "t", "yes", "y", "ok", "feasible", "valid", "optimal", "wahr", "vrai", "verdadero", "\N{CHECK MARK}")
_NO = ("false", "f", "no", "n", "falsch", "faux", "falso", "\N{BALLOT X}")
_MOST_LISTED = 6


class ValueTable(NamedTuple):
    """The objective values in a file or on one sheet of a workbook, with how they were read.

    Attributes:
        rows: The solutions, and the runs that found none.
        objectives: The objectives that have a column.
        columns: Which column gave which field, as --column takes it.
        unused_columns: The headings of the columns that were not used.
        unused_parts: The lines and sheets that were not used, in words.
        title: The sheet's title, if its workbook has several tables.
        dividers: The headings of unused columns that seem to tell apart settings or runs which were pooled.
    """

    rows: list[ValueRow]
    objectives: list[str]
    columns: list[str]
    unused_columns: Sequence[str] = ()
    unused_parts: Sequence[str] = ()
    title: str = ""
    dividers: Sequence[str] = ()


def read_value_tables(path: Path, request: Request, is_named_after_instance: bool = False) -> list[ValueTable]:
    """Return the table in a text file, or those in a workbook that have the same columns as its first.

    Raises NoTableError if there is none. A table needs no column of instances if its file or sheet is named after one.
    """
    content = read_bytes(path)
    if not content.startswith(ZIP_SIGNATURE):
        sheet = as_sheet(str(path), decode_lines(path, content, request.encoding), MAX_POINTS)
        return [_read_table(sheet, request, not is_named_after_instance)]
    tables: list[ValueTable] = []
    unread = []
    errors = []
    for tab in read_workbook(str(path), content, matrix_titles=lambda _: []):
        needs_instance = not (is_named_after_instance or request.sizes_of(tab.title))
        try:
            table = _read_table(tab.as_table(), request, needs_instance, has_limited_width=True)
        except InputError as error:
            # Sheets of means often follow the results. A fault in one that has the same headings is no such case.
            if not isinstance(error, NoTableError) and not (tables and isinstance(error, UnclearColumnError)):
                raise
            errors.append(error)
            unread.append(f"the sheet {quoted(tab.title)}")
            continue
        if tables and table.columns != tables[0].columns:
            unread.append(f"the sheet {quoted(tab.title)}")
        else:
            tables.append(table._replace(title=tab.title))
    if not tables:
        raise errors[0] if errors else NoTableError(f"{path} has no visible sheet")
    return [tables[0]._replace(unused_parts=[*tables[0].unused_parts, *unread]), *tables[1:]]


def _read_table(sheet: Sheet, request: Request, needs_instance: bool, has_limited_width: bool = False) -> ValueTable:
    rows = [(line, trimmed(cells)) for line, cells in sheet.rows]
    if has_limited_width and any(len(cells) == MAX_TABLE_COLUMNS for _, cells in rows):
        raise InputError(f"{sheet.origin} has {MAX_TABLE_COLUMNS} columns or more, which is too many. Save it as CSV.")
    table = find_table(sheet.origin, rows, request.possible, request.corrections, request.sizes_of)
    if merged_ranges := sheet.merged_ranges():
        table = table._replace(body=fill_merged_cells(table.body, merged_ranges))
    columns = choose_columns(table, request, needs_instance)
    body, other_rows = _result_rows(sheet.origin, table, columns, request)
    table = table._replace(body=body)
    by_field = columns.by_field()
    objectives = [name for name in request.possible if name in by_field]
    value_columns = sorted(column for name in objectives for column in by_field[name])
    number_cells = ((line, _unmarked(cells[column])) for line, cells in body for column in value_columns)
    numbers = NumberReader(sheet.origin, number_cells, sheet.delimiter, request.decimal)

    texts = [heading.text for heading in table.headings]
    used = {column for of_field in by_field.values() for column in of_field}
    unused = [column for column, text in enumerate(texts) if text and column not in used]
    return ValueTable(
        list(_value_rows(sheet.origin, table, columns, numbers)),
        objectives,
        [_describe(field, [texts[column] or str(column + 1) for column in by_field[field]]) for field in by_field],
        unused_columns=[texts[column] for column in unused],
        unused_parts=[f"line {line} ({quoted(' '.join(filter(None, cells)))})" for line, cells in other_rows],
        dividers=[texts[column] for column in unused if _divides_trials(table, columns, column)],
    )


def _result_rows(origin: str, table: Table, columns: Columns, request: Request) -> tuple[list[Row], list[Row]]:
    """Return the rows of results, and apart from them the rows of totals and the remarks."""
    results, others = [], []
    last_column = max(column for of_field in columns.by_field().values() for column in of_field)
    width = len(trimmed([heading.text for heading in table.headings])) or len(table.headings)
    label_columns = [column for of_field in columns.labels.values() for column in of_field]
    remarks_before: dict[tuple[str, ...], int] = {}
    remarks = 0
    for line, cells in table.body:
        name, seed = (columns.label(field, cells) for field in ("instance", "seed"))
        is_known = bool(request.sizes_of(name))
        is_remark = sum(map(bool, cells)) == 1 < len(table.names) and not (is_known or any(map(looks_numeric, cells)))
        if is_remark or _TOTALS.fullmatch(seed) or (not is_known and _TOTALS.search(f"{cells[0]} {name}")):
            others.append((line, cells))
            remarks += is_remark
            continue
        if not is_known and label_rank("instance", name) == 0:
            raise InputError(f"{origin}, line {line}: a table with other headings begins. Give it a file of its own.")
        if last_column == width - 1 and "".join(cells[width : width + 1]).isdecimal():
            raise InputError(
                f"{origin}, line {line}: this row has more values than the header has columns. "
                "If its numbers have decimal commas, separate the columns with semicolons."
            )
        if remarks_before.setdefault(tuple(cells[column] for column in label_columns), remarks) != remarks:
            raise InputError(
                f"{origin}, line {line}: {name[:40] or 'a result'} comes again under another subheading. "
                "If those name algorithms or runs, put them into a column `setting` or `seed`."
            )
        results.append((line, cells))
    return results, others


def _value_rows(origin: str, table: Table, columns: Columns, numbers: NumberReader) -> Iterator[ValueRow]:
    """Yield a row for each series in each line of the table."""
    seeds = _seeds(columns.label("seed", cells) for _, cells in table.body)
    for line, cells in table.body:
        place = f"{origin}, line {line}"
        labels = {field: columns.label(field, cells) for field in LABEL_SPELLINGS}
        for field in ("instance", "setting"):
            if field in columns.labels and not labels[field]:
                raise InputError(f"{place}: the {field} is empty. Write it in every row, and take out rows of totals.")
        customers = (
            None if says_no_result(labels["customers"]) else numbers.read(labels["customers"], line, "customers")
        )
        if customers is not None and not (customers >= 1 and customers.is_integer()):
            raise InputError(f"{place}: customers must be a whole number above 0, and is {customers:g}")
        for series in columns.series:
            row = ValueRow(place, {})
            if _is_feasible(place, cells, table, series):
                values = {name: _unmarked(cells[column]) for name, column in series.columns.items() if name != FEASIBLE}
                row = read_values(origin, line, values, numbers)
            yield row._replace(
                instance=labels["instance"],
                customers=None if customers is None else int(customers),
                setting=f"{labels['setting']} {series.setting}".strip(),
                seed=seeds.get(labels["seed"]) if series.seed is None else series.seed,
                rounding=labels["rounding"].lower() or None,
            )


def _seeds(cells: Iterable[str]) -> dict[str, int]:
    """Return the seed for each cell. If some are no numbers, such as the times at which runs began, all are counted."""
    texts = [cell for cell in dict.fromkeys(cells) if not says_no_result(cell)]
    digits = {text: match[1] if (match := RUN.fullmatch(text)) else tidy_id(text) for text in texts}
    if all(re.fullmatch(r"-?[0-9]{1,19}", number) and abs(int(number)) < 2**63 for number in digits.values()):
        return {text: int(number) for text, number in digits.items()}
    return {text: number for number, text in enumerate(texts, start=1)}


def _unmarked(cell: str) -> str:
    """Return a number without the asterisks that mark it as optimal, or as bold in Markdown."""
    return cell.strip("*") if "*" in cell else cell


def _is_feasible(place: str, cells: list[str], table: Table, series: Series) -> bool:
    """Return False if the row is flagged as infeasible or as failed."""
    if (column := series.columns.get(FEASIBLE)) is None or (cell := cells[column]) in BLANKS:
        return True
    if says_failure(cell):
        return False
    # A status has many words for success, and its 0 may be an exit code.
    if table.headings[column].is_weak:
        return cell.lower() not in _NO
    if looks_numeric(cell):
        is_set = bool(cell.strip("0.,"))
    elif cell.lower() in (*_YES, *_NO):
        is_set = cell.lower() in _YES
    elif says_no_result(cell):
        return True
    else:
        raise InputError(
            f"{place}: feasible '{cell[:40]}' is neither true nor false. "
            "If that column is something else, give --column feasible= to leave it out."
        )
    return is_set != ("infeasible" in normalised(table.headings[column].text))


def _describe(field: str, headings: Sequence[str]) -> str:
    """Return FIELD=HEADING as --column takes it, or only the field if the heading is the same word."""
    if [heading.lower() for heading in headings] == [field]:
        return field
    return f"{field}={listed(map(quoted, headings), ',', _MOST_LISTED).replace(',and ', ' and ')}"


def _divides_trials(table: Table, columns: Columns, column: int) -> bool:
    """Return whether a column has a few values that recur, and several of them among the rows of one trial."""
    cells = table.cells(column)
    labels = [table.cells(label) for of_field in columns.labels.values() for label in of_field]
    trials = set(zip(*labels, strict=True))
    is_split = len(set(zip(*labels, cells, strict=True))) > max(1, len(trials))
    return is_split and 2 * len(set(cells)) <= len(cells)
