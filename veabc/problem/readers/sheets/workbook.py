"""Read Excel workbooks (.xlsx) as sheets of cells, with openpyxl."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from io import BytesIO
from itertools import islice
from typing import Any, NamedTuple

from veabc.errors import InputError
from veabc.problem.readers.draft import MAX_CUSTOMERS
from veabc.problem.readers.sheets.archive import CheckedArchive
from veabc.problem.readers.sheets.cells import MAX_ROWS, MAX_TABLE_COLUMNS, MergedRange, Row, Sheet, as_cell, limit_rows

_MAX_COLUMNS = MAX_CUSTOMERS + 100
_ROWS_IN_EXCEL = 2**20
# openpyxl returns a time of 24:00 or more as a day in January 1900.
_DAY_ZERO = datetime(1899, 12, 31)


class Tab(NamedTuple):
    """A visible sheet of a workbook. It is unpacked only when the rows of `as_table` or `as_matrix` are read."""

    title: str
    origin: str
    # Two openpyxl worksheets for the same cells: one has the results of formulas, and the other their text.
    values: Any
    formulas: Any
    merged_ranges: Callable[[], list[MergedRange]]

    def as_table(self) -> Sheet:
        """Return the sheet as a table of stops, with MAX_TABLE_COLUMNS cells in each row."""
        rows = _numbered_rows(self.origin, _table_rows(self.origin, self.values, self.formulas))
        return Sheet(self.origin, limit_rows(self.origin, rows, MAX_ROWS), merged_ranges=self.merged_ranges)

    def as_matrix(self) -> Sheet:
        """Return the sheet as a matrix, whose rows may have a cell for every stop."""
        return Sheet(self.origin, _numbered_rows(self.origin, _matrix_rows(self.origin, self.values)))


def read_workbook(origin: str, content: bytes, matrix_titles: Callable[[list[str]], list[str]]) -> list[Tab]:
    """Return a workbook's visible sheets. `matrix_titles` selects the titles of sheets that may hold a matrix."""
    # openpyxl is slow to import, and most runs read no workbook.
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.utils import range_boundaries

    part_by_title: dict[str, str] = {}

    def merged_ranges(title: str) -> list[MergedRange]:
        with _as_input_errors(origin):
            bounds = {name: range_boundaries(name) for name in archive.merged_ranges(part_by_title[title])}
        return [
            MergedRange(name, top, bottom, left - 1, right - 1) for name, (left, top, right, bottom) in bounds.items()
        ]

    def open_worksheets(data_only: bool) -> list[Any]:
        reader = ExcelReader(BytesIO(content), read_only=True, data_only=data_only, keep_links=False)
        reader.archive = archive
        reader.read()
        part_by_title.update((sheet.name, part.target) for sheet, part in reader.parser.find_sheets())
        return reader.wb.worksheets

    with _as_input_errors(origin):
        archive = CheckedArchive(origin, content, matrix_titles)
        with_values = open_worksheets(data_only=True)
        with_formulas = open_worksheets(data_only=False)
    return [
        Tab(
            sheet.title,
            f"{origin}, sheet {sheet.title}" if len(with_values) > 1 else origin,
            sheet,
            formulas,
            partial(merged_ranges, sheet.title),
        )
        for sheet, formulas in zip(with_values, with_formulas, strict=True)
        if sheet.sheet_state == "visible"
    ]


def _table_rows(origin: str, sheet: Any, formulas: Any) -> Iterator[list[str]]:
    # The size that a sheet states may be wrong, and would cut rows off.
    sheet.reset_dimensions()
    formulas.reset_dimensions()
    for row, formula_row in zip(sheet.iter_rows(), formulas.iter_rows(), strict=True):
        if not row:
            yield []
            continue
        _refuse_extra_columns(origin, (cell.value for cell in row[_MAX_COLUMNS:]))
        for cell, formula in zip(row[:MAX_TABLE_COLUMNS], formula_row, strict=False):
            # A formula that was never calculated would look like an empty cell, and so like no constraint.
            if cell.value is None and formula.data_type == "f" and cell.data_type == "n":
                raise InputError(
                    f"{origin}: the formula in {formula.coordinate} has no value yet. "
                    "Open the workbook in a spreadsheet program, and save it."
                )
        yield [_as_text(cell.value) for cell in row[:MAX_TABLE_COLUMNS]] + [""] * (MAX_TABLE_COLUMNS - len(row))


def _matrix_rows(origin: str, sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()
    for row in sheet.iter_rows(values_only=True):
        _refuse_extra_columns(origin, row[_MAX_COLUMNS:])
        yield [_as_text(value) for value in row[:_MAX_COLUMNS]]


def _refuse_extra_columns(origin: str, values_beyond_limit: Iterable[object]) -> None:
    if any(value is not None for value in values_beyond_limit):
        raise InputError(f"{origin} is too large: the limit is {_MAX_COLUMNS:,} columns")


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime) and value.year == 1900:
        return as_cell(value - _DAY_ZERO)
    return as_cell(value)


def _numbered_rows(origin: str, rows: Iterator[list[str]]) -> Iterator[Row]:
    """Yield the rows that are not empty, with their line numbers."""
    numbered = islice(enumerate(rows, start=1), _ROWS_IN_EXCEL)
    while True:
        # A sheet is unpacked as it is read, so damage may show at any row.
        with _as_input_errors(origin):
            row = next(((line, cells) for line, cells in numbered if any(cells)), None)
        if row is None:
            return
        yield row


@contextmanager
def _as_input_errors(origin: str) -> Iterator[None]:
    """Turn whatever zipfile, zlib or the XML parser raise into InputError, and hide openpyxl's warnings on styles."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        if isinstance(error.__cause__, InputError):
            raise error.__cause__ from None
        raise InputError(f"{origin} is a damaged spreadsheet or zip file: {str(error)[:200]}") from error
