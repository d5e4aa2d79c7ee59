"""Handle a workbook's merged cells. Only the first cell of a range holds the value, and the others look empty."""

import warnings
from collections.abc import Sequence

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.sheets.cells import MergedRange, Row


def fill_merged_cells(body: list[Row], merged_ranges: Sequence[MergedRange]) -> list[Row]:
    """Return the rows, with the value of each merged range copied down to every row that the range covers."""
    rows = {line: list(cells) for line, cells in body}
    for area in merged_ranges:
        top_row = rows.get(area.top, [])
        if area.left < len(top_row):
            for line in _lines_below_top(area, rows):
                rows[line] += [""] * (area.left + 1 - len(rows[line]))
                rows[line][area.left] = top_row[area.left]
    return list(rows.items())


def check_merged_cells(
    origin: str, body: list[Row], merged_ranges: Sequence[MergedRange], columns: dict[str, int]
) -> None:
    """Raise InputError if merging across columns hides a field. Warn if stops share one demand or service time."""
    rows = dict(body)
    for area in merged_ranges:
        top_row = rows.get(area.top, [])
        if area.left >= len(top_row) or not top_row[area.left]:
            continue
        fields = [field for field, column in columns.items() if area.left <= column <= area.right]
        if hidden := [field for field in fields if columns[field] > area.left and field not in ("name", "kind")]:
            raise InputError(f"{origin}: the cells {area.name} are merged, so {hidden[0]} has no value. Unmerge them.")
        shared = [field for field in fields if field in ("demand", "service")]
        if shared and _lines_below_top(area, rows):
            message = f"{origin}: the cells {area.name} are merged, and each of their stops got that whole {shared[0]}"
            warnings.warn(message, InputWarning, 2)


def _lines_below_top(area: MergedRange, rows: dict[int, list[str]]) -> list[int]:
    last_line = min(area.bottom, next(reversed(rows)))
    return [line for line in range(area.top + 1, last_line + 1) if line in rows]
