"""Read Excel workbooks (.xlsx) as sheets of cells, with openpyxl."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from io import BytesIO
from itertools import islice
from typing import Any, NamedTuple

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.draft import MAX_CUSTOMERS
from veabc.problem.readers.sheets.archive import CheckedArchive, PartFacts
from veabc.problem.readers.sheets.cells import MAX_ROWS, MAX_TABLE_COLUMNS, MergedRange, Row, Sheet, as_cell, limit_rows
from veabc.wording import counted, listed

_MAX_COLUMNS = MAX_CUSTOMERS + 100
_ROWS_IN_EXCEL = 2**20
# openpyxl returns a time of 24:00 or more as a date in the first year of the workbook's date system.
_DAY_ZERO_BY_YEAR = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}


class Tab(NamedTuple):
    """A visible sheet of a workbook. It is unpacked only when its rows are read.

    Reading `as_table` or `as_matrix` to the end refuses formulas that were never calculated, and warns of hidden rows.
    """

    title: str
    origin: str
    # Two openpyxl worksheets for the same cells: one has the results of formulas, and the other their text.
    values: Any
    formulas: Any
    archive: CheckedArchive
    part: str

    def preview(self, count: int) -> list[Row]:
        """Return the first rows of `as_table` without its checks, to decide whether this sheet is to be read."""
        rows = _numbered_rows(self.origin, self.values.iter_rows(values_only=True), MAX_TABLE_COLUMNS)
        return [_padded(row) for row in islice(rows, count)]

    def as_table(self) -> Sheet:
        """Return the sheet as a table, with MAX_TABLE_COLUMNS cells in each row."""
        rows = map(_padded, self._checked_rows(MAX_TABLE_COLUMNS))
        return Sheet(self.origin, limit_rows(self.origin, rows, MAX_ROWS), merged_ranges=self._merged_ranges)

    def as_matrix(self) -> Sheet:
        """Return the sheet as a matrix, whose rows may have a cell for every stop."""
        return Sheet(self.origin, self._checked_rows(_MAX_COLUMNS))

    def _facts(self) -> PartFacts:
        with _as_input_errors(self.origin):
            return self.archive.facts(self.part)

    def _merged_ranges(self) -> list[MergedRange]:
        from openpyxl.utils import range_boundaries

        with _as_input_errors(self.origin):
            bounds = {name: range_boundaries(name) for name in sorted(self._facts().merged_ranges)}
        return [
            MergedRange(name, top, bottom, left - 1, right - 1) for name, (left, top, right, bottom) in bounds.items()
        ]

    def _checked_rows(self, width: int) -> Iterator[Row]:
        facts = self._facts()
        values = self._calculated_values(width) if facts.has_formulas else self.values.iter_rows(values_only=True)
        hidden = []
        for line, cells in _numbered_rows(self.origin, values, width):
            if line in facts.hidden_lines:
                hidden.append(line)
            yield line, cells
        if hidden:
            warnings.warn(
                f"{self.origin} has {counted(len(hidden), 'hidden row')} ({listed(hidden, ', ', 6)}). Hidden rows are "
                "read like the others. To leave them out, delete them, or copy the visible rows to a new workbook.",
                InputWarning,
                2,
            )

    def _calculated_values(self, width: int) -> Iterator[list[object]]:
        """Yield each row's values, and raise InputError if the results of its formulas were never calculated.

        A library that writes a formula stores no result, which looks like an empty cell, or else it stores 0 and asks
        for a calculation. Its user may supply results, of which some are 0, so only a column of zeros is refused.
        """
        first_formula_by_column: dict[int, str] = {}
        columns_with_results = set()
        for row, formula_row in zip(self.values.iter_rows(), self.formulas.iter_rows(), strict=True):
            for cell, formula in zip(row[:width], formula_row, strict=False):
                if formula.data_type != "f":
                    continue
                if cell.value is None and cell.data_type == "n":
                    raise self._not_calculated_error(formula.coordinate)
                first_formula_by_column.setdefault(cell.column, formula.coordinate)
                # In a cell that is formatted as a time or a date, 0 is midnight.
                if _as_text(cell.value) not in ("0", "00:00"):
                    columns_with_results.add(cell.column)
            yield [cell.value for cell in row]
        for column, coordinate in first_formula_by_column.items():
            if self.archive.asks_for_calculation and column not in columns_with_results:
                raise self._not_calculated_error(coordinate)

    def _not_calculated_error(self, coordinate: str) -> InputError:
        return InputError(
            f"{self.origin}: the formula in {coordinate} has no value yet. "
            "Open the workbook in a spreadsheet program, recalculate it, and save it."
        )


def read_workbook(origin: str, content: bytes, matrix_titles: Callable[[list[str]], list[str]]) -> list[Tab]:
    """Return a workbook's visible sheets. `matrix_titles` selects the titles of sheets that may hold a matrix."""
    # openpyxl is slow to import, and most runs read no workbook.
    from openpyxl.reader.excel import ExcelReader

    part_by_title: dict[str, str] = {}

    def open_worksheets(data_only: bool) -> list[Any]:
        reader = ExcelReader(BytesIO(content), read_only=True, data_only=data_only, keep_links=False)
        reader.archive = archive
        reader.read()
        part_by_title.update((sheet.name, part.target) for sheet, part in reader.parser.find_sheets())
        for sheet in reader.wb.worksheets:
            # The size that a sheet states may be wrong, and would cut rows off.
            sheet.reset_dimensions()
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
                archive,
                part_by_title[sheet.title],
            )
            for sheet, formulas in zip(with_values, with_formulas, strict=True)
            if sheet.sheet_state == "visible"
        ]


def _numbered_rows(origin: str, rows: Iterator[Sequence[object]], width: int) -> Iterator[Row]:
    """Yield the first `width` cells of the rows that are not empty, with their line numbers."""
    numbered = islice(enumerate(rows, start=1), _ROWS_IN_EXCEL)
    as_cells = ((line, _as_cells(origin, values, width)) for line, values in numbered if values)
    while True:
        # A sheet is unpacked as it is read, so damage may show at any row.
        with _as_input_errors(origin):
            row = next(((line, cells) for line, cells in as_cells if any(cells)), None)
        if row is None:
            return
        yield row


def _as_cells(origin: str, values: Sequence[object], width: int) -> list[str]:
    if any(value is not None for value in values[_MAX_COLUMNS:]):
        raise InputError(f"{origin} is too large: the limit is {_MAX_COLUMNS:,} columns")
    return [_as_text(value) for value in values[:width]]


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime) and value.year in _DAY_ZERO_BY_YEAR:
        return as_cell(value - _DAY_ZERO_BY_YEAR[value.year])
    return as_cell(value)


def _padded(row: Row) -> Row:
    line, cells = row
    return line, cells + [""] * (MAX_TABLE_COLUMNS - len(cells))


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
