"""Excel workbooks, as sheets of cells."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from io import BytesIO
from itertools import islice
from typing import Any, NamedTuple
from zipfile import ZipFile

from veabc.errors import InputError
from veabc.problem.readers.draft import MOST_CUSTOMERS
from veabc.problem.readers.sheets.cells import MOST_ROWS, TABLE_COLUMNS, Row, Sheet, as_cell
from veabc.problem.readers.sheets.text import MOST_BYTES, MOST_BYTES_WITH_MATRIX, too_large

_INDEX = "xl/workbook.xml"
_OTHER_ARCHIVES = {"content.xml": "an OpenDocument file", "xl/workbook.bin": "a binary workbook (.xlsb)"}
_MOST_COLUMNS = MOST_CUSTOMERS + 100
# A cell that holds 24:00 or more comes back as a day in January 1900.
_DAY_ZERO = datetime(1899, 12, 31)


class Tab(NamedTuple):
    """A sheet that is not hidden. Nothing of it is unpacked until one of its two views is read."""

    title: str
    origin: str
    values: Any
    formulas: Any

    def as_table(self) -> Sheet:
        return Sheet(self.origin, _guarded(self.origin, _table_rows(self.origin, self.values, self.formulas)))

    def as_matrix(self) -> Sheet:
        return Sheet(self.origin, _guarded(self.origin, _matrix_rows(self.values)))


def read_workbook(origin: str, content: bytes, matrices_among: Callable[[list[str]], list[str]]) -> list[Tab]:
    """`matrices_among` picks the titles of those sheets that may be as large as a matrix."""
    # Slow to import, and most runs read no workbook.
    from openpyxl import load_workbook

    with _reading(origin):
        _check_archive(origin, content, matrices_among)
        values, formulas = (
            load_workbook(BytesIO(content), read_only=True, data_only=computed, keep_links=False).worksheets
            for computed in (True, False)
        )
    return [
        Tab(sheet.title, f"{origin}, sheet {sheet.title}" if len(values) > 1 else origin, sheet, written)
        for sheet, written in zip(values, formulas, strict=True)
        if sheet.sheet_state == "visible"
    ]


def _check_archive(origin: str, content: bytes, matrices_among: Callable[[list[str]], list[str]]) -> None:
    """The sizes that an archive states can be trusted, since zipfile unpacks no more than those."""
    with ZipFile(BytesIO(content)) as archive:
        if _INDEX not in (names := archive.namelist()):
            kind = next((kind for name, kind in _OTHER_ARCHIVES.items() if name in names), None)
            advice = f"{kind}, which is not read. Save it as .xlsx or CSV." if kind else "a zip file. Unpack it."
            raise InputError(f"{origin} is {advice}")
        with archive.open(_INDEX) as index:
            titles = re.findall(r'sheet [^>]*?\bname="([^"]*)"', index.read(2**16).decode(errors="replace"))
        limit = MOST_BYTES_WITH_MATRIX if matrices_among(titles) else MOST_BYTES
        if sum(member.file_size for member in archive.infolist()) > limit:
            raise too_large(f"{origin}, unpacked,")


def _table_rows(origin: str, sheet: Any, formulas: Any) -> Iterator[list[str]]:
    """A formula that was never worked out would pass for a blank, and so for no constraint."""
    # The size that a sheet states may be wrong, and would cut rows off.
    sheet.reset_dimensions()
    formulas.reset_dimensions()
    for row, written in zip(*(each.iter_rows(max_col=TABLE_COLUMNS) for each in (sheet, formulas)), strict=True):
        for cell, formula in zip(row, written, strict=True):
            if cell.value is None and formula.data_type == "f" and cell.data_type == "n":
                raise InputError(
                    f"{origin}: the formula in {formula.coordinate} has no value yet. "
                    "Open the workbook in a spreadsheet program, and save it."
                )
        yield [_as_text(cell.value) for cell in row]


def _matrix_rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()
    for row in sheet.iter_rows(values_only=True):
        yield [_as_text(value) for value in row[:_MOST_COLUMNS]]


def _as_text(value: object) -> str:
    if value is None:
        return ""
    return as_cell(value - _DAY_ZERO if isinstance(value, datetime) and value.year == 1900 else value)


def _guarded(origin: str, rows: Iterator[list[str]]) -> Iterator[Row]:
    """Sheets are unpacked as they are read, so damage may show at any row."""
    numbered = islice(enumerate(rows, start=1), MOST_ROWS)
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
        raise InputError(f"{origin} is a damaged spreadsheet or zip file: {str(error)[:200]}") from error
