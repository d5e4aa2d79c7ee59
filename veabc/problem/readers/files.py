"""Which reader a file needs. Its content decides, not its name."""

import warnings
from collections.abc import Sequence
from itertools import chain, islice
from pathlib import Path

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.cells import Sheet, as_sheet
from veabc.problem.readers.companions import matrix_named
from veabc.problem.readers.draft import Draft
from veabc.problem.readers.foreign import refuse_foreign_text
from veabc.problem.readers.matrix import Matrix
from veabc.problem.readers.matrix_file import read_matrix_sheet
from veabc.problem.readers.rows import TableOptions
from veabc.problem.readers.table import HEADER_WITHIN, is_header, read_table
from veabc.problem.readers.text import ZIP_MARK, as_lines, read_bytes
from veabc.problem.readers.vrplib_text import is_vrplib, read_vrplib
from veabc.problem.readers.workbook import Workbook, read_workbook


def read_instance_file(path: Path, encoding: str | None, options: TableOptions) -> tuple[Draft, dict[str, Matrix]]:
    """Also the matrices that a workbook has on sheets of their own."""
    origin, content = str(path), _content(path, encoding, is_matrix=False)
    if isinstance(content, Workbook):
        titles = {kind: title for title in reversed(content.matrices) if (kind := matrix_named(title))}
        others = content.tables + [sheet for title, sheet in content.matrices.items() if title not in titles.values()]
        options = options._replace(has_matrix=options.has_matrix or bool(titles))
        draft = read_table(_sheet_of_stops(origin, others), options)
        return draft, {
            kind: read_matrix_sheet(content.matrices[title], kind, draft.ids, options.decimal, title)
            for kind, title in titles.items()
        }
    refuse_foreign_text(origin, content)
    return read_vrplib(origin, content) if is_vrplib(content) else read_table(as_sheet(origin, content), options), {}


def read_matrix_file(path: Path, kind: str, ids: Sequence[str], encoding: str | None, decimal: str | None) -> Matrix:
    content = _content(path, encoding, is_matrix=True)
    if isinstance(content, list):
        if content[0].lstrip().startswith(("{", "[")):
            raise InputError(f"{path} is JSON or a list in brackets, which is not read. Write the matrix as CSV.")
        return read_matrix_sheet(as_sheet(str(path), content), kind, ids, decimal)
    sheets = content.matrices
    titles = [title for title in sheets if matrix_named(title) == kind] or list(sheets)
    if len(titles) != 1:
        wanted = kind.replace("_", " ")
        raise InputError(f"{path} has the sheets {', '.join(sheets)}. Call just one of them '{wanted}'.")
    return read_matrix_sheet(sheets[titles[0]], kind, ids, decimal, titles[0])


def _content(path: Path, encoding: str | None, is_matrix: bool) -> list[str] | Workbook:
    """The lines of a text, or the sheets of a workbook."""
    content = read_bytes(path, is_matrix)
    if content.startswith(ZIP_MARK):
        return read_workbook(str(path), content, is_matrix)
    return as_lines(path, content, encoding)


def _sheet_of_stops(origin: str, sheets: list[Sheet]) -> Sheet:
    """The first with a header that is known, or else the first that holds anything."""
    heads = [(sheet, head) for sheet in sheets if (head := list(islice(sheet.rows, HEADER_WITHIN)))]
    if not heads:
        raise InputError(f"{origin} has no sheet with stops on it")
    sheet, head = next((pair for pair in heads if any(is_header(cells) for _, cells in pair[1])), heads[0])
    if unread := [other.origin.removeprefix(f"{origin}, ") for other, _ in heads if other is not sheet]:
        warnings.warn(f"{sheet.origin} was read, and not {', '.join(unread)}", InputWarning, 2)
    return sheet._replace(rows=chain(head, sheet.rows))
