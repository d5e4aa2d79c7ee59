"""Divides a sheet of results into its header, which may take several rows, and the rows of values below it."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from veabc.errors import InputError
from veabc.problem.readers.sheets.cells import Row, looks_numeric, normalised
from veabc.problem.readers.stops.corrections import Corrections, matching_columns
from veabc.problem.readers.stops.from_sheet import MAX_ROWS_TO_HEADER
from veabc.problem.result_readers.headings import LABEL_SPELLINGS, Heading, label_rank, parse_heading

# This gives the numbers of customers at which the instance that a text names is known, and none for any other text.
SizesOf = Callable[[str], Sequence[int]]
_RULE = re.compile(r"[-=_+: ]{2,}")


class NoTableError(InputError):
    """The file or the sheet holds no table of results."""


class Table(NamedTuple):
    """A table of results.

    Attributes:
        location: The file and the header's line, for messages.
        names: Each column's own heading, without that of its group.
        headings: What each column's heading says.
        body: The rows below the header, each with at least one cell for every column.
    """

    location: str
    names: list[str]
    headings: list[Heading]
    body: list[Row]

    def cells(self, column: int) -> list[str]:
        """Return a column's cells."""
        return [cells[column] for _, cells in self.body]


def find_table(
    origin: str, rows: list[Row], objectives: Sequence[str], corrections: Corrections, sizes_of: SizesOf
) -> Table:
    """Return the table in these rows, which may have titles above it. Its columns may name any of the objectives."""
    rows = [row for row in rows if not _RULE.fullmatch("".join(row[1]))]
    if not rows:
        raise NoTableError(f"{origin} is empty")
    width = max(len(cells) for _, cells in rows[:MAX_ROWS_TO_HEADER])
    top = [_padded(cells, width) for _, cells in rows[:MAX_ROWS_TO_HEADER]]
    index = _header_index(top, objectives, corrections, sizes_of)
    if index is None:
        names, groups, index = [""] * width, [""] * width, -1
    else:
        has_row_below = index + 1 < len(top) and _continues_header(top[index], top[index + 1], sizes_of)
        index += has_row_below
        names, groups = _names_and_groups(top[: index + 1], has_row_below, objectives)
    header_rows = [cells for _, cells in rows[max(0, index - 1) : index + 1]]
    body = [
        (line, _padded(cells, width))
        for line, cells in rows[index + 1 :]
        if not cells[0].startswith("#") and cells not in header_rows[-1 - any(groups) :]
    ]
    headings = [parse_heading(group, name, objectives) for group, name in zip(groups, names, strict=True)]
    return _with_halves_stacked(Table(f"{origin}, line {rows[max(index, 0)][0]}", names, headings, body))


def _padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))


def _header_index(
    rows: Sequence[list[str]], objectives: Sequence[str], corrections: Corrections, sizes_of: SizesOf
) -> int | None:
    """Return the row that names the most fields, since a title may name some too, or else the one above the results."""
    results = (
        index for index, cells in enumerate(rows) if any(map(looks_numeric, cells)) and any(map(sizes_of, cells))
    )
    first_result = next(results, len(rows))
    is_single_column = all(sum(map(bool, cells)) == 1 for cells in rows)

    def count_fields(index: int) -> int:
        cells = list(filter(None, rows[index]))
        if len(cells) == 1 and not is_single_column:
            return 0
        fields = {parse_heading("", cell, objectives).field for cell in cells if not looks_numeric(cell)} - {None}
        fields |= {field for field in LABEL_SPELLINGS for cell in cells if label_rank(field, cell) is not None}
        named = [name for name in corrections.values() if not name.isdecimal() and matching_columns(cells, name)]
        return len(fields) + len(named) + any(label_rank("instance", cell) == 0 for cell in cells)

    # A first row such as "Results on R101, 2004" looks like a result.
    candidates = range(first_result or len(rows))
    best = max(candidates, key=count_fields)
    if count_fields(best) > (0 if first_result else 1):
        return best
    if first_result == len(rows):
        return 0
    return first_result - 1 if first_result else None


def _continues_header(header: list[str], row: list[str], sizes_of: SizesOf) -> bool:
    """Return whether the row below the header has further headings, such as NV and TD, or the numbers of runs."""
    first = next(column for column, cell in enumerate(header) if cell)
    filled = [cell for cell in row if cell]
    numbers = [cell for cell in filled if looks_numeric(cell)]
    runs = [int(cell) if cell.isdecimal() and len(cell) < 5 else -1 for cell in numbers]
    counts_runs = all(run in (0, 1, previous + 1) for previous, run in pairwise([0, *runs]))
    return len(filled) > 1 and row[first] in ("", header[first]) and counts_runs and not any(map(sizes_of, filled))


def _names_and_groups(
    rows: Sequence[list[str]], has_groups: bool, objectives: Sequence[str]
) -> tuple[list[str], list[str]]:
    """Return the headings in the last of these rows, and for each the heading of its group in the rows above.

    Unless `has_groups`, a row above may be a title. It counts only if it tells apart columns that say the same.
    """
    names = list(rows[-1])
    groups = [""] * len(names)
    for above in reversed(rows[-3:-1]):
        spread = _spread(above, names)
        longer = [f"{upper} {group}".strip() for upper, group in zip(spread, groups, strict=True)]
        if not has_groups and _count_meanings(longer, names, objectives) == _count_meanings(groups, names, objectives):
            break
        groups, has_groups = longer, False
        # A heading that spans both rows is in the upper one.
        names = [name or upper for name, upper in zip(names, above, strict=True)]
    return names, ["" if group == name else group for group, name in zip(groups, names, strict=True)]


def _spread(above: list[str], names: list[str]) -> list[str]:
    """Return the heading above each column. One that spans several columns is written over the first of them."""
    spread, current = [], ""
    for cell, name in zip(above, names, strict=True):
        is_label = any(label_rank(field, name) is not None for field in LABEL_SPELLINGS)
        current = (cell or current) if name and not is_label else ""
        spread.append(current)
    return spread


def _count_meanings(groups: list[str], names: list[str], objectives: Sequence[str]) -> int:
    headings = [parse_heading("", name, objectives) for name in names]
    return len({(group, heading.field, heading.qualifier) for group, heading in zip(groups, headings, strict=True)})


def _with_halves_stacked(table: Table) -> Table:
    """Return a table that is printed in several blocks side by side, to save space, as one block."""
    starts = [column for column, name in enumerate(table.names) if label_rank("instance", name) == 0]
    if len(starts) < 2:
        return table
    texts = [normalised(heading.text) for heading in table.headings]
    blocks = [slice(start, start + starts[1] - starts[0]) for start in starts]
    if len({tuple(filter(None, texts[block])) for block in blocks}) > 1 or starts[1] == starts[0] + 1:
        return table
    width = len(texts[blocks[0]])
    body = [(line, _padded(cells[block], width)) for block in blocks for line, cells in table.body if any(cells[block])]
    return Table(table.location, table.names[blocks[0]], table.headings[blocks[0]], body)
