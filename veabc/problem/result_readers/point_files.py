"""Reads files that have a point on each line and no headings, as jMetal, jMetalPy and moocore write them."""

import lzma
import re
from collections.abc import Sequence
from pathlib import Path

from veabc.errors import InputError
from veabc.problem.readers.sheets.cells import is_value, trimmed
from veabc.problem.readers.sheets.delimited import as_sheet
from veabc.problem.readers.sheets.numbers import NumberReader
from veabc.problem.readers.sheets.text import MAX_BYTES, ZIP_SIGNATURE, decode_lines, read_bytes, too_large_error
from veabc.problem.result_readers.columns import Request
from veabc.problem.result_readers.objective_values import MAX_POINTS
from veabc.problem.result_readers.value_rows import ValueRow, read_values, says_no_result
from veabc.wording import counted

# This matches jMetal's FUN3.csv and jMetalPy's FUN.3.tsv, but not BEST_HV_FUN.csv, which is a copy of one of those.
_JMETAL_NAME = re.compile(r"FUN(?![A-Za-z])")
_LINES_EXAMINED = 20


def is_jmetal_front(path: Path) -> bool:
    """Return whether the file has the name that jMetal and jMetalPy give to the objective values of one run."""
    return _JMETAL_NAME.match(path.name) is not None


def point_lines(path: Path, encoding: str | None) -> list[str] | None:
    """Return a file's lines, with comments left blank, or None unless it begins with nothing but numbers."""
    content = read_bytes(path)
    if path.suffix == ".xz":
        content = _decompressed(path, content)
    if content.startswith(ZIP_SIGNATURE):
        return None
    if not content.strip():
        return []
    lines = ["" if line.lstrip().startswith("#") else line for line in decode_lines(path, content, encoding)]
    first_lines = [line for line in lines if line.strip()][:_LINES_EXAMINED]
    cells = (cell for line in first_lines for cell in re.split(r'[\s,;"]+', line[:2000]))
    return lines if all(is_value(cell) or says_no_result(cell) for cell in cells) else None


def read_point_sets(path: Path, lines: Sequence[str], request: Request) -> list[list[ValueRow]]:
    """Return the sets of points that blank lines separate. A file without points has one, of a run that found none."""
    if not request.named:
        raise InputError(
            f"{path} has numbers without headings. If they are objective values, name its columns in their order, as "
            "in --objectives distance,waiting"
        )
    sheet = as_sheet(str(path), lines, MAX_POINTS)
    rows = [(line, trimmed(cells)) for line, cells in sheet.rows]
    # A single column shows no delimiter, and so gives no reason to doubt its decimal points.
    delimiter = sheet.delimiter if len(request.named) > 1 else ","
    numbers = NumberReader(str(path), ((line, cell) for line, row in rows for cell in row), delimiter, request.decimal)
    sets: list[list[ValueRow]] = []
    previous_line = -1
    for line, cells in rows:
        if len(cells) != len(request.named):
            raise InputError(
                f"{path}, line {line}: it has {counted(len(cells), 'value')}, and --objectives names "
                f"{len(request.named)}. Name every column, in their order."
            )
        if line != previous_line + 1:
            sets.append([])
        sets[-1].append(read_values(str(path), line, dict(zip(request.named, cells, strict=True)), numbers))
        previous_line = line
    return sets or [[ValueRow(str(path), {})]]


def _decompressed(path: Path, content: bytes) -> bytes:
    decompressor = lzma.LZMADecompressor()
    try:
        content = decompressor.decompress(content, MAX_BYTES + 1)
    except lzma.LZMAError as error:
        raise InputError(f"{path} is damaged: {error}") from error
    if len(content) > MAX_BYTES:
        raise too_large_error(str(path))
    if not decompressor.eof:
        raise InputError(f"{path} is cut off")
    return content
