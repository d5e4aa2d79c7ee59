"""Decide which column of a table gives the stops' ids, and which row is the depot."""

import re
from collections.abc import Sequence
from itertools import product

from veabc.errors import InputError
from veabc.problem.readers.sheets.cells import Row, looks_numeric, normalised, tidy_id

Rows = Sequence[Sequence[str]]
_YES = ("1", "x", "yes", "y", "true", "t")
_NO = ("", "0", "-", "no", "n", "false", "f")
_ID_ENDING = re.compile(r"(id|no|nr|num|number|code|ref)$")
_DEPOT_WORD = re.compile(r"depot[\W_]*\d*", re.IGNORECASE)


def column_cells(rows: Rows, column: int | None) -> list[str]:
    """Return each row's cell in a column, or an empty text where the row is too short or `column` is None."""
    return [row[column] if column is not None and column < len(row) else "" for row in rows]


def choose_id_column(columns: dict[str, int], headings: Sequence[str], rows: Rows) -> dict[str, int]:
    """Return the fields' columns, with `id` in a column that differs for every stop.

    The column of ids or else of names is taken if it does. If it has repeats, it gives the names, and the ids come
    from another column that is headed like an id. Without one, `id` is left out, so that the rows are numbered.
    """

    def is_unique(column: int) -> bool:
        return len(set(column_cells(rows, column)) - {""}) == len(rows)

    preferred = columns.get("id", columns.get("name"))
    if preferred is None:
        return columns
    chosen = dict(columns)
    if is_unique(preferred):
        if "id" not in chosen:
            chosen["id"] = chosen.pop("name")
        return chosen
    id_like = [column for column, heading in enumerate(headings) if _ID_ENDING.search(normalised(heading))]
    others = [column for column in id_like if column not in columns.values() and is_unique(column)]
    is_meant_as_id = "id" in columns and (
        preferred in id_like or any(map(looks_numeric, column_cells(rows, preferred)))
    )
    if is_meant_as_id and not others:
        # The repeated id is a mistake, which a later check reports.
        return columns
    chosen.pop("id", None)
    chosen = {"name": preferred} | chosen
    if others:
        chosen["id"] = others[0]
    return chosen


def depot_first(origin: str, body: Sequence[Row], columns: dict[str, int], named: str | None) -> list[int]:
    """Return the indices of the rows with the depot's first.

    The depot is the stop that the user `named`, if that is no column; or else the row marked as such; or the first.
    """
    rows = [cells for _, cells in body]
    kinds = [tidy_id(cell).lower() for cell in column_cells(rows, columns.get("kind"))]
    for (line, _), kind in zip(body, kinds, strict=True):
        if kind in ("pickup", "backhaul"):
            raise InputError(f"{origin}, line {line}: pickups are not modelled")
    depots = (
        _named_rows(origin, rows, columns, named)
        if named and "depot" not in columns
        else _marked_rows(rows, columns, kinds)
    )
    if len(depots) > 1:
        line, _ = body[depots[1]]
        raise InputError(f"{origin}, line {line}: a second depot; several depots are not modelled")
    depot = depots[0] if depots else 0
    return [depot, *(index for index in range(len(rows)) if index != depot)]


def may_mark_depot(cells: Sequence[str]) -> bool:
    """Return whether a column holds only yes and no, or calls a row the depot."""
    return {tidy_id(cell).lower() for cell in cells} <= {*_YES, *_NO} or any(map(_DEPOT_WORD.fullmatch, cells))


def _named_rows(origin: str, rows: Rows, columns: dict[str, int], named: str) -> list[int]:
    """Return the rows with this id, or else with this name. A word is also looked for in the other columns."""
    searched = [columns[field] for field in ("id", "name") if field in columns]
    if not looks_numeric(named):
        searched += range(max(map(len, rows)))
    for column, simplify in product(searched, (tidy_id, str.casefold)):
        cells = column_cells(rows, column)
        if found := [index for index, cell in enumerate(cells) if simplify(cell) == simplify(named)]:
            return found
    raise InputError(
        f"{origin}: for depot, no column is headed '{named}', and no stop has that id or name. "
        "Give the depot's id, or the heading of a column that marks it with yes or 1."
    )


def _marked_rows(rows: Rows, columns: dict[str, int], kinds: list[str]) -> list[int]:
    """Return the rows that are named, typed or flagged as a depot."""
    flags = [tidy_id(cell).lower() for cell in column_cells(rows, columns.get("depot"))]
    ids = column_cells(rows, columns.get("id"))
    names = column_cells(rows, columns.get("name"))
    depots = [
        index
        for index, words in enumerate(zip(kinds, flags, ids, names, strict=True))
        if any(map(_DEPOT_WORD.fullmatch, words))
    ]
    flagged = [index for index, flag in enumerate(flags) if flag in _YES]
    # If nearly all rows have a 1 under Depot, the column says instead that depot 1 serves every customer.
    if 0 < len(flagged) < max(2, len(rows) - 1):
        depots = sorted({*depots, *flagged})
    demands = column_cells(rows, columns.get("demand"))
    if not depots and ("demand" not in columns or _is_positive(demands[0])):
        for cells in (flags, kinds):
            if (row := singled_out_row(cells, demands)) is not None:
                return [row]
    return depots


def singled_out_row(cells: Sequence[str], demands: Sequence[str]) -> int | None:
    """Return the row with the only yes or the only no in a column of yes and no, if that row has no demand."""
    flags = [tidy_id(cell).lower() for cell in cells]
    if not set(flags) <= {*_YES, *_NO}:
        return None
    with_yes = [index for index, flag in enumerate(flags) if flag in _YES]
    with_no = [index for index, flag in enumerate(flags) if flag in _NO]
    candidates = [rows[0] for rows in (with_yes, with_no) if len(rows) == 1 and not _is_positive(demands[rows[0]])]
    return min(candidates, default=None)


def _is_positive(demand: str) -> bool:
    return re.match(r"[0.,]*[1-9]", demand) is not None
