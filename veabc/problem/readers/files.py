"""Choose the reader for an instance file or a matrix file. The file's content decides, not its name."""

import warnings
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.draft import Draft, Matrix
from veabc.problem.readers.matrices.companions import matrix_kind_of
from veabc.problem.readers.matrices.from_sheet import read_matrix_sheet
from veabc.problem.readers.sheets.cells import MAX_ARCS
from veabc.problem.readers.sheets.delimited import as_sheet
from veabc.problem.readers.sheets.text import ZIP_SIGNATURE, iterate_lines, read_bytes
from veabc.problem.readers.sheets.unsupported import refuse_unsupported_text
from veabc.problem.readers.sheets.workbook import Tab, read_workbook
from veabc.problem.readers.stops.drafting import TableOptions
from veabc.problem.readers.stops.from_sheet import MAX_ROWS_TO_HEADER, is_header, read_table
from veabc.problem.readers.stops.headings import field_of
from veabc.problem.readers.units import HHMM
from veabc.problem.readers.vrplib.sections import is_vrplib, read_vrplib

# Coordinates are not among these, because a matrix may have stops that are called X and Y.
_FIELDS_ONLY_IN_TABLES = {"demand", "ready", "due", "window"}
_LINES_TO_TELL_FORMAT = 100


def read_instance_file(path: Path, encoding: str | None, options: TableOptions) -> tuple[Draft, dict[str, Matrix]]:
    """Return the file's draft and, for a workbook, the matrices that it has on other sheets, by kind."""
    origin = str(path)
    content = read_bytes(path)
    if content.startswith(ZIP_SIGNATURE):
        return _read_tabs(origin, read_workbook(origin, content, _matrix_titles), options)
    first_lines, lines = _first_and_all_lines(path, content, encoding)
    refuse_unsupported_text(origin, first_lines)
    if not is_vrplib(first_lines):
        return read_table(as_sheet(origin, lines), options), {}
    if options.corrections or options.time_unit == HHMM:
        raise InputError(f"{origin} is VRPLIB, which has neither headings to name nor clock times")
    return read_vrplib(origin, lines), {}


def read_matrix_file(path: Path, kind: str, ids: Sequence[str], encoding: str | None, decimal: str | None) -> Matrix:
    """Return the matrix of this kind from a text file or a workbook. The stops' `ids` help to recognise its labels."""
    content = read_bytes(path, is_matrix=True)
    if not content.startswith(ZIP_SIGNATURE):
        first_lines, lines = _first_and_all_lines(path, content, encoding)
        if first_lines[0].lstrip().startswith(("{", "[")):
            raise InputError(f"{path} is JSON or a list in brackets, which is not read. Write the matrix as CSV.")
        return read_matrix_sheet(as_sheet(str(path), lines, MAX_ARCS), kind, ids, decimal)
    tabs = read_workbook(str(path), content, matrix_titles=lambda titles: titles)
    candidates = [tab for tab in tabs if matrix_kind_of(tab.title) == kind] or tabs
    if len(candidates) != 1:
        titles = ", ".join(tab.title for tab in tabs)
        raise InputError(f"{path} has the sheets {titles}. Call just one of them '{kind.replace('_', ' ')}'.")
    return read_matrix_sheet(candidates[0].as_matrix(), kind, ids, decimal, candidates[0].title)


def _first_and_all_lines(path: Path, content: bytes, encoding: str | None) -> tuple[list[str], Iterator[str]]:
    lines = iterate_lines(path, content, encoding)
    first_lines = list(islice(lines, _LINES_TO_TELL_FORMAT))
    return first_lines, chain(first_lines, lines)


def _matrix_titles(titles: list[str]) -> list[str]:
    """Return the sheet titles that name a matrix. A workbook's only sheet holds the stops, whatever its title."""
    return list(filter(matrix_kind_of, titles)) if len(titles) > 1 else []


def _read_tabs(origin: str, tabs: list[Tab], options: TableOptions) -> tuple[Draft, dict[str, Matrix]]:
    titles = _matrix_titles([tab.title for tab in tabs])
    # The tabs are reversed so that the first of each kind is kept.
    matrix_tabs = {
        str(matrix_kind_of(tab.title)): tab for tab in reversed(tabs) if tab.title in titles and not _lists_stops(tab)
    }
    stops = _choose_sheet_of_stops(origin, [tab for tab in tabs if tab not in matrix_tabs.values()], options)
    draft = read_table(stops.as_table(), options._replace(has_matrix=options.has_matrix or bool(matrix_tabs)))
    return draft, {
        kind: read_matrix_sheet(tab.as_matrix(), kind, draft.ids, options.decimal, tab.title)
        for kind, tab in matrix_tabs.items()
    }


def _lists_stops(tab: Tab) -> bool:
    """Return whether a sheet is a table of stops. One that is called Times may hold time windows, and no matrix."""
    return any(
        is_header(cells, {}) and _FIELDS_ONLY_IN_TABLES.intersection(map(field_of, cells))
        for _, cells in tab.preview(MAX_ROWS_TO_HEADER)
    )


def _choose_sheet_of_stops(origin: str, tabs: list[Tab], options: TableOptions) -> Tab:
    """Return the first sheet with a known header, or else the first that is not empty. Warn of the others."""
    filled = [(tab, first_rows) for tab in tabs if (first_rows := tab.preview(MAX_ROWS_TO_HEADER))]
    if not filled:
        raise InputError(f"{origin} has no sheet with stops on it")
    with_header = (tab for tab, rows in filled if any(is_header(cells, options.corrections) for _, cells in rows))
    chosen = next(with_header, filled[0][0])
    if unread := [f"sheet {tab.title}" for tab, _ in filled if tab is not chosen]:
        warnings.warn(f"{chosen.origin} was read, and not {', '.join(unread)}", InputWarning, 2)
    return chosen
