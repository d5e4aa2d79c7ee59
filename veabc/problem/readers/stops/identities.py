"""Which column tells the stops apart, and which row is the depot."""

import re
from collections.abc import Callable, Sequence

from veabc.errors import InputError
from veabc.problem.readers.sheets.cells import looks_numeric, normalised, tidy_id

Rows = Sequence[Sequence[str]]
_NOT_MARKED = ("", "0", "-", "no", "n", "false", "f")
_MARKED = ("1", "x", "yes", "y", "true", "t")


def cells_of(rows: Rows, at: int | None) -> list[str]:
    return [row[at] if at is not None and at < len(row) else "" for row in rows]


def with_ids(columns: dict[str, int], headings: Sequence[str], rows: Rows) -> dict[str, int]:
    """Names serve as ids only if each stop has its own. Else another column does, or the order of the rows."""

    def tells_apart(at: int) -> bool:
        return len(set(cells_of(rows, at)) - {""}) == len(rows)

    if (first := columns.get("id", columns.get("name"))) is None:
        return columns
    if tells_apart(first):
        return {field: at for field, at in columns.items() if field != "name" or "id" in columns} | {"id": first}
    is_id = [bool(re.search(r"(id|no|nr|num|number|code|ref)$", normalised(heading))) for heading in headings]
    others = [at for at in range(len(headings)) if is_id[at] and at not in columns.values() and tells_apart(at)]
    if "id" in columns and not others and (is_id[first] or any(map(looks_numeric, cells_of(rows, first)))):
        return columns
    return (
        {"name": first}
        | {field: at for field, at in columns.items() if field != "id"}
        | dict(zip(["id"], others, strict=False))
    )


def depot_first(rows: Rows, columns: dict[str, int], place: Callable[[int], str]) -> list[int]:
    """The order of the rows. The depot is the one marked as such, or else the first."""
    kinds = [tidy_id(cell).lower() for cell in cells_of(rows, columns.get("kind"))]
    for index in (index for index, kind in enumerate(kinds) if kind in ("pickup", "backhaul")):
        raise InputError(f"{place(index)}: pickups are not modelled")
    flags = [tidy_id(cell).lower() for cell in cells_of(rows, columns.get("depot"))]
    words = zip(kinds, flags, *(cells_of(rows, columns.get(field)) for field in ("id", "name")), strict=True)
    depots = [at for at, own in enumerate(words) if any(re.fullmatch(r"(?i)depot[\W_]*\d*", word) for word in own)]
    # A column called Depot may instead say that depot 1 serves every customer.
    if 0 < len(marked := [index for index, flag in enumerate(flags) if flag in _MARKED]) < max(2, len(rows) - 1):
        depots = sorted({*depots, *marked})
    demands = cells_of(rows, columns.get("demand"))
    if not depots and ("demand" not in columns or _is_some(demands[0])):
        depots = lone_mark(flags, demands) or lone_mark(kinds, demands)
    if len(depots) > 1:
        raise InputError(f"{place(depots[1])}: a second depot; several depots are not modelled")
    depot = depots[0] if depots else 0
    return [depot, *(index for index in range(len(rows)) if index != depot)]


def lone_mark(cells: Sequence[str], demands: Sequence[str]) -> list[int]:
    """The row that a column of yes and no sets apart from all others, if it has one and that has no demand."""
    flags = [tidy_id(cell).lower() for cell in cells]
    if not set(flags) <= {*_MARKED, *_NOT_MARKED}:
        return []
    sides = [[index for index, flag in enumerate(flags) if (flag in _MARKED) == side] for side in (True, False)]
    lone = [side[0] for side in sides if len(side) == 1 and not _is_some(demands[side[0]])]
    return sorted(lone)[:1]


def _is_some(demand: str) -> bool:
    return re.match(r"[0.,]*[1-9]", demand) is not None
