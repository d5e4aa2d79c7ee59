"""What a table's headings mean, and which of its rows is the depot."""

import re
import warnings
from collections.abc import Callable, Sequence

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.sheets.cells import is_value, looks_numeric, normalised, tidy_id
from veabc.problem.readers.units import without_unit

SOLOMON_ORDER = ("id", "x", "y", "demand", "ready", "due", "service")
VEHICLE_FIELDS = ("capacity", "fleet")
PLACE_FIELDS = ("x", "y", "longitude", "latitude")
NUMERIC_FIELDS = (*PLACE_FIELDS, *SOLOMON_ORDER[3:], *VEHICLE_FIELDS)

_PLACE = "(cust|customer|client|node|stop|location)"
_WINDOW = "(tw|window|timewindow|deliverywindow)"
_SPELLINGS = {
    "id": f"{_PLACE}(no|nr|num|number|id)?|id|no|nr|number",
    "name": f"{_PLACE}?(name|label)",
    "x": "x(c|coord|coords|coordinate|pos)?|(c|coord|pos)x|easting",
    "y": "y(c|coord|coords|coordinate|pos)?|(c|coord|pos)y|northing",
    "longitude": f"({_PLACE}|geo|gps|x)?(lon|lng|long|longitude?)(x|dd)?",
    "latitude": f"({_PLACE}|geo|gps|y)?(lat|latitude?)(y|dd)?",
    "demand": "demands?|delivery|quantity|qty",
    "ready": f"(ready|earliest|opens?|opening|start)(time|at)?|earliest(start|arrival)|(open|time)?from"
    f"|{_WINDOW}(early|start|opens?|from|begin|min)",
    "due": f"(due|latest|closes?|closing|end)(time|date|at|by)?|deadline|latest(start|arrival)|(open|time)?(to|until)"
    f"|{_WINDOW}(late|end|closes?|to|until|max)",
    "window": f"{_WINDOW}s?|openinghours",
    "service": "service(time|duration)?|servtime",
    "capacity": "(vehicle)?capacity",
    "fleet": "(num|numberof|max)?vehicles|fleet(size)?|vehiclenumber",
    "kind": "(node|stop)?type|kind|(is)?depot",
}
_UNMODELLED = {
    "pickups": ".*(pickup|backhaul).*",
    "release times": "release.*",
    "optional customers": "prize.*",
    "several depots": "depot(id|no|number)",
    "several time windows": f"({_SPELLINGS['ready']}|{_SPELLINGS['due']})[2-9]",
    "limits in a column (put `Max shift: 8:00` above the table)": "max(route)?(distance|duration|length|time)",
}


def field_of(heading: str) -> str | None:
    names = normalised(heading), normalised(without_unit(heading))
    return next((field for name in names for field, pattern in _SPELLINGS.items() if re.fullmatch(pattern, name)), None)


def find_columns(
    place: str, headings: Sequence[str], rows: Sequence[Sequence[str]], has_matrix: bool
) -> dict[str, int]:
    """Each field's column. No column that might matter is passed over in silence."""
    columns, strangers = _named_columns(place, headings, rows)
    has_places = any(field in columns for field in PLACE_FIELDS)
    given = {*columns, *(("ready", "due") if "window" in columns else ()), *(("x", "y") * (has_places or has_matrix))}
    missing = [field for field in SOLOMON_ORDER[1:] if field not in given]
    in_order = all(SOLOMON_ORDER[index : index + 1] == (field,) for field, index in columns.items() if field != "name")
    is_open = sum(field not in columns for field in SOLOMON_ORDER[1:]) > 1 and (missing or not columns)
    if is_open and len(headings) == len(SOLOMON_ORDER) and in_order and (strangers or not any(headings)):
        cause = f"the headings {', '.join(strangers)} are unknown" if strangers else "there is no header"
        warnings.warn(
            f"{place}: {cause}, so Solomon's column order was assumed: {', '.join(SOLOMON_ORDER)}", InputWarning, 2
        )
        return {field: index for index, field in enumerate(SOLOMON_ORDER)}
    usual = f"{', '.join(SOLOMON_ORDER)}, or lat and lon for x and y"
    if not any(headings):
        raise InputError(f"{place}: {len(headings)} columns without a header. Add one, from: {usual}")
    if not columns:
        listed = ", ".join(heading[:40] for heading in headings[:20] if heading)
        raise InputError(f"{place}: none of the headings {listed} is known. Rename them to the English ones: {usual}")
    unknown = f", and it is unclear what is in {', '.join(strangers[:20])}" if strangers else ""
    if has_places:
        pair = PLACE_FIELDS[:2] if "x" in columns or "y" in columns else PLACE_FIELDS[2:]
        missing += [field for field in pair if field not in columns]
    if not has_places and not has_matrix:
        raise InputError(
            f"{place}: this table has neither coordinates nor a matrix: no column gives x, y{unknown}. "
            "Name the columns of its places x and y, or lat and lon, or give a matrix with --distance. "
            "Addresses are not looked up."
        )
    if missing and (strangers or missing[-1] in PLACE_FIELDS):
        raise InputError(
            f"{place}: no column gives {', '.join(missing)}{unknown}. Rename or remove columns; "
            f"the usual names are {usual}."
        )
    if "id" not in columns and "name" in columns:
        columns["id"] = columns.pop("name")
    return columns


def _named_columns(
    place: str, headings: Sequence[str], rows: Sequence[Sequence[str]]
) -> tuple[dict[str, int], list[str]]:
    """Also the unknown headings that stand above numbers or times."""
    columns: dict[str, int] = {}
    strangers, fields = [], [field_of(heading) for heading in headings]
    for index, (heading, field) in enumerate(zip(headings, fields, strict=True)):
        cells = [row[index] for row in rows if index < len(row) and row[index]]
        _refuse_unmodelled(place, heading, cells)
        # From and To may head towns, and a window's column may hold its width.
        is_vague = normalised(heading) in ("from", "to") and (fields.count(field) > 1 or not any(map(is_value, cells)))
        if is_vague or (field == "window" and all(map(looks_numeric, cells))):
            field = None
        if field in NUMERIC_FIELDS and field in columns:
            raise InputError(f"{place}: the columns '{headings[columns[field]]}' and '{heading}' both give {field}")
        if field:
            columns.setdefault(field, index)
        elif heading and cells and all(map(is_value, cells)):
            strangers.append(heading)
    return columns, strangers


def depot_first(rows: Sequence[Sequence[str]], columns: dict[str, int], place: Callable[[int], str]) -> list[int]:
    """The order of the rows. The depot is the one marked as such, or else the first."""

    def says_depot(row: Sequence[str], field: str) -> bool:
        cell = row[columns[field]].lower() if columns.get(field, len(row)) < len(row) else ""
        if field == "kind" and cell in ("pickup", "backhaul"):
            raise InputError(f"{place(rows.index(row))}: pickups are not modelled")
        return re.fullmatch(r"depot[\W_]*\d*" + ("|true|yes" if field == "kind" else ""), cell) is not None

    depots = [
        index for index, row in enumerate(rows) if any(says_depot(row, field) for field in ("id", "name", "kind"))
    ]
    if "kind" in columns and not depots:
        flags = [tidy_id(row[columns["kind"]]) if columns["kind"] < len(row) else "0" for row in rows]
        if flags[0] == "1" and set(flags) == {"0", "1"}:
            depots = [index for index, flag in enumerate(flags) if flag == "1"]
    if len(depots) > 1:
        raise InputError(f"{place(depots[1])}: a second depot; several depots are not modelled")
    depot = depots[0] if depots else 0
    return [depot, *(index for index in range(len(rows)) if index != depot)]


def _refuse_unmodelled(place: str, heading: str, cells: Sequence[str]) -> None:
    for feature, pattern in _UNMODELLED.items():
        if not re.fullmatch(pattern, normalised(heading)):
            continue
        values = {tidy_id(cell).lower() for cell in cells}
        if len(values) > 1 if feature == "several depots" else values - {"0", "no", "false"}:
            raise InputError(f"{place}: the column '{heading}' gives {feature}, which are not modelled")
