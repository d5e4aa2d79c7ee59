"""Split lines of text into cells, at commas, semicolons, tabs, vertical bars or spaces.

The delimiter is the one on which a header and its rows agree, or else the one that yields the most numbers.
`csv.Sniffer` will not do: it looks for a character that is equally frequent on every line, which decimal commas, titles
and columns aligned with spaces all defeat.
"""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from veabc.problem.readers.sheets.cells import MAX_ROWS, Sheet, is_value, limit_rows, trimmed

# As a delimiter, this stands for any run of white space.
SPACES = " "
_MAX_LINE_LENGTH = 100_000
_MAX_LINES_IN_A_CELL = 10
_SAMPLE_LINES = 100
_SAMPLE_LINE_LENGTH = 2000
# Where spaces separate the cells, a time still belongs in one cell with its date and with its AM or PM.
_SPACED_CELL = re.compile(r"(?:\d{4}-\d\d-\d\d (?=\d+:))?\S+(?:(?<=\d) [ap]\.?m\.?(?!\S))?", re.IGNORECASE)


def as_sheet(origin: str, lines: Iterable[str], max_rows: int = MAX_ROWS) -> Sheet:
    """Return lines of text as a sheet. The delimiter is detected, and empty rows are left out."""
    filled = ((number, line[:_MAX_LINE_LENGTH]) for number, line in _join_quoted_lines(lines) if line.strip(' \t,;|"'))
    sample = list(islice(filled, _SAMPLE_LINES))
    delimiter = _detect_delimiter([line[:_SAMPLE_LINE_LENGTH] for _, line in sample])
    rows = ((number, cells) for number, line in chain(sample, filled) if any(cells := _split(line, delimiter)))
    return Sheet(origin, limit_rows(origin, rows, max_rows), delimiter)


def _join_quoted_lines(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Yield each row's line number and text. A quoted cell, such as an address, may run over a few lines."""
    numbered = enumerate(lines, start=1)
    ahead: deque[tuple[int, str]] = deque()
    while row := ahead.popleft() if ahead else next(numbered, None):
        number, line = row
        opens_a_quote = line.count('"') % 2 and re.search(r'(^|[,;\t|])"[^"]*$', line)
        if opens_a_quote:
            ahead.extend(islice(numbered, _MAX_LINES_IN_A_CELL - len(ahead)))
            closing = next((index for index, (_, text) in enumerate(ahead) if text.count('"') % 2), None)
            if closing is not None and re.match(r'(?:[^"]|"")*"([,;\t|]|\s*$)', ahead[closing][1]):
                line = " ".join([line, *(ahead.popleft()[1] for _ in range(closing + 1))])
        yield number, line


def _detect_delimiter(lines: Sequence[str]) -> str:
    def count_values(delimiter: str) -> int:
        rows = (trimmed(_split(line, delimiter)) for line in lines)
        return sum(is_value(cell) and "  " not in cell for cells in rows if len(cells) > 1 for cell in cells)

    candidates = [";", "\t", ",", "|", SPACES]
    if _tabs_only_align(lines):
        candidates.remove("\t")
    # One cell may hold more numbers than all the others, as in a column of routes.
    if agreed := next((delimiter for delimiter in candidates[:-1] if _has_header_and_rows(lines, delimiter)), None):
        return agreed
    counts = {delimiter: count_values(delimiter) for delimiter in candidates}
    if not any(counts.values()):
        # Without any numbers, the most frequent character is taken, but never the space.
        return max(candidates[:-1], key="".join(lines).count)
    # An earlier candidate wins if it is nearly as good, so that numbers in names or titles do not favour spaces.
    return next(delimiter for delimiter in candidates if counts[delimiter] >= 0.7 * max(counts.values()))


def _has_header_and_rows(lines: Sequence[str], delimiter: str) -> bool:
    """Return whether most lines have values, and as many cells as the line just above the first value."""
    rows = [_split(line, delimiter) for line in lines]
    with_values = [index for index, cells in enumerate(rows) if len(cells) > 1 and any(map(is_value, cells))]
    if not with_values or with_values[0] == 0:
        return False
    width = len(rows[with_values[0] - 1])
    return width > 2 and 2 * sum(len(rows[index]) == width for index in with_values) >= len(rows)


def _tabs_only_align(lines: Sequence[str]) -> bool:
    """Return whether tabs only line up the columns. If so, their number differs from row to row."""
    tab_counts = {line.count("\t") for line in lines if len(line.split()) >= 5 and not line.startswith("#")}
    return len(tab_counts) > 1 and any("\t\t" in line.strip() or line.startswith("\t") for line in lines)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return _SPACED_CELL.findall(line) if ":" in line else line.split()
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
