"""Excel workbooks, as sheets of cells."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from io import BytesIO
from itertools import islice
from typing import Any, NamedTuple

from veabc.errors import InputError
from veabc.problem.readers.draft import MOST_CUSTOMERS
from veabc.problem.readers.sheets.archive import CheckedArchive
from veabc.problem.readers.sheets.cells import MOST_ROWS, TABLE_COLUMNS, Merged, Row, Sheet, as_cell, at_most

_MOST_COLUMNS, _ROWS_OF_A_SHEET = MOST_CUSTOMERS + 100, 2**20
# A cell that holds 24:00 or more comes back as a day in January 1900.
_DAY_ZERO = datetime(1899, 12, 31)


class Tab(NamedTuple):
    """A sheet that is not hidden. Nothing of it is unpacked until one of its two views is read."""

    title: str
    origin: str
    values: Any
    formulas: Any
    merged: Callable[[], list[Merged]]

    def as_table(self) -> Sheet:
        rows = _guarded(self.origin, _table_rows(self.origin, self.values, self.formulas))
        return Sheet(self.origin, at_most(MOST_ROWS, self.origin, rows), merged=self.merged)

    def as_matrix(self) -> Sheet:
        return Sheet(self.origin, _guarded(self.origin, _matrix_rows(self.origin, self.values)))


def read_workbook(origin: str, content: bytes, matrices_among: Callable[[list[str]], list[str]]) -> list[Tab]:
    """`matrices_among` picks the titles of those sheets that may be as large as a matrix."""
    # Slow to import, and most runs read no workbook.
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.utils import range_boundaries

    parts: dict[str, str] = {}

    def merged(title: str) -> list[Merged]:
        with _reading(origin):
            areas = {name: range_boundaries(name) for name in archive.merged_cells(parts[title])}
        return [Merged(name, top, bottom, left - 1, right - 1) for name, (left, top, right, bottom) in areas.items()]

    def sheets(archive: CheckedArchive, computed: bool) -> list[Any]:
        reader = ExcelReader(BytesIO(content), read_only=True, data_only=computed, keep_links=False)
        reader.archive = archive
        reader.read()
        parts.update((sheet.name, part.target) for sheet, part in reader.parser.find_sheets())
        return reader.wb.worksheets

    with _reading(origin):
        archive = CheckedArchive(origin, content, matrices_among)
        values, formulas = sheets(archive, computed=True), sheets(archive, computed=False)
    return [
        Tab(
            sheet.title,
            f"{origin}, sheet {sheet.title}" if len(values) > 1 else origin,
            sheet,
            written,
            partial(merged, sheet.title),
        )
        for sheet, written in zip(values, formulas, strict=True)
        if sheet.sheet_state == "visible"
    ]


def _table_rows(origin: str, sheet: Any, formulas: Any) -> Iterator[list[str]]:
    """A formula that was never worked out would pass for a blank, and so for no constraint."""
    # The size that a sheet states may be wrong, and would cut rows off.
    sheet.reset_dimensions()
    formulas.reset_dimensions()
    for row, written in zip(sheet.iter_rows(), formulas.iter_rows(), strict=True):
        if not row:
            yield []
            continue
        _require_narrow(origin, (cell.value for cell in row[_MOST_COLUMNS:]))
        for cell, formula in zip(row[:TABLE_COLUMNS], written, strict=False):
            if cell.value is None and formula.data_type == "f" and cell.data_type == "n":
                raise InputError(
                    f"{origin}: the formula in {formula.coordinate} has no value yet. "
                    "Open the workbook in a spreadsheet program, and save it."
                )
        yield [_as_text(cell.value) for cell in row[:TABLE_COLUMNS]] + [""] * (TABLE_COLUMNS - len(row))


def _matrix_rows(origin: str, sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()
    for row in sheet.iter_rows(values_only=True):
        _require_narrow(origin, row[_MOST_COLUMNS:])
        yield [_as_text(value) for value in row[:_MOST_COLUMNS]]


def _require_narrow(origin: str, beyond_the_limit: Iterable[object]) -> None:
    if any(value is not None for value in beyond_the_limit):
        raise InputError(f"{origin} is too large: the limit is {_MOST_COLUMNS:,} columns")


def _as_text(value: object) -> str:
    if value is None:
        return ""
    return as_cell(value - _DAY_ZERO if isinstance(value, datetime) and value.year == 1900 else value)


def _guarded(origin: str, rows: Iterator[list[str]]) -> Iterator[Row]:
    """Sheets are unpacked as they are read, so damage may show at any row."""
    numbered = islice(enumerate(rows, start=1), _ROWS_OF_A_SHEET)
    while True:
        with _reading(origin):
            row = next((row for row in numbered if any(row[1])), None)
        if row is None:
            return
        yield row


@contextmanager
def _reading(origin: str) -> Iterator[None]:
    """openpyxl warns of styles that it drops, and lets through whatever zipfile, zlib or the XML parser raise."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        if isinstance(error.__cause__, InputError):
            raise error.__cause__ from None
        raise InputError(f"{origin} is a damaged spreadsheet or zip file: {str(error)[:200]}") from error
