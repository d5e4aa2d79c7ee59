"""Which reader a file needs. Its content decides, not its name."""

import warnings
from collections.abc import Sequence
from itertools import chain, islice
from pathlib import Path

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.draft import Draft, Matrix
from veabc.problem.readers.matrices.companions import matrix_named
from veabc.problem.readers.matrices.from_sheet import read_matrix_sheet
from veabc.problem.readers.sheets.cells import MOST_ARCS, TABLE_COLUMNS, Sheet
from veabc.problem.readers.sheets.delimited import as_sheet
from veabc.problem.readers.sheets.foreign import refuse_foreign_text
from veabc.problem.readers.sheets.text import ZIP_SIGNATURE, decode_lines, read_bytes
from veabc.problem.readers.sheets.workbook import Tab, read_workbook
from veabc.problem.readers.stops.drafting import TableOptions
from veabc.problem.readers.stops.from_sheet import HEADER_WITHIN, is_header, read_table
from veabc.problem.readers.stops.headings import field_of
from veabc.problem.readers.units import HHMM
from veabc.problem.readers.vrplib.sections import is_vrplib, read_vrplib

# Places are not among these, as a matrix may have stops that are called X and Y.
_ONLY_IN_TABLES = {"demand", "ready", "due", "window"}


def read_instance_file(path: Path, encoding: str | None, options: TableOptions) -> tuple[Draft, dict[str, Matrix]]:
    """Also the matrices that a workbook has on sheets of their own."""
    origin, content = str(path), read_bytes(path)
    if content.startswith(ZIP_SIGNATURE):
        return _read_tabs(origin, read_workbook(origin, content, _titles_of_matrices), options)
    refuse_foreign_text(origin, lines := decode_lines(path, content, encoding))
    if not is_vrplib(lines):
        return read_table(as_sheet(origin, lines), options), {}
    if options.columns or options.time_unit == HHMM:
        raise InputError(f"{origin} is VRPLIB, which has neither headings to name nor clock times")
    return read_vrplib(origin, lines), {}


def read_matrix_file(path: Path, kind: str, ids: Sequence[str], encoding: str | None, decimal: str | None) -> Matrix:
    content = read_bytes(path, is_matrix=True)
    if not content.startswith(ZIP_SIGNATURE):
        if (lines := decode_lines(path, content, encoding))[0].lstrip().startswith(("{", "[")):
            raise InputError(f"{path} is JSON or a list in brackets, which is not read. Write the matrix as CSV.")
        return read_matrix_sheet(as_sheet(str(path), lines, MOST_ARCS), kind, ids, decimal)
    tabs = read_workbook(str(path), content, matrices_among=list)
    if len(chosen := [tab for tab in tabs if matrix_named(tab.title) == kind] or tabs) != 1:
        titles, wanted = ", ".join(tab.title for tab in tabs), kind.replace("_", " ")
        raise InputError(f"{path} has the sheets {titles}. Call just one of them '{wanted}'.")
    return read_matrix_sheet(chosen[0].as_matrix(), kind, ids, decimal, chosen[0].title)


def _titles_of_matrices(titles: list[str]) -> list[str]:
    """A lone sheet holds the stops, whatever it is called."""
    return list(filter(matrix_named, titles)) if len(titles) > 1 else []


def _read_tabs(origin: str, tabs: list[Tab], options: TableOptions) -> tuple[Draft, dict[str, Matrix]]:
    titles = _titles_of_matrices([tab.title for tab in tabs])
    matrices = {str(matrix_named(tab.title)): tab for tab in tabs[::-1] if tab.title in titles and not _is_table(tab)}
    stops = _sheet_of_stops(origin, [tab.as_table() for tab in tabs if tab not in matrices.values()], options)
    draft = read_table(stops, options._replace(has_matrix=options.has_matrix or bool(matrices)))
    return draft, {
        kind: read_matrix_sheet(tab.as_matrix(), kind, draft.ids, options.decimal, tab.title)
        for kind, tab in matrices.items()
    }


def _is_table(tab: Tab) -> bool:
    """As a sheet that is called Times may, for its time windows."""
    heads = (cells[:TABLE_COLUMNS] for _, cells in islice(tab.as_matrix().rows, HEADER_WITHIN))
    return any(is_header(cells, {}) and not _ONLY_IN_TABLES.isdisjoint(map(field_of, cells)) for cells in heads)


def _sheet_of_stops(origin: str, sheets: list[Sheet], options: TableOptions) -> Sheet:
    """The first with a header that is known, or else the first that holds anything."""
    heads = [(sheet, head) for sheet in sheets if (head := list(islice(sheet.rows, HEADER_WITHIN)))]
    if not heads:
        raise InputError(f"{origin} has no sheet with stops on it")
    sheet, head = next(
        (pair for pair in heads if any(is_header(cells, options.columns) for _, cells in pair[1])), heads[0]
    )
    if unread := [other.origin.removeprefix(f"{origin}, ") for other, _ in heads if other is not sheet]:
        warnings.warn(f"{sheet.origin} was read, and not {', '.join(unread)}", InputWarning, 2)
    return sheet._replace(rows=chain(head, sheet.rows))
