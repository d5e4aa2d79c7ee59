"""A workbook keeps the value of merged cells in the first alone, and the others would pass for blanks."""

import warnings
from collections.abc import Sequence

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.sheets.cells import Merged, Row


def filled_down(body: list[Row], merged: Sequence[Merged]) -> list[Row]:
    """Each stop beside merged cells gets their value."""
    rows = {line: list(cells) for line, cells in body}
    for area in merged:
        if area.left < len(top := rows.get(area.top, [])):
            for line in _lines_below(area, rows):
                rows[line] += [""] * (area.left + 1 - len(rows[line]))
                rows[line][area.left] = top[area.left]
    return list(rows.items())


def doubt_merged(origin: str, body: list[Row], merged: Sequence[Merged], columns: dict[str, int]) -> None:
    rows = dict(body)
    for area in merged:
        fields = [field for field, at in columns.items() if area.left <= at <= area.right]
        top = rows.get(area.top, [])
        if area.left >= len(top) or not top[area.left]:
            continue
        if hidden := [field for field in fields if columns[field] > area.left and field not in ("name", "kind")]:
            raise InputError(f"{origin}: the cells {area.name} are merged, so {hidden[0]} has no value. Unmerge them.")
        if (shared := [field for field in fields if field in ("demand", "service")]) and _lines_below(area, rows):
            message = f"{origin}: the cells {area.name} are merged, and each of their stops got that whole {shared[0]}"
            warnings.warn(message, InputWarning, 2)


def _lines_below(area: Merged, rows: dict[int, list[str]]) -> list[int]:
    return [line for line in range(area.top + 1, min(area.bottom, next(reversed(rows))) + 1) if line in rows]
