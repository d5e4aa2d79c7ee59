"""From lines of text to a sheet, whatever parts their cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from veabc.problem.readers.sheets.cells import MOST_ROWS, Sheet, at_most, is_value, trimmed

SPACES = " "
_LONGEST_LINE = 100_000
_MOST_LINES_IN_A_CELL = 10
_SAMPLE_LINES, _SAMPLE_SIGNS = 100, 2000
# Where spaces part the cells, they also part a time from its date and from PM.
_SPACED_CELL = re.compile(r"(?:\d{4}-\d\d-\d\d (?=\d+:))?\S+(?:(?<=\d) [ap]\.?m\.?(?!\S))?", re.IGNORECASE)


def as_sheet(origin: str, lines: Sequence[str], most_rows: int = MOST_ROWS) -> Sheet:
    def filled() -> Iterator[tuple[int, str]]:
        return ((number, line[:_LONGEST_LINE]) for number, line in _whole_rows(lines) if line.strip(' \t,;|"'))

    delimiter = _delimiter([line[:_SAMPLE_SIGNS] for _, line in islice(filled(), _SAMPLE_LINES)])
    rows = ((number, cells) for number, line in filled() if any(cells := _split(line, delimiter)))
    return Sheet(origin, at_most(most_rows, origin, rows), delimiter)


def _whole_rows(lines: Sequence[str]) -> Iterator[tuple[int, str]]:
    """A cell in quotes, such as an address, may run over a few lines."""
    index = 0
    while index < len(lines):
        end = index + 1
        if lines[index].count('"') % 2 and re.search(r'(^|[,;\t|])"[^"]*$', lines[index]):
            following = range(end, min(end + _MOST_LINES_IN_A_CELL, len(lines)))
            closing = next((later for later in following if lines[later].count('"') % 2), None)
            if closing is not None and re.match(r'(?:[^"]|"")*"([,;\t|]|\s*$)', lines[closing]):
                end = closing + 1
        yield index + 1, " ".join(lines[index:end])
        index = end


def _delimiter(lines: Sequence[str]) -> str:
    def numbers_found(delimiter: str) -> int:
        rows = (trimmed(_split(line, delimiter)) for line in lines)
        return sum(is_value(cell) and "  " not in cell for cells in rows if len(cells) > 1 for cell in cells)

    # Tabs that only line up columns differ in number from row to row; tabs that part cells do not.
    tab_counts = {line.count("\t") for line in lines if len(line.split()) >= 5 and not line.startswith("#")}
    aligned = len(tab_counts) > 1 and any("\t\t" in line.strip() or line.startswith("\t") for line in lines)
    candidates = [";", *([] if aligned else ["\t"]), ",", "|", SPACES]
    counts = {delimiter: numbers_found(delimiter) for delimiter in candidates}
    if not any(counts.values()):
        return max(candidates[:-1], key="".join(lines).count)
    # A name or title with a number in it must not tip the scale towards spaces.
    return next(delimiter for delimiter in candidates if counts[delimiter] >= 0.7 * max(counts.values()))


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return _SPACED_CELL.findall(line) if ":" in line else line.split()
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
