"""Formats that are not read, so that a refusal can name them."""

import re
from collections.abc import Sequence

from veabc.errors import InputError
from veabc.problem.readers.sheets.cells import Row, looks_numeric

_AS_CSV = "Write the places as a CSV with the columns id, x, y, demand, ready, due and service, and give --capacity."
_BY_TEXT = {
    r"\A\s*<[\s\S]*<network>": f"VRP-REP XML, which is not read. {_AS_CSV}",
    r"\A\s*<(!doctype html|html)": "a web page (HTML). Download the file itself, not the page that shows it.",
    r"\A\s*<[?a-z]": f"XML, which is not read. {_AS_CSV}",
    r'\A\s*(\[\s*)?\{\s*"|\A\s*\[\s*\[': f"JSON, which is not read. {_AS_CSV} From Python, pass a DataFrame.",
    r"\Aversion https://git-lfs": "a Git LFS pointer. Fetch the file itself with `git lfs pull`.",
    r"^DATA_(DEPOTS|CLIENTS)\b": f"a file with blocks of depots and clients, a layout that is not read. {_AS_CSV}",
    r"^\s*param\b[^\n]*:=": f"AMPL data, which is not read. {_AS_CSV}",
    r"^\s*(route\s*#?\d+\s*:|TOUR_SECTION)": "a file of routes. Give the instance first, and then its routes.",
}


def refuse_foreign_text(origin: str, lines: Sequence[str]) -> None:
    head = "\n".join(line[:200] for line in lines[:50] if line.strip())
    for pattern, what in _BY_TEXT.items():
        if re.search(pattern, head, re.IGNORECASE | re.MULTILINE):
            raise InputError(f"{origin} is {what}")


def refuse_foreign_rows(origin: str, rows: list[Row]) -> None:
    """Layouts of bare numbers, known by the lengths of their rows."""
    rows = [(line, cells) for line, cells in rows if not cells[0].startswith("#")]
    if len(rows) < 3 or not all(looks_numeric(cell) for _, cells in rows[:3] for cell in cells):
        return
    (line, first), widths = rows[0], [len(cells) for _, cells in rows]
    size = len(widths) // 2
    if widths[:2] == [4, 2] and all(cell.isdecimal() for cell in first):
        if first[0] in ("2", "6") and first[3] != "1":
            what = f"Cordeau's format, with {first[3]} depots. It is not read, and several depots are not modelled."
        else:
            what = f"Cordeau's format, which is not read. {_AS_CSV}"
    elif first == [str(size)] and widths == [1, *[size] * size, *[2] * size]:
        what = (
            "the TSPTW layout of a size, a matrix and windows, which is not read. Write the windows as a CSV with "
            "the columns id, ready and due, and give the matrix in a file of its own with --distance."
        )
    elif widths[0] == 3 and set(widths[1:]) == {9}:
        what = "Li and Lim's format, whose pickups and deliveries are not modelled"
    elif set(widths) == {len(rows)} and all(set(cells[at]) <= set("0.,") for at, (_, cells) in enumerate(rows)):
        what = "a matrix. Give it with --distance or --travel-time, beside a table of the stops."
    else:
        return
    raise InputError(f"{origin}, line {line}: this is {what}")
