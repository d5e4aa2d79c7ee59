"""Recognise formats that are not supported, so that the error can name the format and say what to do."""

import re
from collections.abc import Sequence

from veabc.errors import InputError
from veabc.problem.readers.sheets.cells import Row, looks_numeric

_USE_CSV = "Write the places as a CSV with the columns id, x, y, demand, ready, due and service, and give --capacity."
_FORMATS_BY_PATTERN = {
    r"\A\s*<[\s\S]*<network>": f"VRP-REP XML, which is not read. {_USE_CSV}",
    r"\A\s*<(!doctype html|html)": "a web page (HTML). Download the file itself, not the page that shows it.",
    r"\A\s*<[?a-z]": f"XML, which is not read. {_USE_CSV}",
    r'\A\s*(\[\s*)?\{\s*"|\A\s*\[\s*\[': f"JSON, which is not read. {_USE_CSV} From Python, pass a DataFrame.",
    r"\Aversion https://git-lfs": "a Git LFS pointer. Fetch the file itself with `git lfs pull`.",
    r"^DATA_(DEPOTS|CLIENTS)\b": f"a file with blocks of depots and clients, a layout that is not read. {_USE_CSV}",
    r"^\s*param\b[^\n]*:=": f"AMPL data, which is not read. {_USE_CSV}",
    r"^\s*(route\s*#?\d+\s*:|TOUR_SECTION)": "a file of routes. Give the instance first, and then its routes.",
}


def refuse_unsupported_text(origin: str, lines: Sequence[str]) -> None:
    """Raise InputError if the first lines show a format that is not supported, such as XML or JSON."""
    head = "\n".join(line[:200] for line in lines[:50] if line.strip())
    for pattern, description in _FORMATS_BY_PATTERN.items():
        if re.search(pattern, head, re.IGNORECASE | re.MULTILINE):
            raise InputError(f"{origin} is {description}")


def refuse_unsupported_layout(origin: str, rows: list[Row]) -> None:
    """Raise InputError for a layout of bare numbers that is not supported. The lengths of its rows identify it."""
    rows = [(line, cells) for line, cells in rows if not cells[0].startswith("#")]
    if len(rows) < 3 or not all(looks_numeric(cell) for _, cells in rows[:3] for cell in cells):
        return
    line, first_row = rows[0]
    widths = [len(cells) for _, cells in rows]
    tsptw_nodes = len(rows) // 2
    if widths[:2] == [4, 2] and all(cell.isdecimal() for cell in first_row):
        # Cordeau's types 2 and 6 have several depots, and give their number last.
        if first_row[0] in ("2", "6") and first_row[3] != "1":
            layout = f"Cordeau's format, with {first_row[3]} depots. "
            layout += "It is not read, and several depots are not modelled."
        else:
            layout = f"Cordeau's format, which is not read. {_USE_CSV}"
    elif first_row == [str(tsptw_nodes)] and widths == [1] + [tsptw_nodes] * tsptw_nodes + [2] * tsptw_nodes:
        layout = (
            "the TSPTW layout of a size, a matrix and windows, which is not read. Write the windows as a CSV with "
            "the columns id, ready and due, and give the matrix in a file of its own with --distance."
        )
    elif widths[0] == 3 and set(widths[1:]) == {9}:
        layout = "Li and Lim's format, whose pickups and deliveries are not modelled"
    elif set(widths) == {len(rows)} and _has_zero_diagonal(rows):
        layout = "a matrix. Give it with --distance or --travel-time, beside a table of the stops."
    else:
        return
    raise InputError(f"{origin}, line {line}: this is {layout}")


def _has_zero_diagonal(rows: list[Row]) -> bool:
    return all(set(cells[index]) <= set("0.,") for index, (_, cells) in enumerate(rows))
